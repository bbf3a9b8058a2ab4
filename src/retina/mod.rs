//! All that knows of eyes: the disc and the fovea, arteries and veins, calibres and quality.
//!
//! [`Retina`] looks at the picture once. From then on its findings and a graph give every number, with no picture.

mod calibres;
mod confidence;
mod equivalents;
mod estimate;
mod eye;
mod field;
mod findings;
mod flow;
mod kinds;
mod landmarks;
mod quality;
mod quantities;
mod regions;
mod rings;
mod sheet;
mod sighting;
#[cfg(test)]
mod tests;
mod tuning;
mod winding;

pub(crate) use equivalents::equivalent;
pub(crate) use eye::Eye;
pub(crate) use landmarks::unit_by_disc;
pub(crate) use tuning::RetinaTuning;

use crate::Error;
use crate::geometry::{Circle, Pixels};
use crate::nets::Weights;
use crate::quantity::{Code, OWN, Quantity};
use crate::subject::{Findings, Side, Sitting, Specialist};
use crate::tracking::{Inspector, auto};
use crate::vessels::{Graph, Kind, Line, Pieces};
use field::{Outline, field_of};
use findings::Eyes;
use landmarks::Landmarks;
use sighting::{Sighting, nearest};

pub(crate) struct Retina(pub RetinaTuning);

impl Specialist for Retina {
    /// Finds the trees, arteries and veins apart, and what else is to be seen of each eye.
    fn trace(&self, sitting: &Sitting) -> Result<(Graph, Box<dyn Findings>), Error> {
        // At the subject's own scale a working pixel is a unit: 1/540 of a 45° field.
        let (&Sitting { tracker, ref centres, zoom: unit, .. }, tuning) = (sitting, &self.0);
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
        let bare = map.evidence.peak.mapv(|peak| (1.0 - peak / map.threshold).max(0.0));
        let ground = flow::Ground { bare: &bare, inside: &map.working.inside, discs: &discs };
        // Kinds and joins each bear on the other, so they are chosen in turns. Only the last joins must keep to a kind.
        for round in (0..tuning.rounds.max(1.0) as usize).rev() {
            let pieces = Pieces::new(&forest);
            let looks = kinds::looks(&forest, &pieces, map, kinds);
            let signs = kinds::sort(&forest, &pieces, &looks, tuning, control)?;
            flow::direct(
                &mut forest,
                (&pieces, &signs, &looks),
                &ground,
                (round > 0).then_some(tuning.join_mixing),
                tuning,
            );
        }
        control.report(0.95);

        let mut graph = auto::graph(&forest, &tracker.inspector, control)?;
        confidence::judge_graph(&mut graph, &forest, map, tuning);
        let eyes =
            landmarks.into_iter().enumerate().map(|(eye, Landmarks { disc, fovea, disc_doubt, fovea_doubt })| {
                let (centre, field) =
                    (centres[eye], field_of(&map.working, |at| nearest(centres.iter().copied(), at) == eye));
                let (quality, sharpness) = quality::assess(&field, &tracker.inspector, &graph, disc, unit, tuning);
                let (area, outline) = (field.count() as f32, Outline::of(&field, centre));
                Sighting {
                    centre,
                    area,
                    unit,
                    disc,
                    fovea,
                    quality,
                    outline,
                    sharpness,
                    disc_doubt,
                    fovea_doubt,
                    side: None,
                }
            });
        let side = sitting.picture.dicom.as_ref().and_then(|dicom| Side::of_letter(dicom.laterality()?));
        let eyes = Eyes { eyes: eyes.collect(), side, tuning: *tuning };
        Ok((graph, Box::new(eyes)))
    }

    #[cfg(feature = "server")]
    fn restore(&self, stored: serde_json::Value) -> Option<Box<dyn Findings>> {
        let stored = serde_json::from_value(stored).ok().filter(|stored: &Eyes| !stored.eyes.is_empty())?;
        Some(Box::new(Eyes { tuning: self.0, ..stored }))
    }

    fn kinds(&self) -> Option<Weights> {
        Some(Weights::Retina)
    }

    fn networks(&self) -> &'static [Weights] {
        &[Weights::Landmarks]
    }

    fn judge(&self, line: &mut Line, inspector: &Inspector) {
        confidence::judge_line(line, inspector.map, &self.0);
    }

    /// From a crop of its disc to the widest field.
    fn breadth(&self) -> Option<(&'static str, std::ops::Range<f64>)> {
        Some(("retina", 0.5..200.0))
    }

    fn quantities(&self) -> Option<(&'static str, Vec<&'static Quantity>)> {
        Some((sheet::EYE, quantities::all().collect()))
    }

    fn columns(&self) -> Vec<String> {
        sheet::columns()
    }

    fn site(&self, kind: Option<Kind>) -> Option<Code> {
        Some(match kind {
            Some(Kind::Artery) => Code("artery", OWN, "Retinal artery"),
            Some(Kind::Vein) => Code("vein", OWN, "Retinal vein"),
            _ => Code("5665001", "SCT", "Retina"),
        })
    }
}
