//! What the picture says of one eye, beside its vessels.

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use super::field::Outline;
use super::quality::Quality;
use crate::geometry::{Circle, GridPoint};
use crate::subject::Side;

/// Plain data, on the working grid. Stored tracings hold it as it is serialised here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Sighting {
    /// The middle of its field of view, and the pixels in it.
    pub centre: GridPoint,
    pub area: f32,
    /// The working pixels in 1/540 of a 45° field.
    pub unit: f32,
    pub disc: Option<Circle>,
    pub fovea: Option<GridPoint>,
    /// That of the picture alone.
    pub quality: Quality,
    /// Method 1 stored none of the rest.
    #[serde(default)]
    pub outline: Outline,
    /// The share of their depth that thin vessels have near their middle.
    pub sharpness: Option<f32>,
    /// By how many disc radii another look might move the disc's edge, and the fovea.
    #[serde(default)]
    pub disc_doubt: f32,
    #[serde(default)]
    pub fovea_doubt: f32,
    /// What a grader has said.
    #[serde(default)]
    pub side: Option<Side>,
}

impl Sighting {
    pub fn is_too_blurred(&self, tuning: &RetinaTuning) -> bool {
        self.sharpness.is_some_and(|sharpness| sharpness < tuning.least_sharpness)
    }

    /// From 0 for the usual field, which has the fovea near its middle, to 1 for one that shows much else.
    pub fn offset(&self, tuning: &RetinaTuning) -> f32 {
        let units = self.disc.and(self.fovea).map(|fovea| fovea.distance(self.centre) / self.unit);
        units.map_or(1.0, |units| ((units - tuning.usual_offset) / tuning.far_offset).clamp(0.0, 1.0))
    }
}

/// The index of the centre that is nearest to a point.
pub(super) fn nearest(centres: impl Iterator<Item = GridPoint>, at: GridPoint) -> usize {
    centres.enumerate().min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map_or(0, |nearest| nearest.0)
}
