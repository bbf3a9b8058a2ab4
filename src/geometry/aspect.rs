//! The shape of a pixel.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::GridPoint;

/// A pixel's height over its width. Stored tracings hold it, in millionths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Aspect(u32);

impl Aspect {
    pub const SQUARE: Self = Self(1_000_000);
    pub const RANGE: RangeInclusive<f64> = 0.05..=20.0;

    /// `None` outside [`Aspect::RANGE`]. Sides that differ only by a writer's rounding are equal.
    pub fn new(ratio: f64) -> Option<Self> {
        let ratio = if (ratio - 1.0).abs() < 1e-3 { 1.0 } else { ratio };
        Self::RANGE.contains(&ratio).then(|| Self((1e6 * ratio).round() as u32))
    }

    pub fn ratio(self) -> f64 {
        f64::from(self.0) / 1e6
    }

    pub fn is_square(&self) -> bool {
        *self == Self::SQUARE
    }

    /// Whether taking such pixels for those of another ratio changes a length by more than a hundredth.
    pub fn differs_from(self, ratio: f64) -> bool {
        (ratio / self.ratio() - 1.0).abs() > 0.01
    }

    /// The shorter sides of a pixel in its width: the scale at which a square grid loses nothing.
    pub fn finest(self) -> f64 {
        self.ratio().recip().max(1.0)
    }

    /// A step in pixel widths along both axes, as one in columns and rows.
    pub fn to_pixels(self, step: GridPoint) -> GridPoint {
        GridPoint::new(step.x, step.y / self.ratio() as f32)
    }

    /// The inverse of that.
    pub fn to_square(self, step: GridPoint) -> GridPoint {
        GridPoint::new(step.x, step.y * self.ratio() as f32)
    }
}

impl Default for Aspect {
    fn default() -> Self {
        Self::SQUARE
    }
}
