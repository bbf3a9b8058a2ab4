//! The length of a line.

use super::row::{Row, SUM, WEIGHT};
use crate::quantity::{Code, OWN_DEFINITION, Quantity, unit};

pub(super) const IN_PIXELS: Row = Row {
    quantity: Quantity {
        name: WEIGHT,
        label: "Length",
        unit: unit::PIXELS,
        decimals: 2,
        definition: "The length along the centreline. A tree has the sum.",
        reference: OWN_DEFINITION,
        code: Code("410668003", "SCT", "Length"),
        headline: Some(0),
    },
    measure: |line| Some(line.length(line.pixel)),
    total: SUM,
};

pub(super) const IN_MILLIMETRES: Row = Row {
    quantity: Quantity {
        name: "length_mm",
        unit: unit::MILLIMETRES,
        decimals: 5,
        headline: Some(2),
        ..IN_PIXELS.quantity
    },
    measure: |line| Some(line.length(line.spacing?)),
    total: SUM,
};
