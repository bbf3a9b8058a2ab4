//! A line that someone clicked. It stands beside the trees, so that measuring a vessel never changes a picture's numbers.

use super::Tracing;
use crate::analysis::Feature;
use crate::analysis::answer::Route;
use crate::analysis::features::Describer;
use crate::vessels::{Graph, Segment, TreeTotals};

/// An answer shows it as a tree of one segment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    pub route: Route,
    /// Of that segment alone. It keeps its own frame, since tracing anew may give the trees another.
    pub graph: Graph,
}

impl Track {
    pub fn segment(&self) -> &Segment {
        &self.graph.segments[0]
    }

    /// The outline of its line, then its seed and its tip; and its totals.
    pub(super) fn describe(&self, tracing: &Tracing) -> (Vec<Feature>, Vec<TreeTotals>) {
        let frame = self.graph.frame;
        let eye = |at| tracing.findings.part_at(tracing.graph.frame.to_grid(frame.to_image(at)));
        let mut features = Describer { frame, spacing: tracing.spacing }.graph(&self.graph, &[], &eye);
        features[0].properties.track = Some(self.route.clone().into());
        let totals = self.graph.totals(features[0].properties.measurements.as_ref().as_slice());
        (features, totals)
    }
}
