//! CSV: a row for the eye's arteries, one for its veins, and one for each stretch.

use serde_json::{Value, json};

use crate::comparison::{MatchedStretch, PercentChange};
use crate::export::columns::{Row, as_text, written};
use crate::{Comparison, Error};

const COLUMNS: &str = "of stretch kind kind_before width_percent width_low width_high tortuosity_percent tortuosity_low \
    tortuosity_high length_px start_x start_y end_x end_y segments_before segments_after before before_revision after \
    after_revision status reason overlap error_px warnings version method networks";

pub(super) fn table(comparison: &Comparison) -> Result<Vec<u8>, Error> {
    let Comparison { before, after, registration, changes, .. } = comparison;
    let registration = json!(registration);
    let shared = Row::default().with_provenance(&comparison.provenance).with([
        ("before", as_text(&before.image).into()),
        ("before_revision", json!(before.revision)),
        ("after", as_text(&after.image).into()),
        ("after_revision", json!(after.revision)),
        ("warnings", comparison.warnings.iter().map(|it| json!(it.code)).collect()),
    ]);
    let shared =
        shared.with(["status", "reason", "overlap", "error_px"].map(|name| (name, registration[name].clone())));
    let it = changes.clone().unwrap_or_default();
    let of_eye = [("artery", [it.artery_width, it.artery_tortuosity]), ("vein", [it.vein_width, it.vein_tortuosity])]
        .map(|(kind, changes)| shared.clone().with([("of", json!("eye")), ("kind", json!(kind))]).with(cells(changes)));
    let lists = [
        ("stretch", &comparison.features),
        ("only-before", &comparison.only_before),
        ("only-after", &comparison.only_after),
    ];
    let of_stretches =
        lists.into_iter().flat_map(|(of, list)| list.iter().enumerate().map(move |(index, it)| (of, index, it)));
    let of_stretches = of_stretches
        .map(|(of, index, it)| row(shared.clone().with([("of", json!(of)), ("stretch", json!(index))]), it));
    let columns: Vec<String> = COLUMNS.split(' ').map(String::from).collect();
    written(
        [columns.clone()].into_iter().chain(of_eye.into_iter().chain(of_stretches).map(|row| row.in_columns(&columns))),
    )
}

fn cells(changes: [Option<PercentChange>; 2]) -> impl Iterator<Item = (String, Value)> {
    let known = ["width", "tortuosity"].into_iter().zip(changes).filter_map(|(name, it)| Some((name, it?)));
    known.flat_map(|(name, PercentChange { percent, interval: [low, high] })| {
        [("percent", percent), ("low", low), ("high", high)]
            .map(|(part, value)| (format!("{name}_{part}"), json!(value)))
    })
}

fn row(shared: Row, stretch: &MatchedStretch) -> Row {
    let (it, [_, vertices]) = (&stretch.properties, stretch.vertices());
    let [start, end] = [vertices.first(), vertices.last()].map(|at| json!(at));
    shared.with(cells([it.changes.width, it.changes.tortuosity])).with([
        ("kind", json!(it.kind)),
        ("kind_before", json!(it.before.as_ref().map(|it| it.kind))),
        ("length_px", json!(it.length_px)),
        ("start_x", start[0].clone()),
        ("start_y", start[1].clone()),
        ("end_x", end[0].clone()),
        ("end_y", end[1].clone()),
        ("segments_before", json!(it.before.as_ref().map(|it| &it.segments))),
        ("segments_after", json!(it.after.as_ref().map(|it| &it.segments))),
    ])
}
