//! The measurements of whole trees.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::quantities::{ROWS, branching, weight};
use super::{Graph, Kind, Segment};
use crate::quantity::{Measurements, Quantity};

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
    /// `lines` has the measurements of each segment.
    pub fn totals(&self, lines: &[&Measurements]) -> Vec<TreeTotals> {
        let (forks, mut first) = (self.bifurcations(), 0);
        let tree = |segments: &[Segment]| {
            let own = first..first + segments.len();
            first = own.end;
            let forks = forks[own.clone()].iter().flatten();
            let angles: Vec<f64> = forks.filter_map(|fork| fork.get(branching::ANGLE.name)).collect();
            let mean_angle = (&branching::MEAN_ANGLE, Some(angles.iter().sum::<f64>() / angles.len() as f64));
            let parents: HashSet<usize> = segments.iter().filter_map(|it| it.parent).collect();
            TreeTotals {
                name: None,
                tree: segments[0].tree,
                kind: segments[0].line.kind.map(|verdict| verdict.kind),
                segments: segments.len(),
                bifurcations: angles.len(),
                tips: segments.len() - parents.len(),
                measurements: Measurements::of(joined(&lines[own]).chain([mean_angle])),
            }
        };
        self.segments.chunk_by(|a, b| a.tree == b.tree).map(tree).collect()
    }
}

/// The measurements of several lines as one, and then some `others`.
pub(crate) fn total_of(lines: &[&Measurements], others: Vec<(&'static Quantity, Option<f64>)>) -> Measurements {
    Measurements::of(joined(lines).chain(others))
}

fn joined(lines: &[&Measurements]) -> impl Iterator<Item = (&'static Quantity, Option<f64>)> {
    ROWS.iter().map(|row| {
        let values: Vec<_> = lines.iter().filter_map(|it| Some((it.get(row.quantity.name)?, weight(it)))).collect();
        (&row.quantity, (!values.is_empty()).then(|| (row.total)(&values)))
    })
}
