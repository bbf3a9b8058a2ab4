//! Shortest paths between anchors.

use std::f32::consts::PI;

use super::snap::Anchor;
use super::{KeptFronts, Kinds, TrackingTuning};
use crate::cost::Pricing;
use crate::geometry::polyline::{self, Pose};
use crate::geometry::{GridPoint, Node, Sectors};
use crate::marching::{Costs, Front, Goal, Leash, Scheme, Site, Terrain, descend, race};
use crate::options::{KindRule, Options};
use crate::{Control, Error};

impl Terrain for Pricing<'_> {
    fn brick(&self, corner: Node) -> Costs {
        self.cube(corner)
    }

    fn lines(&self) -> Option<&Sectors> {
        Some(&self.faint.sectors)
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
    /// On a retina, the costs of the two kinds, and which of them a track may have.
    pub kinds: Option<&'a Kinds<'a>>,
    pub rule: KindRule,
    /// Whether a front keeps to the vessels, away from its goals.
    pub is_leashed: bool,
    /// If fronts are to be kept for later requests: where, and the options that they then depend on.
    pub resume: Option<(&'a KeptFronts, &'a Options)>,
    pub tuning: &'a TrackingTuning,
    pub control: &'a Control,
}

/// A front, and what it was started with.
struct Runner<'a> {
    kind: Option<usize>,
    pricing: Pricing<'a>,
    /// The indices of its sources.
    sources: Vec<usize>,
    front: Front,
}

impl<'a> Router<'a> {
    /// The cost for one kind, or for any.
    pub(super) fn pricing_of(&self, kind: Option<usize>) -> Pricing<'a> {
        Pricing { preference: self.kinds.zip(kind).map(|(kinds, kind)| &kinds.preferences[kind]), ..self.pricing }
    }

    /// The costs of the kinds, if a track must keep to one.
    pub(super) fn heeded_kinds(&self) -> Option<&Kinds<'_>> {
        self.kinds.filter(|_| self.rule != KindRule::Any)
    }

    /// A leash as long as `pixels` of bare background.
    pub(super) fn leash(&self, pixels: f32) -> Leash {
        let [cheap, faint] = [self.tuning.cheap, self.pricing.faint.least].map(|least| self.pricing.cost(least));
        Leash { cheap, faint, length: pixels * self.scheme.metric.stiffness as f32 }
    }

    /// The path to each goal from its nearest source, in one run. `progress` hears the share of goals reached.
    pub(super) fn paths(
        &self,
        sources: &[Anchor],
        goals: &[Anchor],
        progress: &dyn Fn(f32),
    ) -> Result<Vec<Option<Path>>, Error> {
        let starts = match self.heeded_kinds() {
            Some(kinds) => [Some(0), Some(1)].into_iter().zip(kinds.sources(self.rule, sources, goals)).collect(),
            None => vec![(None, (0..sources.len()).collect::<Vec<_>>())],
        };
        let sites = |own: &[usize]| own.iter().map(|&source| sources[source].site).collect::<Vec<_>>();
        let runner = |(kind, own): (Option<usize>, Vec<usize>)| {
            let pricing = self.pricing_of(kind);
            let kept = self.resume.and_then(|(fronts, options)| fronts.take(&(sites(&own), kind, options.clone())));
            let front = kept.unwrap_or_else(|| {
                let mut front = Front::new(self.scheme, self.is_leashed.then(|| self.leash(self.tuning.leash)));
                front.start(self.scheme, &pricing, &sites(&own));
                front
            });
            Runner { kind, pricing, sources: own, front }
        };
        let mut runners: Vec<Runner> = starts.into_iter().filter(|start| !start.1.is_empty()).map(runner).collect();
        let (goal, wanted): (_, Vec<Site>) = (
            if self.resume.is_some() { Goal::Sites } else { Goal::Only },
            goals.iter().map(|goal| goal.site).collect(),
        );
        let fronts = runners.iter_mut().map(|runner| (&mut runner.front, &runner.pricing as &dyn Terrain)).collect();
        race(fronts, self.scheme, goal(&wanted), self.control, progress)?;
        let path = |goal| self.control.check().map(|()| self.path(&mut runners, sources, goal));
        let paths = goals.iter().map(path).collect();
        if let Some((fronts, options)) = self.resume {
            runners.into_iter().for_each(|it| fronts.keep((sites(&it.sources), it.kind, options.clone()), it.front));
        }
        paths
    }

    fn path(&self, runners: &mut [Runner], sources: &[Anchor], goal: &Anchor) -> Option<Path> {
        let arrivals = runners.iter_mut().filter_map(|runner| Some((runner.front.arrival(goal.site)?, runner)));
        let ((arrival, distance), runner) = arrivals.min_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
        let descent = descend(&mut runner.front, self.scheme, arrival, |_| false)?;
        let start = descent.source?;
        let source = runner.sources.iter().copied().find(|&source| sources[source].site.holds(start))?;
        let mut poses = tidy(descent.poses, sources[source].at, goal.at, self.tuning);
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
pub(super) fn tidy(mut descent: Vec<Pose>, start: GridPoint, end: GridPoint, tuning: &TrackingTuning) -> Vec<Pose> {
    descent.reverse();
    let mut poses = polyline::resample(&descent, 1.0);
    let Some(last) = poses.len().checked_sub(1) else { return poses };
    let (to_start, to_end, easing) =
        (start - poses[0].at, end - poses[last].at, (tuning.path_easing as usize).max(1).min(last));
    for index in 0..easing {
        let share = 1.0 - index as f32 / easing as f32;
        poses[index].at = poses[index].at + to_start * share;
        poses[last - index].at = poses[last - index].at + to_end * share;
    }
    polyline::smooth(&mut poses, tuning.path_smoothing);
    poses
}
