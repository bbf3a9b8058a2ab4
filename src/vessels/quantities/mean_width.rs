//! The mean width of a line.

use super::row::{MEAN, Placed, Row};
use crate::picture::Spacing;
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};

pub(super) const IN_PIXELS: Row = Row {
    quantity: Quantity {
        name: "mean_width_px",
        label: "Width",
        unit: unit::PIXELS,
        decimals: 2,
        definition: "The mean of the widths that could be told. A tree has the mean by length.",
        reference: OWN_DEFINITION,
        code: Code("mean-width", OWN, "Mean width"),
        headline: Some(1),
    },
    measure: |line| Some(mean(line, line.pixel)),
    total: MEAN,
};

pub(super) const IN_MILLIMETRES: Row = Row {
    quantity: Quantity {
        name: "mean_width_mm",
        unit: unit::MILLIMETRES,
        decimals: 5,
        headline: Some(3),
        ..IN_PIXELS.quantity
    },
    measure: |line| Some(mean(line, line.spacing?)),
    total: MEAN,
};

fn mean(line: &Placed, size: Spacing) -> f64 {
    let (sum, count) = line.widths(size).fold((0.0, 0.0), |(sum, count), width| (sum + width, count + 1.0));
    sum / count
}
