//! CSV: a row for each track or segment.

use serde_json::json;

use super::columns::{OF_LINES, Row, as_text, in_order, of_narrowings, written};
use crate::analysis::{Feature, Geometry};
use crate::vessels::{Stenosis, quantities};
use crate::{Answer, Error};

pub(super) fn table(answer: &Answer) -> Result<Vec<u8>, Error> {
    let numbers = quantities::of_lines().map(|quantity| quantity.name.into()).chain(of_narrowings());
    let columns = in_order(OF_LINES, numbers.chain(["warnings".into(), "track".into()]));
    let warnings = answer.warnings.iter().map(|warning| json!(warning.code)).collect();
    let shared = Row::default()
        .with([("corrected", answer.is_corrected().into()), ("warnings", warnings)])
        .with_provenance(&answer.provenance());
    let lines = answer.features.iter().filter(|feature| feature.properties.role.is_none());
    written([columns.clone()].into_iter().chain(lines.map(|line| row(shared.clone(), line).in_columns(&columns))))
}

fn row(shared: Row, Feature { geometry, properties: it, .. }: &Feature) -> Row {
    let (start, end) = match geometry {
        Geometry::LineString { coordinates } => (coordinates.first(), coordinates.last()),
        Geometry::Point { coordinates } => (None, Some(coordinates)),
    };
    shared.with_numbers(it.measurements.as_ref()).with_narrowing(Stenosis::worst(it.narrowings.iter().flatten())).with(
        [
            ("tip", json!(it.tip)),
            ("seed", json!(it.seed)),
            ("step", json!(it.step)),
            ("bifurcation", json!(it.bifurcation)),
            ("from_bifurcation", json!(it.from_bifurcation)),
            ("segment", json!(it.segment)),
            ("tree", json!(it.tree)),
            ("parent", json!(it.parent)),
            ("status", json!(it.status)),
            ("distance", json!(it.distance)),
            ("support", json!(it.support)),
            ("start_x", json!(start.map(|at| at[0]))),
            ("start_y", json!(start.map(|at| at[1]))),
            ("end_x", json!(end.map(|at| at[0]))),
            ("end_y", json!(end.map(|at| at[1]))),
            ("kind", json!(it.kind)),
            ("kind_confidence", json!(it.kind_confidence)),
            ("eye", json!(it.eye)),
            ("track", json!(it.track.is_some().then_some(true))),
            ("name", json!(it.name.as_deref().map(as_text))),
        ],
    )
}
