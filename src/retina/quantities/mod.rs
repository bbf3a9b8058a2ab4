//! The table of what is measured on an eye. A new number is a file here and a row.

mod calibre;
mod density;
mod fractal;
mod row;
mod tortuosity;

pub(super) use row::Examined;

use crate::quantity::{Measurements, Quantity};
use crate::warning::Warning;
use row::Row;

/// In the order of a report. A new row goes last.
#[rustfmt::skip]
const ROWS: &[Row] = &[
    calibre::AVR,
    calibre::CRAE, calibre::CRVE,
    calibre::CRAE_IN_PIXELS, calibre::CRVE_IN_PIXELS,
    calibre::ARTERIES_USED, calibre::VEINS_USED,
    tortuosity::OF_ARTERIES, tortuosity::OF_VEINS,
    tortuosity::DENSITY_OF_ARTERIES, tortuosity::DENSITY_OF_VEINS,
    fractal::DIMENSION,
    density::OF_VESSELS,
];

pub(super) fn all() -> impl Iterator<Item = &'static Quantity> {
    ROWS.iter().map(|row| &row.quantity)
}

/// Every number that can be had, and a warning for those that cannot.
pub(super) fn measure(eye: &Examined) -> (Measurements, Vec<Warning>) {
    let values: Vec<Option<f64>> = ROWS.iter().map(|row| (row.measure)(eye)).collect();
    let missing = ROWS.iter().zip(&values).filter_map(|(row, value)| row.missing.filter(|_| value.is_none()));
    let warnings = missing.map(|(code, detail)| Warning::new(code, detail)).collect();
    (Measurements::of(all().zip(values)), warnings)
}

/// The schema of an eye's `measurements`.
#[cfg(feature = "server")]
pub(super) struct EyeMeasurements;

#[cfg(feature = "server")]
impl utoipa::ToSchema for EyeMeasurements {}

#[cfg(feature = "server")]
impl utoipa::PartialSchema for EyeMeasurements {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        crate::quantity::schema("The numbers of an eye.", all())
    }
}
