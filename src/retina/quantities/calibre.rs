//! The calibres of an eye's trunks, and their ratio.

use super::row::Row;
use crate::quantity::{Code, OWN, Quantity, unit};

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
    measure: |eye| Some(eye.calibres.artery? / eye.calibres.vein?),
    missing: None,
};

pub(super) const CRAE: Row = Row {
    quantity: Quantity {
        name: "crae_um",
        label: "CRAE",
        unit: unit::MICROMETRES,
        decimals: 1,
        headline: Some(0),
        definition: "The central retinal artery equivalent, from the six widest arteries in zone B.",
        code: Code("crae", OWN, "Central retinal artery equivalent"),
        ..AVR.quantity
    },
    measure: |eye| Some(eye.calibres.artery? * eye.calibres.pixel?.0),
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
    measure: |eye| Some(eye.calibres.vein? * eye.calibres.pixel?.0),
    missing: None,
};

pub(super) const CRAE_IN_PIXELS: Row = Row {
    quantity: Quantity {
        name: "crae_px",
        label: "CRAE in pixels",
        unit: unit::PIXELS,
        decimals: 2,
        headline: None,
        definition: "The central retinal artery equivalent, in pixels of the image.",
        code: Code("crae-px", OWN, "Central retinal artery equivalent in pixels"),
        ..AVR.quantity
    },
    measure: |eye| eye.calibres.artery,
    missing: None,
};

pub(super) const CRVE_IN_PIXELS: Row = Row {
    quantity: Quantity {
        name: "crve_px",
        label: "CRVE in pixels",
        definition: "The central retinal vein equivalent, in pixels of the image.",
        code: Code("crve-px", OWN, "Central retinal vein equivalent in pixels"),
        ..CRAE_IN_PIXELS.quantity
    },
    measure: |eye| eye.calibres.vein,
    missing: None,
};

pub(super) const ARTERIES_USED: Row = Row {
    quantity: Quantity {
        name: "arteries_used",
        label: "Arteries used",
        unit: unit::COUNT,
        decimals: 0,
        headline: None,
        definition: "The vessels in CRAE: from 4 to 6.",
        code: Code("arteries-used", OWN, "Arteries in the equivalent"),
        ..AVR.quantity
    },
    measure: |eye| eye.calibres.artery.and(Some(eye.calibres.used as f64)),
    missing: None,
};

pub(super) const VEINS_USED: Row = Row {
    quantity: Quantity {
        name: "veins_used",
        label: "Veins used",
        definition: "The vessels in CRVE: from 4 to 6.",
        code: Code("veins-used", OWN, "Veins in the equivalent"),
        ..ARTERIES_USED.quantity
    },
    measure: |eye| eye.calibres.vein.and(Some(eye.calibres.used as f64)),
    missing: None,
};
