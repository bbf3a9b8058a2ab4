//! A row of the table: a quantity, its function of a line, and how lines add up.

use crate::geometry::ImagePoint;
use crate::geometry::polyline::tangent;
use crate::picture::Spacing;
use crate::quantity::{Measurements, Quantity};
use crate::vessels::Line;
use crate::vessels::narrowings::Narrowing;

/// The vertices to each side over which a line's direction is taken.
pub(super) const DIRECTION_REACH: usize = 4;
/// The quantity that a mean over lines is weighted by.
pub(super) const WEIGHT: &str = "length_px";

pub(in crate::vessels) struct Row {
    pub quantity: Quantity,
    pub(super) measure: fn(&Placed) -> Option<f64>,
    pub total: Total,
}

/// Joins the values of several lines, each with its weight. There is at least one.
pub(in crate::vessels) type Total = fn(&[(f64, f64)]) -> f64;

pub(super) const SUM: Total = |values| values.iter().map(|value| value.0).sum();
pub(super) const GREATEST: Total = |values| values.iter().map(|value| value.0).fold(0.0, f64::max);
pub(super) const MEAN: Total = |values| {
    values.iter().map(|(value, weight)| value * weight).sum::<f64>() / values.iter().map(|it| it.1).sum::<f64>()
};

pub(in crate::vessels) fn weight(line: &Measurements) -> f64 {
    line.get(WEIGHT).unwrap_or(1.0)
}

/// A line in its image.
pub(super) struct Placed<'a> {
    pub line: &'a Line,
    pub points: Vec<ImagePoint>,
    /// The spacing that gives pixels: 1 across, and the aspect of the line's grid down.
    pub pixel: Spacing,
    pub spacing: Option<Spacing>,
    pub narrowings: &'a [Narrowing],
}

impl Placed<'_> {
    /// With pixels of this `size`.
    pub fn length(&self, size: Spacing) -> f64 {
        self.points.windows(2).map(|pair| gap(pair[0], pair[1], size)).sum()
    }

    /// Those that are known.
    pub fn widths(&self, size: Spacing) -> impl Iterator<Item = f64> {
        let widths = self.line.widths.iter().enumerate();
        widths.filter_map(move |(index, width)| Some(f64::from((*width)?) * self.across(index, size)))
    }

    /// The size of a pixel of width at a vertex. A spacing of another shape than the grid's turns what is across.
    pub fn across(&self, index: usize, size: Spacing) -> f64 {
        let size = Spacing { y: size.y / self.pixel.y, ..size };
        if size.x == size.y {
            return size.x;
        }
        let along = tangent(&self.line.poses, index, DIRECTION_REACH);
        size.x * size.y / ((f64::from(along.x) * size.x).powi(2) + (f64::from(along.y) * size.y).powi(2)).sqrt()
    }
}

pub(super) fn gap(from: ImagePoint, to: ImagePoint, size: Spacing) -> f64 {
    (((to.x - from.x) * size.x).powi(2) + ((to.y - from.y) * size.y).powi(2)).sqrt()
}
