//! CSV: a row for each track or segment.

use serde::Serialize;

use super::summary::as_text;
use crate::Answer;
use crate::analysis::Geometry;
use crate::vessels::{Kind, Status};

const COLUMNS: [&str; 26] = [
    "tip",
    "seed",
    "step",
    "bifurcation",
    "from_bifurcation",
    "segment",
    "tree",
    "parent",
    "status",
    "distance",
    "support",
    "start_x",
    "start_y",
    "end_x",
    "end_y",
    "length_px",
    "arc_chord_ratio",
    "mean_abs_curvature",
    "mean_width_px",
    "length_mm",
    "mean_width_mm",
    "kind",
    "kind_confidence",
    "eye",
    "name",
    "corrected",
];

#[derive(Serialize)]
struct Row(
    [Option<usize>; 8],
    Option<Status>,
    [Option<f64>; 12],
    Option<Kind>,
    Option<f64>,
    Option<usize>,
    Option<String>,
    bool,
);

pub(super) fn table(answer: &Answer) -> Result<Vec<u8>, csv::Error> {
    let mut writer =
        csv::WriterBuilder::new().has_headers(false).terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    for feature in answer.features.iter().filter(|feature| feature.properties.role.is_none()) {
        let (it, measured) = (&feature.properties, feature.properties.measurements.clone().unwrap_or_default());
        let (start, end) = match &feature.geometry {
            Geometry::LineString { coordinates } => (coordinates.first(), coordinates.last()),
            Geometry::Point { coordinates } => (None, Some(coordinates)),
        };
        writer.serialize(Row(
            [
                it.tip,
                it.seed,
                it.step.map(usize::from),
                it.bifurcation,
                it.from_bifurcation,
                it.segment,
                it.tree,
                it.parent,
            ],
            it.status,
            [
                it.distance,
                it.support,
                start.map(|at| at[0]),
                start.map(|at| at[1]),
                end.map(|at| at[0]),
                end.map(|at| at[1]),
                measured.length_px,
                measured.arc_chord_ratio,
                measured.mean_abs_curvature,
                measured.mean_width_px,
                measured.length_mm,
                measured.mean_width_mm,
            ],
            it.kind,
            it.kind_confidence,
            it.eye,
            it.name.as_deref().map(as_text),
            answer.is_corrected(),
        ))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}
