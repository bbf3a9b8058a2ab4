//! Puts the tools of tracking together for one prepared image and one set of options.

use std::sync::OnceLock;

use super::settings::Settings;
use super::{Prepared, Scene};
use crate::Control;
use crate::cost::{Pricing, Turning};
use crate::geometry::GridPoint;
use crate::marching::Scheme;
use crate::options::{KindRule, Point};
use crate::tracking::{Inspector, Kinds, Router, Snapper, Tracker};
use crate::warning::Warning;

/// Owns what a [`Tracker`] borrows.
pub(super) struct Workbench<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub prepared: &'a Prepared,
    pub control: &'a Control,
    /// What every answer from it says.
    pub warnings: &'a [Warning],
    kinds: Option<Kinds<'a>>,
    /// Stands in when the metric needed nothing prepared.
    plain_scheme: OnceLock<Scheme>,
    /// If the request gave junctions, what they change and the bifurcations that then hold.
    given: Option<(Turning, Vec<GridPoint>)>,
}

impl<'a> Workbench<'a> {
    pub fn new(
        scene: &'a Scene,
        settings: &'a Settings,
        warnings: &'a [Warning],
        prepared: &'a Prepared,
        control: &'a Control,
    ) -> Self {
        let options = &settings.parameters;
        let on_grid =
            |points: &[Point]| points.iter().map(|point| settings.frame.to_grid(point.position())).collect::<Vec<_>>();
        let given = (options.bifurcations.is_some() || options.crossings.is_some()).then(|| {
            let crossings = options.crossings.as_deref().map(on_grid).unwrap_or_default();
            prepared.map.with_junctions(options.bifurcations.as_deref().map(on_grid), &crossings)
        });
        let kinds = Kinds::new(&prepared.map, &scene.tuning.tracking);
        Self { scene, settings, prepared, control, warnings, kinds, plain_scheme: OnceLock::new(), given }
    }

    /// Those of the request, or else those that were detected.
    pub fn bifurcations(&self) -> Vec<Point> {
        let found = self.given.as_ref().map_or(&self.prepared.map.junctions.bifurcations, |given| &given.1);
        let found = found.iter().map(|&at| self.settings.frame.to_image(at)).map(|at| Point::Free([at.x, at.y]));
        self.settings.parameters.bifurcations.clone().unwrap_or_else(|| found.collect())
    }

    pub fn pricing(&self) -> Pricing<'_> {
        let (map, Settings { contrast, power, .. }) = (&self.prepared.map, self.settings);
        let turning = self.given.as_ref().map_or(&map.turning, |given| &given.0);
        Pricing { lines: &map.lines, turning, faint: &map.faint, contrast: *contrast, power: *power, preference: None }
    }

    pub fn inspector(&self) -> Inspector<'_> {
        let Prepared { recipe, survey, map, optics, .. } = self.prepared;
        let gauge = self.scene.gauge(&recipe.cost.view, survey, map, *optics);
        Inspector { gauge, map, tuning: gauge.tuning }
    }

    /// With `resume` it keeps its fronts for later requests.
    pub fn tracker(&self, resume: bool) -> Tracker<'_> {
        let Settings { grid, metric, .. } = *self.settings;
        let (map, tuning) = (&*self.prepared.map, &self.scene.tuning.tracking);
        let inspector = self.inspector();
        let plain = || self.plain_scheme.get_or_init(|| Scheme::left_invariant(grid, metric));
        let router = Router {
            scheme: self.prepared.scheme.as_ref().unwrap_or_else(plain),
            pricing: self.pricing(),
            kinds: self.kinds.as_ref(),
            rule: self.settings.parameters.kind.unwrap_or(KindRule::Any),
            is_leashed: !self.settings.exact && map.saturates,
            resume: resume.then_some((&self.prepared.fronts, &self.settings.parameters)),
            tuning,
            control: self.control,
        };
        Tracker { snapper: Snapper { inspector, radius: self.settings.snap as f32 }, router, inspector }
    }
}
