//! The width of a line at its widest place.

use super::row::{GREATEST, Row};
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};

pub(super) const IN_PIXELS: Row = Row {
    quantity: Quantity {
        name: "max_width_px",
        label: "Greatest width",
        unit: unit::PIXELS,
        decimals: 2,
        definition: "The greatest of the widths that could be told, such as a crack's opening. A tree has the greatest of all.",
        reference: OWN_DEFINITION,
        code: Code("max-width", OWN, "Greatest width"),
        headline: None,
    },
    measure: |line| line.widths(line.pixel).reduce(f64::max),
    total: GREATEST,
};

pub(super) const IN_MILLIMETRES: Row = Row {
    quantity: Quantity { name: "max_width_mm", unit: unit::MILLIMETRES, decimals: 5, ..IN_PIXELS.quantity },
    measure: |line| line.widths(line.spacing?).reduce(f64::max),
    total: GREATEST,
};
