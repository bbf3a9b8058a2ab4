//! Tracks and graphs as the Features of an answer.

use rayon::prelude::*;

use super::answer::{Feature, Properties, Role};
use crate::geometry::{Frame, GridPoint};
use crate::picture::Spacing;
use crate::quantity::rounded;
use crate::tracking::Track;
use crate::vessels::{Graph, Line, Narrowing, Segment, Status};

/// All that turning lines into Features needs to know of their picture.
#[derive(Clone, Copy)]
pub(super) struct Describer {
    pub frame: Frame,
    pub spacing: Option<Spacing>,
}

impl Describer {
    /// The outline of a line, with `label` and all that can be measured.
    fn line(self, line: &Line, narrowings: &[Narrowing], label: Properties) -> Feature {
        let (measurements, narrowings) = line.measure(self.frame, self.spacing, narrowings);
        let properties = Properties {
            status: Some(line.status),
            kind: line.kind.map(|verdict| verdict.kind),
            kind_confidence: line.kind.map(|verdict| rounded(verdict.confidence, 3)),
            support: Some(rounded(line.support, 3)),
            measurements: Some(measurements),
            narrowings: Some(narrowings),
            ..label
        };
        Feature::outline(properties)
    }

    /// A Feature for each track. `label` gets the indices of its goal and, if that was reached, of its source.
    pub fn tracks(self, tracks: &[Track], label: impl Fn(usize, Option<usize>) -> Properties + Sync) -> Vec<Feature> {
        let feature = |(index, track): (usize, &Track)| match track {
            Track::Found { source, distance, line } => {
                let label = Properties { distance: Some(rounded(*distance, 6)), ..label(index, Some(*source)) };
                let mut feature = self.line(line, &line.narrowings(self.frame.pixel_size()), label);
                feature.fill_in(line, self.frame);
                feature
            }
            Track::Unreachable(goal) => {
                Feature::point(*goal, Properties { status: Some(Status::Unreachable), ..label(index, None) })
            }
        };
        tracks.par_iter().enumerate().map(feature).collect()
    }

    /// The outline of each segment, then the landmarks. `eye` tells which of several a point lies in.
    pub fn graph(
        self,
        graph: &Graph,
        hubs: &[GridPoint],
        eye: &(dyn Fn(GridPoint) -> Option<usize> + Sync),
    ) -> Vec<Feature> {
        let children = graph.children();
        let line = |(index, Segment { line, number, tree, parent, .. }): (usize, &Segment)| {
            let (segment, parent) = (Some(*number), parent.map(|parent| graph.segments[parent].number));
            let (eye, narrowings) = (eye(line.poses[0].at), graph.narrowings(index, &children));
            self.line(
                line,
                &narrowings,
                Properties { segment, tree: Some(*tree), parent, eye, ..Properties::default() },
            )
        };
        let mut features: Vec<Feature> = graph.segments.par_iter().enumerate().map(line).collect();
        let mut mark = |role, at, tree, measurements| {
            let properties = Properties { role: Some(role), tree, eye: eye(at), measurements, ..Properties::default() };
            features.push(Feature::point(self.frame.to_image(at), properties));
        };
        hubs.iter().for_each(|&at| mark(Role::Disc, at, None, None));
        for (index, (segment, measurements)) in graph.segments.iter().zip(graph.bifurcations()).enumerate() {
            let (tree, poses) = (Some(segment.tree), &segment.line.poses);
            if index == 0 || graph.segments[index - 1].tree != segment.tree {
                mark(Role::Seed, poses[0].at, tree, None);
            }
            let is_parent = graph.segments.get(index + 1).is_some_and(|next| next.parent == Some(index));
            if let Some(role) = measurements.as_ref().map(|_| Role::Bifurcation).or((!is_parent).then_some(Role::Tip)) {
                mark(role, poses[poses.len() - 1].at, tree, measurements);
            }
        }
        graph.crossings.iter().for_each(|&at| mark(Role::Crossing, at, None, None));
        features
    }
}
