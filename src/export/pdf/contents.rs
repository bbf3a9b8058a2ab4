//! What the report for a person says.

use dicom_dictionary_std::tags;
use serde_json::Value;

use crate::analysis::Feature;
use crate::export::Label;
use crate::picture::DicomSource;
use crate::quantity::{Measurements, Quantity, unit};
use crate::subject::{Note, Sheet, Side};
use crate::vessels::quantities;
use crate::warning::Warning;
use crate::{Answer, Picture};

/// What one page has room for. The page says how many more there are.
const MOST_TABLES: usize = 2;
const MOST_ROWS: usize = 10;
const MOST_WARNINGS: usize = 8;

pub(super) struct Contents {
    pub title: &'static str,
    /// Whose picture it is, and when it was taken.
    pub source: Vec<(&'static str, String)>,
    pub tables: Vec<Table>,
    pub footnote: String,
    pub warnings: Vec<String>,
    /// Who corrected and verified it, and what made it.
    pub authors: Vec<(&'static str, String)>,
}

pub(super) struct Table {
    pub title: String,
    /// A name, a value, and what more is said of that.
    pub rows: Vec<[String; 3]>,
}

impl Contents {
    pub fn of(answer: &Answer, picture: &Picture, label: &Label) -> Self {
        let (specialist, sheets) = (answer.specialist(), answer.sheets());
        let of_sheets = specialist.quantities().unwrap_or_default().1;
        let mut tables: Vec<_> = sheets.iter().map(|sheet| table_of_sheet(*sheet, &of_sheets)).collect();
        tables.extend(answer.measurements.iter().map(|values| {
            let table = quantities::of_lines().chain(specialist.picture_quantities()).collect::<Vec<_>>();
            Table { title: "Whole picture".into(), rows: rows(&table, values, &[]) }
        }));
        tables.extend(table_of_tracks(answer));

        let mut footnote = Vec::new();
        if tables.len() > MOST_TABLES {
            footnote
                .push(format!("{} more tables did not fit; the other formats have them.", tables.len() - MOST_TABLES));
        }
        if !sheets.is_empty() {
            footnote.push("A range holds, 19 times in 20, the mean that many photographs would give.".into());
        }
        footnote.extend(sheets.iter().filter_map(|sheet| sheet.caveat()).take(1).map(String::from));
        tables.truncate(MOST_TABLES);
        Self {
            title: "Vessel report",
            source: source(picture, label),
            tables,
            footnote: footnote.join(" "),
            warnings: sentences(&answer.warnings),
            authors: authors(answer),
        }
    }
}

pub(super) fn sentences(warnings: &[Warning]) -> Vec<String> {
    let sentence = |it: &Warning| match it.eye {
        Some(eye) => format!("Eye {eye}: {}.", it.detail),
        None => format!("{}.", it.detail),
    };
    shortened(warnings.iter().map(sentence).collect(), MOST_WARNINGS, |text| text)
}

fn shortened<T>(mut items: Vec<T>, most: usize, last: impl Fn(String) -> T) -> Vec<T> {
    if items.len() > most {
        let more = items.split_off(most - 1).len();
        items.push(last(format!("and {more} more")));
    }
    items
}

pub(super) fn source(picture: &Picture, label: &Label) -> Vec<(&'static str, String)> {
    let text = |tag| picture.dicom.as_deref().map(|source: &DicomSource| source.text(tag)).unwrap_or_default();
    let (time, frame) = (text(tags::STUDY_TIME), picture.frame.map(|frame| format!("frame {frame}")));
    let time = time.get(..2).zip(time.get(2..4)).map(|(hour, minute)| format!("{hour}:{minute}"));
    let entries = [
        ("Patient", person(&text(tags::PATIENT_NAME))),
        ("Patient ID", joined([text(tags::PATIENT_ID), text(tags::ISSUER_OF_PATIENT_ID)], ", from ")),
        ("Born", date(&text(tags::PATIENT_BIRTH_DATE))),
        ("Study date", joined([date(&text(tags::STUDY_DATE)), time.unwrap_or_default()], " ")),
        ("Accession", text(tags::ACCESSION_NUMBER)),
        ("Image", joined(label.name.clone().into_iter().chain([label.image.clone()]).chain(frame), ", ")),
    ];
    entries.into_iter().filter(|entry| !entry.1.is_empty()).collect()
}

pub(super) fn joined(parts: impl IntoIterator<Item = String>, between: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(between)
}

/// The family name, a comma and the rest, in each of the scripts that DICOM has it in.
fn person(name: &str) -> String {
    let written = |name: &str| {
        let (family, rest) = name.split_once('^').unwrap_or((name, ""));
        joined([family.into(), joined(rest.split('^').map(String::from), " ")], ", ")
    };
    joined(name.split('=').map(written), " / ")
}

fn date(digits: &str) -> String {
    if digits.len() == 8 && digits.is_ascii() {
        [&digits[..4], &digits[4..6], &digits[6..]].join("-")
    } else {
        digits.into()
    }
}

fn authors(answer: &Answer) -> Vec<(&'static str, String)> {
    let corrected = match (answer.is_corrected(), &answer.corrected_by[..]) {
        (false, _) => "Not corrected: this is the automatic result".into(),
        (true, []) => "A grader whose name was not kept".into(),
        (true, names) => names.join("; "),
    };
    let verified = answer.verified.as_ref().map_or("Not verified".into(), |it| {
        format!("{}, {} UTC", it.name, it.at.get(..16).unwrap_or(&it.at).replace('T', " "))
    });
    let revision = answer.revision.map(|number| format!("revision {number}")).unwrap_or_default();
    let made_by = joined([answer.provenance().sentence(), revision], "; ");
    vec![("Corrected by", corrected), ("Verified by", verified), ("Made by", made_by)]
}

fn table_of_sheet(sheet: &dyn Sheet, table: &[&Quantity]) -> Table {
    let side = sheet.side().map_or("Unknown", |side| if side == Side::Left { "Left" } else { "Right" });
    let quality = sheet.notes().into_iter().find_map(|note| match note {
        Note::Text(name, text) if name.0 == "quality" => Some(format!(": quality {text}")),
        _ => None,
    });
    let title = format!("{side} {}{}", sheet.of(), quality.unwrap_or_default());
    Table { title, rows: rows(table, sheet.measurements(), &sheet.cells()) }
}

/// The few that a page shows first, each in its best unit. `cells` may hold the ends of their intervals.
fn rows(table: &[&Quantity], values: &Measurements, cells: &[(String, Value)]) -> Vec<[String; 3]> {
    let row = |alike: &[&Quantity]| {
        let Some((it, value)) = best(alike, values) else {
            return [alike[0].label.into(), "–".into(), String::new()];
        };
        let end = |end: &str| cells.iter().find(|cell| cell.0 == format!("{}_{end}", it.name))?.1.as_f64();
        let ends = end("low").zip(end("high"));
        let range = ends.map(|(low, high)| format!("{} to {}", digits(it, low), with_unit(it, high)));
        [it.label.into(), with_unit(it, value), range.unwrap_or_default()]
    };
    table.chunk_by(|a, b| a.code == b.code).filter(|alike| alike[0].headline.is_some()).map(row).collect()
}

fn best<'a>(alike: &[&'a Quantity], values: &Measurements) -> Option<(&'a Quantity, f64)> {
    alike.iter().rev().find_map(|it| Some((*it, values.get(it.name)?)))
}

/// Clicked tracks, and the lines of an answer that has no trees.
fn table_of_tracks(answer: &Answer) -> Option<Table> {
    let table: Vec<_> = quantities::of_lines().collect();
    let row = |(index, it): (usize, &Feature)| {
        let it = &it.properties;
        let values = it.measurements.as_ref().filter(|_| it.track.is_some() || answer.trees.is_none())?;
        let mut cells = rows(&table, values, &[]).into_iter();
        let [length, width] = [cells.next()?, cells.next()?].map(|[_, value, _]| value);
        let worst = it.narrowings.iter().flatten().map(|it| it.percent()).reduce(f64::max);
        let narrowed = worst.map(|percent| format!(", narrowed {percent:.0}%")).unwrap_or_default();
        let name = it.name.clone().unwrap_or_else(|| format!("Track {index}"));
        Some([name, format!("{length} long"), format!("{width} wide{narrowed}")])
    };
    let rows: Vec<_> = answer.features.iter().enumerate().filter_map(row).collect();
    let rows = shortened(rows, MOST_ROWS, |text| [text, String::new(), String::new()]);
    (!rows.is_empty()).then(|| Table { title: "Tracks".into(), rows })
}

fn digits(quantity: &Quantity, value: f64) -> String {
    let value = if quantity.unit.0 == unit::SHARE.0 { 100.0 * value } else { value };
    format!("{value:.*}", quantity.headline.map_or(quantity.decimals.max(0) as usize, usize::from))
}

fn with_unit(quantity: &Quantity, value: f64) -> String {
    match (digits(quantity, value), quantity.unit.0) {
        (digits, unit) if [unit::RATIO.0, unit::COUNT.0, unit::NONE.0].contains(&unit) => digits,
        (digits, unit) if [unit::SHARE.0, unit::PERCENT.0].contains(&unit) => digits + "%",
        (digits, unit) => format!("{digits} {unit}"),
    }
}
