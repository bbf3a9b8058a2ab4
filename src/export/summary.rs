//! CSV for a study: a row for each eye, or one for a picture that is no retina or could not be read.

use serde_json::{Value, json};

use super::Label;
use crate::Error;
use crate::analysis::Digest;

/// The columns between `image` and `warnings`, each with its place in an eye.
const COLUMNS: [(&str, &str); 24] = [
    ("eye", "/index"),
    ("side", "/side"),
    ("quality", "/quality/grade"),
    ("quality_reasons", "/quality/reasons"),
    ("disc_x", "/disc/x"),
    ("disc_y", "/disc/y"),
    ("disc_radius", "/disc/radius"),
    ("fovea_x", "/fovea/x"),
    ("fovea_y", "/fovea/y"),
    ("avr", "/measurements/avr"),
    ("crae_px", "/measurements/crae_px"),
    ("crve_px", "/measurements/crve_px"),
    ("crae_um", "/measurements/crae_um"),
    ("crve_um", "/measurements/crve_um"),
    ("micrometres_from", "/micrometres_from"),
    ("arteries_used", "/measurements/arteries_used"),
    ("veins_used", "/measurements/veins_used"),
    ("artery_tortuosity", "/measurements/artery_tortuosity"),
    ("vein_tortuosity", "/measurements/vein_tortuosity"),
    ("artery_tortuosity_density", "/measurements/artery_tortuosity_density"),
    ("vein_tortuosity_density", "/measurements/vein_tortuosity_density"),
    ("fractal_dimension", "/measurements/fractal_dimension"),
    ("vessel_density", "/measurements/vessel_density"),
    ("calibre_segments", "/calibre_segments"),
];

pub(crate) fn header() -> Result<Vec<u8>, Error> {
    let names = ["image"].into_iter().chain(COLUMNS.map(|column| column.0)).chain([
        "warnings",
        "subject",
        "corrected",
        "name",
        "error",
    ]);
    written(vec![names.map(String::from).collect()])
}

/// The rows of one image, from its answer or from why it has none.
pub(crate) fn rows(label: &Label, outcome: Result<&Digest, &str>) -> Result<Vec<u8>, Error> {
    let about = outcome.map(|it| [it.subject.to_string(), it.corrected.to_string()]).unwrap_or_default();
    let texts = [label.name.as_deref(), outcome.err()].map(|text| as_text(text.unwrap_or_default()));
    let row = |index: usize, eye: Value| {
        let warnings =
            outcome.iter().flat_map(|answer| &answer.warnings).filter(|it| it.eye.is_none_or(|eye| eye == index));
        let warnings = warnings.map(|warning| warning.code.as_str()).collect::<Vec<_>>().join(" ");
        let numbers = COLUMNS.iter().map(|(_, place)| eye.pointer(place).map_or_else(String::new, cell));
        [as_text(&label.image)]
            .into_iter()
            .chain(numbers)
            .chain([warnings])
            .chain(about.clone())
            .chain(texts.clone())
            .collect()
    };
    let eyes = outcome.iter().flat_map(|answer| &answer.eyes).enumerate().map(|(index, eye)| {
        let mut eye = json!(eye);
        eye["index"] = index.into();
        row(index, eye)
    });
    let rows: Vec<Vec<String>> = eyes.collect();
    written(if rows.is_empty() { vec![row(0, Value::Null)] } else { rows })
}

/// A user's text as a cell. An apostrophe keeps a spreadsheet from taking it for a formula.
pub(crate) fn as_text(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '\'']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

fn cell(value: &Value) -> String {
    match value {
        Value::String(word) => word.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        number => number.to_string(),
    }
}

fn written(rows: Vec<Vec<String>>) -> Result<Vec<u8>, Error> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row)).map_err(Error::internal)?;
    writer.into_inner().map_err(Error::internal)
}
