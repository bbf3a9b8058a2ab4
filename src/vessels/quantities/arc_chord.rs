//! How much longer a line is than the straight way between its ends.

use super::row::{MEAN, Row, gap};
use crate::quantity::{Code, OWN, Quantity, unit};

pub(super) const RATIO: Row = Row {
    quantity: Quantity {
        name: "arc_chord_ratio",
        label: "Arc/chord",
        unit: unit::RATIO,
        decimals: 4,
        definition: "The length over the distance between the ends. A tree has the mean by length.",
        reference: "Hart et al. (1999), Measurement and classification of retinal vascular tortuosity",
        code: Code("arc-chord-ratio", OWN, "Arc to chord ratio"),
        headline: Some(3),
    },
    measure: |line| {
        let chord = gap(*line.points.first()?, *line.points.last()?, line.pixel);
        // Ends that an answer gives as one point have no chord.
        (chord >= 0.01).then(|| line.length(line.pixel) / chord)
    },
    total: MEAN,
};
