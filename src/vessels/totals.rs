//! The measurements of whole trees.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{Graph, Kind, Measurements, Segment, rounded};

/// The totals of one tree. Its means are weighted by the length of its segments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct TreeTotals {
    pub tree: usize,
    pub segments: usize,
    pub bifurcations: usize,
    pub tips: usize,
    /// On a retina, the kind of its first segment.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    pub measurements: Measurements,
    /// In a stored tracing, what a grader has called it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

impl Graph {
    /// `measurements` are those of each segment.
    pub fn totals(&self, measurements: impl Iterator<Item = Measurements>) -> Vec<TreeTotals> {
        let with_angle = |(measured, branching_angle_deg)| Measurements { branching_angle_deg, ..measured };
        let measured: Vec<_> =
            self.segments.iter().zip(measurements.zip(self.branching_angles()).map(with_angle)).collect();
        measured.chunk_by(|a, b| a.0.tree == b.0.tree).map(totals).collect()
    }
}

/// Of one tree's segments.
fn totals(segments: &[(&Segment, Measurements)]) -> TreeTotals {
    type Member = fn(&Measurements) -> Option<f64>;
    let measured = || segments.iter().map(|segment| &segment.1);
    let sum = |member: Member| measured().filter_map(member).reduce(|a, b| a + b);
    let mean = |member: Member, decimals| {
        let weighed = measured().filter_map(|it| Some((member(it)?, it.length_px.unwrap_or(1.0))));
        let (sum, weight) =
            weighed.fold((0.0, 0.0), |(sum, total), (value, weight)| (sum + value * weight, total + weight));
        (weight > 0.0).then(|| rounded(sum / weight, decimals))
    };
    let bifurcations = measured().filter(|it| it.branching_angle_deg.is_some()).count();
    let parents: HashSet<usize> = segments.iter().filter_map(|it| it.0.parent).collect();
    TreeTotals {
        name: None,
        tree: segments[0].0.tree,
        kind: segments[0].0.line.kind.map(|verdict| verdict.kind),
        segments: segments.len(),
        bifurcations,
        tips: segments.len() - parents.len(),
        measurements: Measurements {
            length_px: sum(|it| it.length_px).map(|sum| rounded(sum, 2)),
            arc_chord_ratio: mean(|it| it.arc_chord_ratio, 4),
            mean_abs_curvature: mean(|it| it.mean_abs_curvature, 6),
            mean_width_px: mean(|it| it.mean_width_px, 2),
            length_mm: sum(|it| it.length_mm).map(|sum| rounded(sum, 5)),
            mean_width_mm: mean(|it| it.mean_width_mm, 5),
            branching_angle_deg: None,
            mean_branching_angle_deg: sum(|it| it.branching_angle_deg).map(|sum| rounded(sum / bifurcations as f64, 1)),
        },
    }
}
