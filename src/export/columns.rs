//! The order of a table's columns, and its rows as CSV.

use serde_json::Value;

use crate::Error;
use crate::analysis::Provenance;
use crate::quantity::Measurements;
use crate::vessels::quantities::{OF_NARROWINGS, Stenosis};

/// The columns that have been released, whose places programs may rely on. What a release adds goes at the end here.
pub(super) const OF_LINES: &str = "tip seed step bifurcation from_bifurcation segment tree parent status distance \
    support start_x start_y end_x end_y length_px arc_chord_ratio mean_abs_curvature mean_width_px length_mm \
    mean_width_mm kind kind_confidence eye name corrected version method networks";
pub(super) const OF_SUMMARY: &str = "image eye side quality quality_reasons disc_x disc_y disc_radius fovea_x fovea_y \
    avr crae_px crve_px crae_um crve_um micrometres_from arteries_used veins_used artery_tortuosity vein_tortuosity \
    artery_tortuosity_density vein_tortuosity_density fractal_dimension vessel_density calibre_segments warnings \
    subject corrected name error version method networks";

/// The released columns, and then those of `others` that are new.
pub(super) fn in_order(released: &str, others: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    let mut columns: Vec<String> = released.split(' ').map(String::from).collect();
    for column in others.into_iter().map(Into::into) {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    columns
}

/// The columns of a row's worst narrowing.
pub(super) fn of_narrowings() -> impl Iterator<Item = String> {
    OF_NARROWINGS.iter().map(|it| of_narrowing(it.name))
}

fn of_narrowing(member: &str) -> String {
    format!("narrowing_{member}")
}

/// Cells by the names of their columns.
#[derive(Clone, Default)]
pub(super) struct Row(Vec<(String, String)>);

impl Row {
    /// A list has spaces between its items, and `null` is an empty cell.
    pub fn with(mut self, cells: impl IntoIterator<Item = (impl Into<String>, Value)>) -> Self {
        self.0.extend(cells.into_iter().map(|(column, value)| (column.into(), cell(&value))));
        self
    }

    pub fn with_numbers(self, measurements: Option<&Measurements>) -> Self {
        self.with(measurements.into_iter().flat_map(Measurements::iter).map(|(name, it)| (name, it.clone().into())))
    }

    pub fn with_narrowing(self, narrowing: Option<&Stenosis>) -> Self {
        let numbers = narrowing.into_iter().flat_map(|it| it.0.iter());
        self.with(numbers.map(|(name, it)| (of_narrowing(name), it.clone().into())))
    }

    pub fn with_provenance(self, it: &Provenance) -> Self {
        let networks = it.network_list().into();
        self.with([("version", it.version.clone().into()), ("method", it.method.into()), ("networks", networks)])
    }

    pub fn in_columns(&self, columns: &[String]) -> Vec<String> {
        let cell = |column: &String| self.0.iter().find(|cell| cell.0 == *column).map(|cell| cell.1.clone());
        columns.iter().map(|column| cell(column).unwrap_or_default()).collect()
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(word) => word.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        number => number.to_string(),
    }
}

/// A user's text as a cell. An apostrophe keeps a spreadsheet from taking it for a formula.
pub(crate) fn as_text(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '\'']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

pub(crate) fn written(rows: impl IntoIterator<Item = Vec<String>>) -> Result<Vec<u8>, Error> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| writer.write_record(row)).map_err(Error::internal)?;
    writer.into_inner().map_err(Error::internal)
}
