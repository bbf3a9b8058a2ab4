//! The eyes of a picture: how they are measured, stored and corrected.

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use super::calibres::Calibres;
use super::eye::{Disc, Eye, Fovea};
use super::quality::Grade;
use super::quantities::{self, Examined};
use super::sighting::{Sighting, nearest};
use crate::geometry::{Circle, GridPoint};
use crate::picture::Spacing;
use crate::quantity::rounded;
use crate::subject::{Findings, Sheet, Side};
use crate::vessels::{Graph, Line};
use crate::warning::Warning;
#[cfg(feature = "server")]
use crate::{
    Error,
    geometry::{Frame, ImagePoint},
    options::{Edit, check_inside},
};

/// Stored tracings hold it as it is serialised here.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Eyes {
    /// In reading order. There is at least one.
    pub eyes: Vec<Sighting>,
    /// The side that the picture's file states.
    pub side: Option<Side>,
    #[serde(skip)]
    pub tuning: RetinaTuning,
}

impl Findings for Eyes {
    fn measure(&self, graph: &Graph, spacing: Option<Spacing>) -> (Vec<Box<dyn Sheet>>, Vec<Warning>) {
        let mut warnings = Vec::new();
        let sheet = |index: usize| {
            let (eye, own) = self.measure_eye(index, graph, spacing);
            let about = (self.eyes.len() > 1).then_some(index);
            warnings.extend(own.into_iter().map(|warning| Warning { eye: about, ..warning }));
            Box::new(eye) as Box<dyn Sheet>
        };
        ((0..self.eyes.len()).map(sheet).collect(), warnings)
    }

    fn part_at(&self, at: GridPoint) -> Option<usize> {
        (self.eyes.len() > 1).then(|| self.eye_at(at))
    }

    fn hubs(&self) -> Vec<GridPoint> {
        self.eyes.iter().filter_map(|eye| Some(eye.disc?.centre)).collect()
    }

    #[cfg(feature = "server")]
    fn stored(&self) -> serde_json::Value {
        serde_json::json!(self)
    }

    #[cfg(feature = "server")]
    fn clear(&mut self) {
        self.eyes.iter_mut().for_each(|eye| eye.disc = None);
    }

    #[cfg(feature = "server")]
    fn edit(&mut self, edit: &Edit, frame: Frame) -> Result<bool, Error> {
        let &Edit::SetDisc { x, y, radius } = edit else { return Ok(false) };
        let (centre, [width, height]) = (ImagePoint { x, y }, frame.image.map(|side| side as f64));
        check_inside(centre, [width, height], || "the disc's centre".into())?;
        let most = width.max(height) / 2.0;
        if !(1.0..=most).contains(&radius) {
            return Err(Error::Invalid(format!("radius is {radius:?}; it must be from 1 to {most} pixels")));
        }
        let disc = Circle { centre: frame.to_grid(centre), radius: radius as f32 / frame.pixel_size() };
        let eye = self.eye_at(disc.centre);
        self.eyes[eye].place_disc(disc);
        Ok(true)
    }
}

impl Eyes {
    fn eye_at(&self, at: GridPoint) -> usize {
        nearest(self.eyes.iter().map(|eye| eye.centre), at)
    }

    fn measure_eye(&self, index: usize, graph: &Graph, spacing: Option<Spacing>) -> (Eye, Vec<Warning>) {
        let (sighting, mut warnings) = (&self.eyes[index], Vec::new());
        if sighting.quality.grade == Grade::Poor {
            let reasons = sighting.quality.reasons.join(", ");
            let detail = format!("The picture is poor ({reasons}), so its numbers are not to be trusted");
            warnings.push(Warning::new("poor-quality", detail));
        }
        let side = side(sighting, self.side.filter(|_| self.eyes.len() == 1), &mut warnings);
        let calibres = Calibres::new(graph, sighting.disc, spacing, &self.tuning, &mut warnings);
        let owns = |line: &Line| self.eye_at(line.poses[0].at) == index;
        let (measurements, missing) =
            quantities::measure(&Examined::new(sighting, graph, owns, &calibres, &self.tuning));
        warnings.extend(missing);

        let place = |at: GridPoint| {
            let at = graph.frame.to_image_unbounded(at);
            (rounded(at.x, 2), rounded(at.y, 2))
        };
        let disc = |disc: Circle| {
            let (x, y) = place(disc.centre);
            Disc { x, y, radius: rounded(disc.radius * graph.frame.pixel_size(), 2) }
        };
        let eye = Eye {
            side,
            disc: sighting.disc.map(disc),
            fovea: sighting.fovea.map(place).map(|(x, y)| Fovea { x, y }),
            quality: sighting.quality.clone(),
            measurements,
            micrometres_from: calibres.pixel.map(|(_, ruler)| ruler),
            calibre_segments: calibres.segments,
        };
        (eye, warnings)
    }
}

/// With the picture upright, the disc lies to the right of the fovea in a right eye.
fn side(sighting: &Sighting, stated: Option<Side>, warnings: &mut Vec<Warning>) -> Option<Side> {
    let way = sighting.disc.zip(sighting.fovea).map(|(disc, fovea)| disc.centre - fovea);
    let seen =
        way.filter(|way| way.x.abs() > way.y.abs()).map(|way| if way.x > 0.0 { Side::Right } else { Side::Left });
    if sighting.fovea.is_none() {
        warnings.push(Warning::new("no-fovea", "The fovea is not in view, or cannot be made out"));
    }
    if stated.zip(seen).is_some_and(|(stated, seen)| stated != seen) {
        let detail = "The file's laterality is given, but the disc and the fovea lie as in the other eye";
        warnings.push(Warning::new("side-disagrees", detail));
    } else if stated.or(seen).is_none() {
        let detail = "The side needs the disc beside the fovea in an upright picture, or DICOM's laterality";
        warnings.push(Warning::new("no-side", detail));
    }
    stated.or(seen)
}
