//! How the centrelines fill the plane.

use super::row::Row;
use crate::quantity::{Code, OWN, Quantity, unit};
use crate::vessels::box_dimension;

pub(super) const DIMENSION: Row = Row {
    quantity: Quantity {
        name: "fractal_dimension",
        label: "Fractal dimension",
        unit: unit::NONE,
        decimals: 4,
        definition: "The box-counting dimension of the centrelines.",
        reference: "Mainster (1990), The fractal properties of retinal vessels",
        code: Code("fractal-dim", OWN, "Fractal dimension"),
        headline: Some(3),
    },
    measure: |eye| {
        let points: Vec<_> = eye.lines.iter().flat_map(|line| &line.poses).map(|pose| pose.at).collect();
        box_dimension(&points, eye.tuning.smallest_box * eye.sighting.unit).map(f64::from)
    },
    missing: Some(("no-fractal-dimension", "The vessels cover too little for a fractal dimension")),
};
