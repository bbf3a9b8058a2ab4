//! Numbers of each half and quadrant. A region that is hardly in view has none.

use super::calibre::{CRAE, calibre};
use super::density::{OF_VESSELS, density};
use super::row::{Examined, Row, row};
use super::tortuosity::{INDEX, index};
use crate::retina::equivalents::Equivalents;
use crate::retina::estimate::Estimate;
use crate::retina::regions::Region;

/// For each region: its name, its short code, and its sides as [temporal, superior].
macro_rules! of_regions {
    ($($name:literal $code:literal [$temporal:literal, $superior:literal],)+) => {
        &[$(
            row!(OF_VESSELS.quantity, concat!("vessel_density_", $name), concat!("Density, ", $name),
                concat!("The share that vessels cover of what is in view of the ", $name, " retina."),
                [concat!("density-", $code), concat!("Vessel density, ", $name)],
                |eye| regional_density(eye, Region { temporal: $temporal, superior: $superior })),
            row!(INDEX, concat!("tortuosity_index_", $name), concat!("Tortuosity index, ", $name),
                concat!("The tortuosity index of the ", $name, " retina's arteries and veins together."),
                [concat!("tort-idx-", $code), concat!("Tortuosity index, ", $name)],
                |eye| regional_index(eye, Region { temporal: $temporal, superior: $superior })),
        )+]
    };
}

macro_rules! of_halves {
    ($($name:literal $code:literal $superior:literal,)+) => {
        &[$(
            row!(CRAE.quantity, concat!("crae_", $name, "_um"), concat!("CRAE, ", $name),
                concat!("The artery equivalent from the three widest arteries in the ", $name, " half of zone B."),
                [concat!("crae-", $code), concat!("Artery equivalent, ", $name)], |eye| half_calibre(eye, $superior, 0)),
            row!(CRAE.quantity, concat!("crve_", $name, "_um"), concat!("CRVE, ", $name),
                concat!("The vein equivalent from the three widest veins in the ", $name, " half of zone B."),
                [concat!("crve-", $code), concat!("Vein equivalent, ", $name)], |eye| half_calibre(eye, $superior, 1)),
        )+]
    };
}

pub(super) const CALIBRES: &[Row] = of_halves! {
    "superior" "s" 1.0,
    "inferior" "i" -1.0,
};

pub(super) const OTHERS: &[Row] = of_regions! {
    "superior" "s" [0.0, 1.0],
    "inferior" "i" [0.0, -1.0],
    "temporal" "t" [1.0, 0.0],
    "nasal" "n" [-1.0, 0.0],
    "superotemporal" "st" [1.0, 1.0],
    "inferotemporal" "it" [1.0, -1.0],
    "superonasal" "sn" [-1.0, 1.0],
    "inferonasal" "in" [-1.0, -1.0],
};

fn regional_density(eye: &Examined, region: Region) -> Option<Estimate> {
    let axes = eye.axes?;
    // Less of the nasal side is in view, and how much changes from one photograph to the next.
    Some(density(eye, None, |at| axes.holds(region, at))?.loosened(if region.temporal < 0.0 { 0.1 } else { 0.06 }))
}

fn regional_index(eye: &Examined, region: Region) -> Option<Estimate> {
    let axes = eye.axes?;
    Some(index(eye, |it| f32::from(axes.holds(region, it.at)))?.loosened(if region.temporal < 0.0 { 0.1 } else { 0.0 }))
}

fn half_calibre(eye: &Examined, superior: f32, kind: usize) -> Option<Estimate> {
    let (axes, half) = (eye.axes?, Region { temporal: 0.0, superior });
    let found = Equivalents::new(&eye.calibres.rings, 2..=3, |it| axes.holds(half, it.at), eye.tuning);
    eye.calibres.micrometres(calibre(eye, &found, kind))
}
