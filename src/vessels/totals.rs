//! The measurements of whole trees.

use serde::{Deserialize, Serialize};

use super::{Graph, Kind, Measurements, Segment, rounded};
use crate::picture::Spacing;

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
}

impl Graph {
    pub fn totals<'a>(&'a self, spacing: Option<Spacing>) -> Vec<TreeTotals> {
        let measure = |(segment, branching_angle_deg): (&'a Segment, _)| {
            (segment, Measurements { branching_angle_deg, ..segment.line.measure(self.frame, spacing) })
        };
        let measured: Vec<_> = self.segments.iter().zip(self.branching_angles()).map(measure).collect();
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
    TreeTotals {
        tree: segments[0].0.tree,
        kind: segments[0].0.line.kind.map(|verdict| verdict.kind),
        segments: segments.len(),
        bifurcations,
        tips: segments.len() - bifurcations,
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
