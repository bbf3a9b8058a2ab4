//! One prepared image, one set of options, and the shortest paths on them.

use std::f32::consts::PI;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::centring::centre_curve;
use super::settings::Settings;
use super::snap::{Snapped, snap};
use super::{Prepared, Scene};
use crate::cost::{CostMap, Pricing, Turning};
use crate::geometry::polyline::{self, Pose};
use crate::geometry::{GridPoint, ImagePoint, Node};
use crate::marching::{Descent, Front, Goal, Leash, Scheme, Site, Terrain, descend};
use crate::options::Point;
use crate::{Control, Error};

/// The smoothing of a path, in working pixels.
const SMOOTHING: f32 = 2.0;
/// The V from which a node is on a vessel, as far as the leash is concerned.
const CHEAP: f32 = 0.5;
/// How far a front may stray from the vessels, in working pixels of bare background.
const LEASH: f32 = 4.5;

impl Terrain for Pricing<'_> {
    fn costs(&self, first: Node, costs: &mut [f32]) {
        self.column(first, costs, |vesselness| self.cost(vesselness));
    }
}

/// A request's point on the grid, after snapping.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    /// Where a line ends. A point that did not move keeps all its digits.
    pub image: ImagePoint,
    pub at: GridPoint,
    pub site: Site,
}

/// A shortest path from a source to a goal.
pub(super) struct Path {
    /// The index of its source.
    pub source: usize,
    pub distance: f32,
    pub poses: Vec<Pose>,
}

pub(super) struct Tracer<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub map: &'a CostMap,
    pub control: &'a Control,
    prepared: &'a Prepared,
    /// Stands in when the metric needed nothing prepared.
    plain_scheme: OnceLock<Scheme>,
    /// If the request gave junctions, what they change and the bifurcations that then hold.
    given: Option<(Turning, Vec<GridPoint>)>,
}

impl<'a> Tracer<'a> {
    pub fn new(scene: &'a Scene, settings: &'a Settings, prepared: &'a Prepared, control: &'a Control) -> Self {
        let (map, options) = (&*prepared.map, &settings.parameters);
        let on_grid =
            |points: &[Point]| points.iter().map(|point| settings.frame.to_grid(point.position())).collect::<Vec<_>>();
        let given = (options.bifurcations.is_some() || options.crossings.is_some()).then(|| {
            let marked = options.bifurcations.as_deref().map(on_grid);
            let crossings = options.crossings.as_deref().map(on_grid).unwrap_or_default();
            let turning = map.turning_with(marked.as_deref(), &crossings);
            (turning, marked.unwrap_or_else(|| map.junctions.bifurcations_apart_from(&crossings)))
        });
        Self { scene, settings, map, control, prepared, plain_scheme: OnceLock::new(), given }
    }

    pub fn scheme(&self) -> &Scheme {
        let plain = || Scheme::left_invariant(self.settings.grid, self.settings.metric);
        self.prepared.scheme.as_ref().unwrap_or_else(|| self.plain_scheme.get_or_init(plain))
    }

    pub fn bifurcations(&self) -> &[GridPoint] {
        self.given.as_ref().map_or(&self.map.junctions.bifurcations, |given| &given.1)
    }

    pub fn pricing(&self) -> Pricing<'_> {
        let turning = self.given.as_ref().map_or(&self.map.turning, |given| &given.0);
        Pricing { lines: &self.map.lines, turning, contrast: self.settings.contrast, power: self.settings.power }
    }

    /// A leash as long as `pixels` of bare background.
    pub fn leash(&self, pixels: f32) -> Leash {
        Leash { cheap: self.pricing().cost(CHEAP), length: pixels * self.settings.metric.stiffness as f32 }
    }

    pub fn anchor(&self, point: Point) -> Anchor {
        let Settings { frame, grid, .. } = *self.settings;
        let (given, radius) = (frame.to_grid(point.position()), self.settings.snap as f32 / frame.pixel_size());
        // Farther than this is another vessel, whatever was asked for, and the search grows with the square.
        let snapped = (radius > 0.0).then(|| snap(self, given, point.theta(), radius.min(64.0))).flatten();
        let Snapped { crest, middle: at } = snapped.unwrap_or(Snapped { crest: given, middle: given });
        let (x, y) = grid.pixel(crest);
        let image = if at == given { point.position() } else { frame.to_image(at) };
        Anchor { image, at, site: Site { x, y, k: point.theta().map(|theta| grid.direction(theta)) } }
    }

    pub fn anchors(&self, points: &[Point]) -> Result<Vec<Anchor>, Error> {
        points.iter().map(|&point| self.control.check().map(|()| self.anchor(point))).collect()
    }

    /// The path to each goal from its nearest source, in one run. `progress` hears the share of goals reached.
    pub fn paths(
        &self,
        sources: &[Anchor],
        goals: &[Anchor],
        resume: bool,
        progress: &dyn Fn(f32),
    ) -> Result<Vec<Option<Path>>, Error> {
        let sites = |anchors: &[Anchor]| anchors.iter().map(|anchor| anchor.site).collect::<Vec<_>>();
        let (scheme, pricing) = (self.scheme(), self.pricing());
        let key = resume.then(|| (sites(sources), self.settings.parameters.clone()));
        let mut front = key.as_ref().and_then(|key| self.prepared.fronts.take(key)).unwrap_or_else(|| {
            let leashed = !self.settings.exact && self.settings.source.saturates();
            let mut front = Front::new(scheme, leashed.then(|| self.leash(LEASH)));
            front.start(scheme, &pricing, &sites(sources));
            front
        });
        let goal = if resume { Goal::Sites } else { Goal::Only };
        front.march(scheme, &pricing, goal(&sites(goals)), self.control, progress)?;
        let descent = |goal: &Anchor| {
            let (arrival, distance) = front.arrival(goal.site)?;
            Some((descend(&mut front, scheme, arrival, |_| false)?, distance))
        };
        let descents: Vec<_> = goals.iter().take_while(|_| self.control.check().is_ok()).map(descent).collect();
        self.control.check()?;
        if let Some(key) = key {
            self.prepared.fronts.keep(key, front);
        }
        let path = |(descent, goal): (Option<_>, _)| {
            self.control.check().map(|()| descent.and_then(|descent| self.path(descent, sources, goal)))
        };
        descents.into_par_iter().zip(goals).map(path).collect()
    }

    fn path(&self, (descent, distance): (Descent, f32), sources: &[Anchor], goal: &Anchor) -> Option<Path> {
        let start = descent.source?;
        let source = sources.iter().position(|source| source.site.holds(start))?;
        let mut poses = tidy(descent.poses, sources[source].at, goal.at);
        // With the paper's costs the geodesic itself is what is wanted.
        if self.settings.source.saturates() {
            centre_curve(self, &mut poses);
        }
        // In symmetric gear a path and the same driven in reverse are equally short.
        let free = sources[source].site.k.is_none() && goal.site.k.is_none();
        let ahead = |pair: &[Pose]| (pair[1].at - pair[0].at).dot(GridPoint::heading(pair[0].theta));
        if free && self.settings.metric.reverse == 1.0 && poses.windows(2).map(ahead).sum::<f32>() < 0.0 {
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
