//! How often and how much a line turns.

use super::row::{MEAN, Row};
use crate::quantity::{Code, OWN, Quantity, unit};
use crate::vessels::tortuosity::{Course, GRISAN};

pub(super) const GRISANS: Row = Row {
    quantity: Quantity {
        name: "tortuosity_density",
        label: "Tortuosity density",
        unit: unit::PER_THOUSAND_PIXELS,
        decimals: 4,
        definition: "Arc over chord, less 1, summed over its turns, for each 1000 pixels. A tree has the mean by length.",
        reference: GRISAN,
        code: Code("tort-density", OWN, "Tortuosity density"),
        headline: None,
    },
    measure: |it| {
        let course = Course::of(&it.line.poses);
        Some(1000.0 * f64::from(course.density() * course.length()) / it.length(it.pixel))
    },
    total: MEAN,
};
