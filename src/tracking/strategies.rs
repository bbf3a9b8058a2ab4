//! The ways of joining given tips to given seeds.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::router::Path;
use super::snap::Anchor;
use super::{Inspector, Router, Snapper};
use crate::Error;
use crate::geometry::ImagePoint;
use crate::options::{Group, Point};
use crate::vessels::Line;

/// The way to one goal.
pub(crate) enum Track {
    /// `source` is the index of the point that it starts from, and `distance` its length in the metric.
    Found {
        source: usize,
        distance: f32,
        line: Line,
    },
    Unreachable(ImagePoint),
}

/// The three jobs that turn points into tracks.
#[derive(Clone, Copy)]
pub(crate) struct Tracker<'a> {
    pub snapper: Snapper<'a>,
    pub router: Router<'a>,
    pub inspector: Inspector<'a>,
}

impl Tracker<'_> {
    /// Each tip from its nearest seed, or one tip from one seed through waypoints.
    pub fn tracks(&self, seeds: &[Point], via: &[Point], tips: &[Point]) -> Result<Vec<Track>, Error> {
        let (seeds, via, tips) = (self.anchors(seeds)?, self.anchors(via)?, self.anchors(tips)?);
        let paths = if via.is_empty() {
            self.paths(&seeds, &tips, &self.stage(0.4, 0.9))?
        } else {
            vec![self.through(&[&seeds[..], &via, &tips].concat())?]
        };
        self.inspected(&seeds, &tips, paths)
    }

    /// Each seed to its own tips, the seeds side by side.
    pub fn per_seed(&self, groups: &[Group]) -> Result<Vec<Vec<Track>>, Error> {
        let mut order: Vec<usize> = (0..groups.len()).collect();
        // The largest trees go first, so that none is left running alone at the end.
        order.sort_by_key(|&seed| std::cmp::Reverse(groups[seed].tips.len()));
        let done = AtomicUsize::new(0);
        let tree = |seed: usize| {
            let (seeds, tips) = ([self.snapper.anchor(groups[seed].seed)], self.anchors(&groups[seed].tips)?);
            let router = Router { rule: groups[seed].kind.unwrap_or(self.router.rule), ..self.router };
            let paths = Self { router, ..*self }.paths(&seeds, &tips, &|_| ())?;
            self.stage(0.4, 1.0)(done.fetch_add(1, Relaxed) as f32 / groups.len() as f32);
            Ok((seed, self.inspected(&seeds, &tips, paths)?))
        };
        let mut trees: Vec<_> = order.into_iter().par_bridge().map(tree).collect::<Result<_, Error>>()?;
        trees.sort_by_key(|tree| tree.0);
        Ok(trees.into_iter().map(|tree| tree.1).collect())
    }

    /// Tips from the nearest seed or bifurcation, counted in that order, by `twigs`; and bifurcations from seeds.
    pub fn two_step(
        &self,
        twigs: &Self,
        seeds: &[Point],
        bifurcations: &[Point],
        tips: &[Point],
    ) -> Result<[Vec<Track>; 2], Error> {
        let (seeds, tips, bifurcations) = (self.anchors(seeds)?, self.anchors(tips)?, self.anchors(bifurcations)?);
        let step = |tracker: &Self, sources: &[Anchor], goals: &[Anchor], end| {
            tracker.inspected(sources, goals, tracker.paths(sources, goals, &tracker.stage(0.4, end))?)
        };
        let (first, second) = rayon::join(
            || step(twigs, &[&seeds[..], &bifurcations].concat(), &tips, 0.6),
            || step(self, &seeds, &bifurcations, 0.9),
        );
        Ok([first?, second?])
    }

    pub fn anchors(&self, points: &[Point]) -> Result<Vec<Anchor>, Error> {
        points.iter().map(|&point| self.router.control.check().map(|()| self.snapper.anchor(point))).collect()
    }

    /// Reports the share of a stage that is done, where the stage is this part of the whole.
    pub(super) fn stage(&self, from: f32, to: f32) -> impl Fn(f32) {
        move |share| self.router.control.report(from + share * (to - from))
    }

    /// The router's paths, centred. With the paper's costs the geodesic itself is what is wanted.
    pub(super) fn paths(
        &self,
        sources: &[Anchor],
        goals: &[Anchor],
        progress: &dyn Fn(f32),
    ) -> Result<Vec<Option<Path>>, Error> {
        let mut paths = self.router.paths(sources, goals, progress)?;
        if self.inspector.map.saturates {
            let centre =
                |path: &mut Path| self.router.control.check().map(|()| self.inspector.centre_curve(&mut path.poses));
            paths.par_iter_mut().flatten().try_for_each(centre)?;
        }
        Ok(paths)
    }

    fn inspected(&self, sources: &[Anchor], goals: &[Anchor], paths: Vec<Option<Path>>) -> Result<Vec<Track>, Error> {
        let track = |(path, goal): (Option<Path>, &Anchor)| {
            self.router.control.check()?;
            let Some(Path { source, distance, poses }) = path else { return Ok(Track::Unreachable(goal.image)) };
            let line = Line { ends: Some([sources[source].image, goal.image]), ..self.inspector.line(poses) };
            Ok(Track::Found { source, distance, line })
        };
        paths.into_par_iter().zip(goals).map(track).collect()
    }
}
