//! How much an eye's arteries and veins wind.

use super::row::{Examined, Row, chance_of, row};
use crate::quantity::{Code, OWN, Quantity, unit};
use crate::retina::estimate::Estimate;
use crate::retina::winding::Sample;
use crate::vessels::Kind;

pub(super) const OF_ARTERIES: Row = Row {
    quantity: Quantity {
        name: "artery_tortuosity",
        label: "Artery tortuosity",
        unit: unit::RATIO,
        decimals: 5,
        definition: "Arc over chord of a typical stretch of the wider arteries, 40 units long.",
        reference: "Hart et al. (1999), Measurement and classification of retinal vascular tortuosity",
        code: Code("artery-tort", OWN, "Artery tortuosity, arc to chord"),
        headline: Some(3),
    },
    measure: |eye| arc_over_chord(eye, Kind::Artery),
    missing: Some(("no-artery-tortuosity", "No artery is long and wide enough for a tortuosity")),
};

pub(super) const OF_VEINS: Row = Row {
    quantity: Quantity {
        name: "vein_tortuosity",
        label: "Vein tortuosity",
        definition: "Arc over chord of a typical stretch of the wider veins, 40 units long.",
        code: Code("vein-tort", OWN, "Vein tortuosity, arc to chord"),
        ..OF_ARTERIES.quantity
    },
    measure: |eye| arc_over_chord(eye, Kind::Vein),
    missing: Some(("no-vein-tortuosity", "No vein is long and wide enough for a tortuosity")),
};

const DENSITY: Quantity = Quantity {
    unit: unit::PER_THOUSAND_PIXELS,
    decimals: 4,
    reference: crate::vessels::GRISAN,
    ..OF_ARTERIES.quantity
};
pub(super) const INDEX: Quantity = Quantity { unit: unit::NONE, ..DENSITY };

#[rustfmt::skip]
pub(super) const DENSITIES: &[Row] = &[
    row!(DENSITY, "artery_tortuosity_density", "Artery tortuosity density",
        "Grisan's tortuosity density for each 1000 image pixels: the mean over the wider arteries, by length.",
        ["artery-tort-dens", "Artery tortuosity density"], |eye| density(eye, Kind::Artery)),
    row!(DENSITY, "vein_tortuosity_density", "Vein tortuosity density",
        "Grisan's tortuosity density for each 1000 image pixels: the mean over the wider veins, by length.",
        ["vein-tort-dens", "Vein tortuosity density"], |eye| density(eye, Kind::Vein)),
];

#[rustfmt::skip]
pub(super) const INDICES: &[Row] = &[
    row!(INDEX, "artery_tortuosity_index", "Artery tortuosity index",
        "The typical tortuosity density of the wider arteries' turns, for each 1000 units. It is free of the picture's size.",
        ["artery-tort-idx", "Artery tortuosity index"], |eye| index(eye, |it| chance_of(Kind::Artery, it.vein))),
    row!(INDEX, "vein_tortuosity_index", "Vein tortuosity index",
        "The typical tortuosity density of the wider veins' turns, for each 1000 units. It is free of the picture's size.",
        ["vein-tort-idx", "Vein tortuosity index"], |eye| index(eye, |it| chance_of(Kind::Vein, it.vein))),
];

/// The square of a mean root, so that one sharp bend or one false join does not decide it.
fn arc_over_chord(eye: &Examined, kind: Kind) -> Option<Estimate> {
    let root = eye.windings.mean(|it| chance_of(kind, it.vein), |it| Some(it.excess?.sqrt()))?;
    Some(root.squared().loosened(eye.tuning.winding_doubt).plus(1.0))
}

pub(super) fn index(eye: &Examined, share: impl Fn(&Sample) -> f32) -> Option<Estimate> {
    let root = eye.windings.mean(share, |it| Some(it.density.sqrt()))?;
    Some(root.squared().times(1000.0).loosened(eye.tuning.winding_doubt))
}

fn density(eye: &Examined, kind: Kind) -> Option<Estimate> {
    let mean = eye.windings.mean(|it| chance_of(kind, it.vein), |it| Some(it.factor * it.density))?;
    Some(mean.times(1000.0 / f64::from(eye.sighting.unit * eye.graph.frame.pixel_size())).loosened(0.07))
}
