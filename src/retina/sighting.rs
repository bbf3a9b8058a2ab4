//! What the picture says of one eye, beside its vessels.

use serde::{Deserialize, Serialize};

use super::quality::Quality;
use crate::geometry::{Circle, GridPoint};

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
    pub quality: Quality,
}

#[cfg(feature = "server")]
impl Sighting {
    /// Takes a grader's word for where the disc is.
    pub fn place_disc(&mut self, disc: Circle) {
        self.disc = Some(disc);
        self.quality.reasons.retain(|reason| reason != super::quality::NO_DISC);
        if self.quality.reasons.is_empty() {
            self.quality.grade = super::quality::Grade::Good;
        }
    }
}

/// The index of the centre that is nearest to a point.
pub(super) fn nearest(centres: impl Iterator<Item = GridPoint>, at: GridPoint) -> usize {
    centres.enumerate().min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map_or(0, |nearest| nearest.0)
}
