//! What the report of a comparison says.

use super::contents::{Contents, Table, joined, sentences, source};
use crate::comparison::{PercentChange, Registered};
use crate::export::Label;
use crate::{Comparison, Picture};

pub(super) fn contents(comparison: &Comparison, pictures: [&Picture; 2], labels: &[Label; 2]) -> Contents {
    let [earlier, later] = [0, 1].map(|side| source(pictures[side], &labels[side]));
    let is_of_patient = |entry: &(&str, String)| {
        ["Patient", "Patient ID", "Born"].contains(&entry.0) && earlier.contains(entry) && later.contains(entry)
    };
    let rest = |entries: &[(&str, String)]| {
        joined(entries.iter().filter(|it| !is_of_patient(it)).map(|it| it.1.clone()), "; ")
    };
    let mut source: Vec<_> = later.iter().filter(|it| is_of_patient(it)).cloned().collect();
    source.extend([("Before", rest(&earlier)), ("After", rest(&later))]);
    let (tables, footnote) = match &comparison.registration {
        Registered::Ok { overlap, .. } => (tables(comparison, *overlap), FOOTNOTE.into()),
        Registered::Failed { reason, .. } => {
            (vec![Table { title: format!("Not compared. {reason}."), rows: Vec::new() }], String::new())
        }
    };
    let tracings = [("Tracing before", &comparison.before), ("Tracing after", &comparison.after)].map(|(name, it)| {
        let revision = it.revision.map(|number| format!("revision {number}")).unwrap_or_default();
        let origin = if it.corrected { "Corrected" } else { "Automatic" };
        (name, joined([origin.into(), revision, format!("method {}", it.provenance.method)], ", "))
    });
    let authors = tracings.into_iter().chain([("Made by", comparison.provenance.sentence())]).collect();
    Contents {
        title: "Comparison of two visits",
        source,
        tables,
        footnote,
        warnings: sentences(&comparison.warnings),
        authors,
    }
}

const FOOTNOTE: &str = "If nothing has changed, a range holds 0 about 19 times in 20, so one vessel in 20 is coloured by \
    chance. A change of tortuosity is that of the amount by which arc over chord exceeds 1.";

fn tables(comparison: &Comparison, overlap: f64) -> Vec<Table> {
    let row = |(name, change): (&str, Option<PercentChange>)| {
        let name = name[..1].to_uppercase() + &name[1..].replace('_', " ");
        let Some(PercentChange { percent, interval: [low, high] }) = change else {
            return [name, "–".into(), String::new()];
        };
        [name, format!("{percent:+.1}%"), format!("{low:+.1} to {high:+.1}%")]
    };
    let changes = comparison.changes.iter().flat_map(|it| it.all()).map(row).collect();
    let counts = [
        ("Overlap", format!("{:.0}%", 100.0 * overlap)),
        ("In both", comparison.features.len().to_string()),
        ("Only before", comparison.only_before.len().to_string()),
        ("Only after", comparison.only_after.len().to_string()),
        ("Of another kind", comparison.kind_differs.len().to_string()),
    ];
    let counts = counts.into_iter().map(|(name, value)| [name.into(), value, String::new()]).collect();
    vec![
        Table { title: "Change of the eye".into(), rows: changes },
        Table { title: "Stretches of vessel".into(), rows: counts },
    ]
}
