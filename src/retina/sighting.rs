//! What the picture says of one eye, beside its vessels.

use serde::{Deserialize, Serialize};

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
    /// By how many disc radii another look might move the disc's edge, and the fovea.
    #[serde(default)]
    pub disc_doubt: f32,
    #[serde(default)]
    pub fovea_doubt: f32,
    /// What a grader has said.
    #[serde(default)]
    pub side: Option<Side>,
}

/// The index of the centre that is nearest to a point.
pub(super) fn nearest(centres: impl Iterator<Item = GridPoint>, at: GridPoint) -> usize {
    centres.enumerate().min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map_or(0, |nearest| nearest.0)
}
