//! The calibres of an eye's trunks, and their ratio.

use super::row::{Examined, Row, row};
use crate::quantity::{Code, OWN, Quantity, unit};
use crate::retina::equivalents::Equivalents;
use crate::retina::estimate::Estimate;

pub(super) const AVR: Row = Row {
    quantity: Quantity {
        name: "avr",
        label: "AVR",
        unit: unit::RATIO,
        decimals: 4,
        definition: "CRAE over CRVE.",
        reference: "Knudtson et al. (2003), Revised formulas for summarizing retinal vessel diameters",
        code: Code("avr", OWN, "Artery to vein ratio"),
        headline: Some(3),
    },
    measure: |eye| ratio(eye, &eye.calibres.zone_b),
    missing: None,
};

pub(super) const CRAE: Row = Row {
    quantity: Quantity {
        name: "crae_um",
        label: "CRAE",
        unit: unit::MICROMETRES,
        decimals: 1,
        definition: "The central retinal artery equivalent, from the six widest arteries in zone B.",
        code: Code("crae", OWN, "Central retinal artery equivalent"),
        headline: Some(0),
        ..AVR.quantity
    },
    measure: |eye| eye.calibres.micrometres(calibre(eye, &eye.calibres.zone_b, 0)),
    missing: None,
};

pub(super) const CRVE: Row = Row {
    quantity: Quantity {
        name: "crve_um",
        label: "CRVE",
        definition: "The central retinal vein equivalent, from the six widest veins in zone B.",
        code: Code("crve", OWN, "Central retinal vein equivalent"),
        ..CRAE.quantity
    },
    measure: |eye| eye.calibres.micrometres(calibre(eye, &eye.calibres.zone_b, 1)),
    missing: None,
};

const IN_PIXELS: Quantity = Quantity { unit: unit::PIXELS, decimals: 2, ..AVR.quantity };
const COUNT: Quantity = Quantity { unit: unit::COUNT, decimals: 0, ..AVR.quantity };

#[rustfmt::skip]
pub(super) const DETAILS: &[Row] = &[
    row!(IN_PIXELS, "crae_px", "CRAE in pixels", "The central retinal artery equivalent, in pixels of the image.",
        ["crae-px", "Central retinal artery equivalent in pixels"], |eye| calibre(eye, &eye.calibres.zone_b, 0)),
    row!(IN_PIXELS, "crve_px", "CRVE in pixels", "The central retinal vein equivalent, in pixels of the image.",
        ["crve-px", "Central retinal vein equivalent in pixels"], |eye| calibre(eye, &eye.calibres.zone_b, 1)),
    row!(COUNT, "arteries_used", "Arteries used", "The vessels in CRAE: from 4 to 6.",
        ["arteries-used", "Arteries in the equivalent"], |eye| used(&eye.calibres.zone_b, 0)),
    row!(COUNT, "veins_used", "Veins used", "The vessels in CRVE: from 4 to 6.",
        ["veins-used", "Veins in the equivalent"], |eye| used(&eye.calibres.zone_b, 1)),
];

#[rustfmt::skip]
pub(super) const IN_ZONE_C: &[Row] = &[
    row!(AVR.quantity, "avr_zone_c", "AVR, zone C", "CRAE over CRVE in zone C.",
        ["avr-c", "Artery to vein ratio in zone C"], |eye| ratio(eye, &eye.calibres.zone_c)),
    row!(CRAE.quantity, "crae_zone_c_um", "CRAE, zone C", "The artery equivalent from the six widest arteries in zone C.",
        ["crae-c", "Central retinal artery equivalent in zone C"],
        |eye| eye.calibres.micrometres(calibre(eye, &eye.calibres.zone_c, 0))),
    row!(CRAE.quantity, "crve_zone_c_um", "CRVE, zone C", "The vein equivalent from the six widest veins in zone C.",
        ["crve-c", "Central retinal vein equivalent in zone C"],
        |eye| eye.calibres.micrometres(calibre(eye, &eye.calibres.zone_c, 1))),
];

/// Of arteries at 0 and veins at 1.
pub(super) fn calibre(eye: &Examined, zone: &Equivalents, kind: usize) -> Option<Estimate> {
    let found =
        zone.calibres[kind]?.loosened(eye.tuning.calibre_doubt).loosened(eye.elsewhere(eye.tuning.elsewhere_doubt));
    Some(Estimate { shortfall: found.value * f64::from(eye.tuning.hidden_shortfall * eye.calibres.hidden), ..found })
}

fn ratio(eye: &Examined, zone: &Equivalents) -> Option<Estimate> {
    Some(
        zone.ratio?
            .loosened(eye.tuning.ratio_doubt)
            .loosened(eye.elsewhere(eye.tuning.elsewhere_doubt))
            .loosened(eye.tuning.hidden_doubt * eye.calibres.hidden),
    )
}

fn used(zone: &Equivalents, kind: usize) -> Option<Estimate> {
    zone.calibres[kind].and(Some(Estimate::exact(zone.used as f64)))
}
