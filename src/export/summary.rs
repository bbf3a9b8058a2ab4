//! CSV for a study: a row for each sheet of a picture, such as an eye, or one if it has none or could not be read.

use std::sync::LazyLock;

use serde_json::json;

use super::Label;
use super::columns::{OF_SUMMARY, Row, as_text, in_order, of_narrowings, written};
use crate::Error;
use crate::analysis::{Digest, Provenance, picture_quantities, sheet_columns};
use crate::subject::Sheet;
use crate::vessels::quantities;

const OF_STUDY: [&str; 4] = ["study_uid", "series_uid", "instance_uid", "study_date"];
const OF_SIGNATURE: [&str; 2] = ["verified_by", "verified_at"];

pub(crate) static COLUMNS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let of_pictures = quantities::of_lines().chain(picture_quantities()).map(|it| it.name.into());
    let of_studies = OF_STUDY.into_iter().chain(OF_SIGNATURE).map(String::from);
    in_order(OF_SUMMARY, sheet_columns().into_iter().chain(of_pictures).chain(of_narrowings()).chain(of_studies))
});

pub(crate) fn header() -> Result<Vec<u8>, Error> {
    written([COLUMNS.clone()])
}

/// A row that is empty but for a provenance.
pub(crate) fn provenance_cells(provenance: Option<&Provenance>) -> Vec<String> {
    provenance.into_iter().fold(Row::default(), Row::with_provenance).in_columns(&COLUMNS)
}

/// The rows of one image, from its answer or from why it has none.
pub(crate) fn rows(label: &Label, outcome: Result<&Digest, &str>) -> Result<Vec<u8>, Error> {
    written(cells(label, outcome))
}

/// The same, before they are written.
pub(crate) fn cells(label: &Label, outcome: Result<&Digest, &str>) -> Vec<Vec<String>> {
    let texts = [("image", Some(&*label.image)), ("name", label.name.as_deref()), ("error", outcome.err())];
    let shared = Row::default().with(texts.map(|(column, text)| (column, json!(text.map(as_text)))));
    let study = label.study.uids.iter().chain([&label.study.date]).map(|it| json!(it.as_deref().map(as_text)));
    let shared = shared.with(OF_STUDY.into_iter().zip(study));
    let Ok(digest) = outcome else { return vec![shared.in_columns(&COLUMNS)] };
    let signed = digest.verified.iter().flat_map(|it| [json!(as_text(&it.name)), json!(it.at)]);
    let shared = shared
        .with([("subject", json!(digest.subject)), ("corrected", json!(digest.corrected))])
        .with(OF_SIGNATURE.into_iter().zip(signed))
        .with_numbers(digest.measurements.as_ref())
        .with_narrowing(digest.narrowing.as_ref())
        .with_provenance(&digest.provenance);
    let row = |index: usize| {
        let warnings = digest.warnings.iter().filter(|it| it.eye.is_none_or(|part| part == index));
        shared.clone().with([("warnings", warnings.map(|warning| json!(warning.code)).collect())])
    };
    let of_sheet = |(index, sheet): (usize, &&dyn Sheet)| {
        row(index).with([(sheet.of(), index.into())]).with(sheet.cells()).with_numbers(Some(sheet.measurements()))
    };
    let sheets = digest.sheets();
    let rows = sheets.iter().enumerate().map(of_sheet).chain(sheets.is_empty().then(|| row(0)));
    rows.map(|row| row.in_columns(&COLUMNS)).collect()
}
