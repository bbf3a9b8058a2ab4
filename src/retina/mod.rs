//! All that knows of eyes: the disc and the fovea, arteries and veins, calibres and quality.
//!
//! [`examine`] looks at the picture once. From then on [`Findings`] and a graph give every number, with no picture.

mod calibre;
mod confidence;
mod eye;
mod findings;
mod graft;
mod kinds;
mod landmarks;
mod numbers;
mod quality;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use calibre::equivalent;
pub(crate) use confidence::judge_line;
pub(crate) use eye::{Eye, Side};
pub(crate) use findings::{Findings, eye_of};
pub(crate) use tuning::RetinaTuning;

use crate::Error;
use crate::geometry::{Circle, GridPoint};
use crate::tracking::{Tracker, auto};
use crate::vessels::{Graph, Pieces};

/// Finds the trees of a picture, arteries and veins apart, and what else is to be seen of each of its eyes.
///
/// `centres` are those of the eyes' fields of view, and `unit` is the working pixels in 1/540 of a 45° field.
pub(crate) fn examine(
    tracker: &Tracker,
    centres: &[GridPoint],
    unit: f32,
    tuning: &RetinaTuning,
) -> Result<(Graph, Vec<Findings>), Error> {
    let (map, control) = (tracker.inspector.map, tracker.router.control);
    let kinds = map.kinds.as_ref().ok_or(Error::internal("a retina was prepared without its kinds"))?;
    let (landmarks, crests) = rayon::join(
        || landmarks::find(&map.working, centres, unit, tuning, control),
        || map.evidence.all_crests(map.threshold),
    );
    let landmarks = landmarks?;
    let discs: Vec<Circle> = landmarks.iter().filter_map(|eye| eye.disc).collect();
    control.report(0.45);

    let mut forest = auto::forest(tracker, &crests, &discs)?;
    let pieces = Pieces::new(&forest);
    let looks = kinds::looks(&forest, &pieces, map, kinds);
    let signs = kinds::sort(&forest, &pieces, &looks, tuning, control)?;
    let bare = map.evidence.peak.mapv(|peak| (1.0 - peak / map.threshold).max(0.0));
    graft::graft(&mut forest, &pieces, &signs, &looks, &bare, &discs, tuning);
    control.report(0.95);

    let mut graph = auto::graph(&forest, &tracker.inspector, control)?;
    confidence::judge_graph(&mut graph, &forest, map, tuning);
    let findings = landmarks.into_iter().enumerate().map(|(eye, landmarks)| {
        let field = quality::Field::of(&map.working, |at| findings::nearest(centres.iter().copied(), at) == eye);
        let quality = quality::assess(&field, &tracker.inspector, &graph, landmarks.disc, unit, tuning);
        Findings {
            centre: centres[eye],
            area: field.area(),
            unit,
            disc: landmarks.disc,
            fovea: landmarks.fovea,
            quality,
        }
    });
    let findings = findings.collect();
    Ok((graph, findings))
}
