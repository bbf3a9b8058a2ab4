//! The table of what is measured on every line and tree. A new number is a file here and a row.

mod arc_chord;
pub(super) mod branching;
mod curvature;
mod length;
mod max_width;
mod mean_width;
mod min_width;
mod row;
mod stenosis;
mod tortuosity_density;

pub(super) use row::weight;
pub(crate) use stenosis::{OF_NARROWINGS, Stenosis};

use super::Line;
use super::narrowings::Narrowing;
use crate::geometry::Frame;
use crate::picture::Spacing;
use crate::quantity::{Measurements, Quantity};
use row::{Placed, Row};

/// In the order of a report. A new row goes last.
#[rustfmt::skip]
pub(super) const ROWS: &[Row] = &[
    length::IN_PIXELS, length::IN_MILLIMETRES,
    mean_width::IN_PIXELS, mean_width::IN_MILLIMETRES,
    arc_chord::RATIO,
    curvature::MEAN,
    min_width::IN_PIXELS, min_width::IN_MILLIMETRES,
    tortuosity_density::GRISANS,
    max_width::IN_PIXELS, max_width::IN_MILLIMETRES,
    stenosis::WORST, stenosis::COUNT,
];

/// Those of a line. A tree has their totals, and so has a picture whose subject has no numbers of its own.
pub(crate) fn of_lines() -> impl Iterator<Item = &'static Quantity> {
    ROWS.iter().map(|row| &row.quantity)
}

/// Those that only a tree, or a point of one, has.
#[cfg(any(test, feature = "server"))]
pub(crate) fn of_trees() -> impl Iterator<Item = &'static Quantity> {
    [&branching::ANGLE, &branching::MEAN_ANGLE].into_iter()
}

impl Line {
    pub fn measure(
        &self,
        frame: Frame,
        spacing: Option<Spacing>,
        narrowings: &[Narrowing],
    ) -> (Measurements, Vec<Stenosis>) {
        let pixel = Spacing { x: 1.0, y: frame.aspect.ratio() };
        let placed = Placed { line: self, points: self.points(frame), pixel, spacing, narrowings };
        let numbers = Measurements::of(ROWS.iter().map(|row| (&row.quantity, (row.measure)(&placed))));
        (numbers, narrowings.iter().map(|it| Stenosis::of(&placed, it)).collect())
    }
}

#[cfg(feature = "server")]
impl utoipa::ToSchema for Measurements {}

#[cfg(feature = "server")]
impl utoipa::PartialSchema for Measurements {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        let about = "Flat numbers. One that cannot be worked out is left out, and millimetres need the pixel spacing.";
        crate::quantity::schema(about, of_lines().chain(of_trees()))
    }
}
