//! Shortest paths between anchors.

use std::f32::consts::PI;

use super::snap::Anchor;
use super::{KeptFronts, TrackingTuning};
use crate::cost::Pricing;
use crate::geometry::polyline::{self, Pose};
use crate::geometry::{GridPoint, Node};
use crate::marching::{Front, Goal, Leash, Scheme, Terrain, descend};
use crate::options::Options;
use crate::{Control, Error};

/// The smoothing of a path, in working pixels.
const SMOOTHING: f32 = 2.0;

impl Terrain for Pricing<'_> {
    fn costs(&self, first: Node, costs: &mut [f32]) {
        self.column(first, costs, |vesselness| self.cost(vesselness));
    }
}

/// A shortest path from a source to a goal.
pub(super) struct Path {
    /// The index of its source.
    pub source: usize,
    pub distance: f32,
    pub poses: Vec<Pose>,
}

/// One metric on one cost.
#[derive(Clone, Copy)]
pub(crate) struct Router<'a> {
    pub scheme: &'a Scheme,
    pub pricing: Pricing<'a>,
    /// Whether a front keeps to the vessels, away from its goals.
    pub is_leashed: bool,
    /// If fronts are to be kept for later requests: where, and the options that they then depend on.
    pub resume: Option<(&'a KeptFronts, &'a Options)>,
    pub tuning: &'a TrackingTuning,
    pub control: &'a Control,
}

impl Router<'_> {
    /// A leash as long as `pixels` of bare background.
    pub(super) fn leash(&self, pixels: f32) -> Leash {
        Leash { cheap: self.pricing.cost(self.tuning.cheap), length: pixels * self.scheme.metric.stiffness as f32 }
    }

    /// The path to each goal from its nearest source, in one run. `progress` hears the share of goals reached.
    pub(super) fn paths(
        &self,
        sources: &[Anchor],
        goals: &[Anchor],
        progress: &dyn Fn(f32),
    ) -> Result<Vec<Option<Path>>, Error> {
        let sites = |anchors: &[Anchor]| anchors.iter().map(|anchor| anchor.site).collect::<Vec<_>>();
        let kept = self.resume.map(|(fronts, options)| (fronts, (sites(sources), options.clone())));
        let mut front = kept.as_ref().and_then(|(fronts, key)| fronts.take(key)).unwrap_or_else(|| {
            let mut front = Front::new(self.scheme, self.is_leashed.then(|| self.leash(self.tuning.leash)));
            front.start(self.scheme, &self.pricing, &sites(sources));
            front
        });
        let goal = if kept.is_some() { Goal::Sites } else { Goal::Only };
        front.march(self.scheme, &self.pricing, goal(&sites(goals)), self.control, progress)?;
        let path = |goal| self.control.check().map(|()| self.path(&mut front, sources, goal));
        let paths = goals.iter().map(path).collect();
        if let Some((fronts, key)) = kept {
            fronts.keep(key, front);
        }
        paths
    }

    fn path(&self, front: &mut Front, sources: &[Anchor], goal: &Anchor) -> Option<Path> {
        let (arrival, distance) = front.arrival(goal.site)?;
        let descent = descend(front, self.scheme, arrival, |_| false)?;
        let start = descent.source?;
        let source = sources.iter().position(|source| source.site.holds(start))?;
        let mut poses = tidy(descent.poses, sources[source].at, goal.at);
        // In symmetric gear a path and the same driven in reverse are equally short.
        let free = sources[source].site.k.is_none() && goal.site.k.is_none();
        let ahead = |pair: &[Pose]| (pair[1].at - pair[0].at).dot(GridPoint::heading(pair[0].theta));
        if free && self.scheme.metric.reverse == 1.0 && poses.windows(2).map(ahead).sum::<f32>() < 0.0 {
            poses.iter_mut().for_each(|pose| pose.theta += PI);
        }
        Some(Path { source, distance, poses })
    }
}

/// A descent as a smooth, evenly spaced curve from `start` to `end`, which are near its ends but between the nodes.
pub(super) fn tidy(mut descent: Vec<Pose>, start: GridPoint, end: GridPoint) -> Vec<Pose> {
    /// The vertices over which each end's shift is spread, so that it leaves no hook.
    const EASING: usize = 5;
    descent.reverse();
    let mut poses = polyline::resample(&descent, 1.0);
    let Some(last) = poses.len().checked_sub(1) else { return poses };
    let (to_start, to_end, easing) = (start - poses[0].at, end - poses[last].at, EASING.min(last));
    for index in 0..easing {
        let share = 1.0 - index as f32 / easing as f32;
        poses[index].at = poses[index].at + to_start * share;
        poses[last - index].at = poses[last - index].at + to_end * share;
    }
    polyline::smooth(&mut poses, SMOOTHING);
    poses
}
