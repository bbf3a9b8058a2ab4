//! The table of what is measured on an eye. A new number is a file here and a row.

mod arcades;
mod branching;
mod calibre;
mod density;
mod fractal;
mod landmarks;
mod regional;
mod row;
mod tortuosity;

use std::collections::BTreeMap;

use rayon::prelude::*;
pub(super) use row::Examined;

use super::estimate::Estimate;
use crate::quantity::{Measurements, Quantity, rounded, unit};
use crate::warning::Warning;
use row::Row;

/// In the order of a report. A new row goes last.
const ROWS: &[&[Row]] = &[
    &[calibre::AVR, calibre::CRAE, calibre::CRVE],
    calibre::DETAILS,
    &[tortuosity::OF_ARTERIES, tortuosity::OF_VEINS],
    tortuosity::DENSITIES,
    &[fractal::DIMENSION, density::OF_VESSELS],
    tortuosity::INDICES,
    calibre::IN_ZONE_C,
    density::BY_KIND,
    fractal::BY_KIND,
    arcades::BY_KIND,
    branching::BY_KIND,
    landmarks::DISTANCE,
    regional::CALIBRES,
    regional::OTHERS,
];

pub(super) fn all() -> impl Iterator<Item = &'static Quantity> {
    ROWS.iter().copied().flatten().map(|row| &row.quantity)
}

/// Every number of an eye that can be had.
pub(super) struct Numbers {
    pub measurements: Measurements,
    pub intervals: BTreeMap<String, [f64; 2]>,
    /// For those that cannot.
    pub warnings: Vec<Warning>,
    /// Half the AVR's interval, as a share of the AVR.
    pub looseness: Option<f32>,
}

/// Every spread counts `slack` times.
pub(super) fn measure(eye: &Examined, slack: f64) -> Numbers {
    let rows: Vec<&Row> = ROWS.iter().copied().flatten().collect();
    let found: Vec<Option<Estimate>> = rows.par_iter().map(|row| (row.measure)(eye)).collect();
    let measurements = Measurements::of(all().zip(found.iter().map(|it| it.map(|it| it.value))));
    let interval = |(quantity, found): (&Quantity, &Option<Estimate>)| {
        let ends = (*found)?.interval(slack).map(|end| rounded(end, quantity.decimals));
        (quantity.unit != unit::COUNT && ends[1].is_finite()).then(|| (quantity.name.to_owned(), ends))
    };
    let intervals: BTreeMap<_, _> = all().zip(&found).filter_map(interval).collect();
    let missing = rows.iter().zip(&found).filter_map(|(row, found)| row.missing.filter(|_| found.is_none()));
    let looseness = intervals.get(calibre::AVR.quantity.name).map(|[low, high]| ((high - low) / (high + low)) as f32);
    Numbers {
        measurements,
        intervals,
        warnings: missing.map(|(code, detail)| Warning::new(code, detail)).collect(),
        looseness,
    }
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
