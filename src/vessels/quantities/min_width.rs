//! The width of a line at its narrowest place.

use super::row::{Row, Total};
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};

const LEAST: Total = |values| values.iter().map(|value| value.0).fold(f64::INFINITY, f64::min);

pub(super) const IN_PIXELS: Row = Row {
    quantity: Quantity {
        name: "min_width_px",
        label: "Least width",
        unit: unit::PIXELS,
        decimals: 2,
        definition: "The least of the widths that could be told. A tree has the least of all.",
        reference: OWN_DEFINITION,
        code: Code("min-width", OWN, "Least width"),
        headline: None,
    },
    measure: |line| line.widths(line.pixel).reduce(f64::min),
    total: LEAST,
};

pub(super) const IN_MILLIMETRES: Row = Row {
    quantity: Quantity { name: "min_width_mm", unit: unit::MILLIMETRES, decimals: 5, ..IN_PIXELS.quantity },
    measure: |line| line.widths(line.spacing?).reduce(f64::min),
    total: LEAST,
};
