//! How far a line narrows, and the numbers of each narrowing.

use serde::{Deserialize, Serialize};

use super::row::{GREATEST, Placed, Row, SUM};
use crate::picture::Spacing;
use crate::quantity::{Code, Measurements, OWN, OWN_DEFINITION, Quantity, unit};
use crate::vessels::narrowings::Narrowing;

pub(super) const WORST: Row = Row {
    quantity: Quantity {
        name: "stenosis_percent",
        label: "Stenosis",
        unit: unit::PERCENT,
        decimals: 1,
        definition: "At the worst narrowing, 100 (1 − least width / reference width); 0 if there is none. A tree has the worst of all.",
        reference: OWN_DEFINITION,
        code: Code("408715008", "SCT", "Lumen Diameter Stenosis"),
        headline: Some(0),
    },
    measure: |line| {
        line.widths(line.pixel).next().map(|_| line.narrowings.iter().map(Narrowing::percent).fold(0.0, f64::max))
    },
    total: GREATEST,
};

pub(super) const COUNT: Row = Row {
    quantity: Quantity {
        name: "narrowing_count",
        label: "Narrowings",
        unit: unit::COUNT,
        decimals: 0,
        definition: "The places that are narrower by a fifth or more than the vessel on both sides.",
        code: Code("narrowings", OWN, "Number of narrowings"),
        headline: None,
        ..WORST.quantity
    },
    measure: |line| line.widths(line.pixel).next().map(|_| line.narrowings.len() as f64),
    total: SUM,
};

const fn length(name: &'static str, definition: &'static str, code: Code) -> Quantity {
    Quantity { name, label: code.2, unit: unit::PIXELS, decimals: 2, definition, code, ..COUNT.quantity }
}

const fn in_millimetres(name: &'static str, like: Quantity) -> Quantity {
    Quantity { name, unit: unit::MILLIMETRES, decimals: 5, ..like }
}

const LENGTH: Quantity = length(
    "length_px",
    "Between the places where the width is back to nine tenths of that beside it.",
    Code("408716009", "SCT", "Stenotic Lesion Length"),
);
const LEAST: Quantity = length("min_width_px", "At its narrowest place.", Code("min-width", OWN, "Least width"));
const REFERENCE: Quantity = length(
    "reference_width_px",
    "Of the healthy vessel on both sides.",
    Code("reference-width", OWN, "Reference width"),
);

/// What a narrowing has: its place, and then its numbers.
pub(crate) const OF_NARROWINGS: [Quantity; 9] = [
    length("x", "Of its narrowest vertex.", Code("x", OWN, "x")),
    length("y", "Of its narrowest vertex.", Code("y", OWN, "y")),
    Quantity { name: "percent", definition: "100 (1 − least width / reference width).", ..WORST.quantity },
    LENGTH,
    in_millimetres("length_mm", LENGTH),
    LEAST,
    in_millimetres("min_width_mm", LEAST),
    REFERENCE,
    in_millimetres("reference_width_mm", REFERENCE),
];

/// A narrowing as an answer has it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stenosis(pub Measurements);

impl Stenosis {
    pub(super) fn of(line: &Placed, narrowing: &Narrowing) -> Self {
        let &Narrowing { vertex, length, least, reference } = narrowing;
        let (at, steps) = (
            line.points[vertex],
            vertex.saturating_sub(length / 2)..(vertex + length / 2 + 1).min(line.points.len() - 1),
        );
        let along = |size: Spacing| {
            let step = |at: usize| super::row::gap(line.points[at], line.points[at + 1], size);
            length as f64 * steps.clone().map(step).sum::<f64>() / steps.len() as f64
        };
        let across = |width: f32| move |size: Spacing| f64::from(width) * line.across(vertex, size);
        let both = |of: &dyn Fn(Spacing) -> f64| [Some(of(line.pixel)), line.spacing.map(of)];
        let lengths = [both(&along), both(&across(least)), both(&across(reference))];
        let values = [at.x, at.y, narrowing.percent()].map(Some).into_iter().chain(lengths.into_iter().flatten());
        Self(Measurements::of(OF_NARROWINGS.iter().zip(values)))
    }

    pub fn place(&self) -> [f64; 2] {
        ["x", "y"].map(|name| self.0.get(name).unwrap_or_default())
    }

    pub fn percent(&self) -> f64 {
        self.0.get("percent").unwrap_or_default()
    }

    pub fn worst<'a>(all: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        all.into_iter().max_by(|a, b| a.percent().total_cmp(&b.percent()))
    }
}

#[cfg(feature = "server")]
impl utoipa::ToSchema for Stenosis {}

#[cfg(feature = "server")]
impl utoipa::PartialSchema for Stenosis {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        crate::quantity::schema("A narrowing. Millimetres need the pixel spacing.", OF_NARROWINGS.iter())
    }
}
