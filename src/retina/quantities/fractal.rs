//! How the centrelines fill the plane.

use super::row::{Examined, Row, row};
use crate::quantity::{Code, OWN, Quantity, unit};
use crate::retina::estimate::Estimate;
use crate::vessels::{Kind, box_dimension};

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
    measure: |eye| Some(dimension(eye, None)?.loosened(0.01)),
    missing: Some(("no-fractal-dimension", "The vessels cover too little for a fractal dimension")),
};

#[rustfmt::skip]
pub(super) const BY_KIND: &[Row] = &[
    row!(DIMENSION.quantity, "artery_fractal_dimension", "Artery fractal dimension",
        "The box-counting dimension of the arteries' centrelines.", ["artery-fractal", "Fractal dimension of arteries"],
        |eye| Some(dimension(eye, Some(Kind::Artery))?.loosened(0.015))),
    row!(DIMENSION.quantity, "vein_fractal_dimension", "Vein fractal dimension",
        "The box-counting dimension of the veins' centrelines.", ["vein-fractal", "Fractal dimension of veins"],
        |eye| Some(dimension(eye, Some(Kind::Vein))?.loosened(0.015))),
];

fn dimension(eye: &Examined, kind: Option<Kind>) -> Option<Estimate> {
    let lines = eye.lines().filter(|line| kind.is_none_or(|kind| line.is(kind)));
    let points: Vec<_> = lines.flat_map(|line| &line.poses).map(|pose| pose.at).collect();
    box_dimension(&points, eye.tuning.smallest_box * eye.sighting.unit)
        .map(|it| Estimate::exact(it).loosened(eye.elsewhere(0.015)))
}
