//! A request that has been checked against its image.

use std::sync::Arc;

use ndarray::ArrayD;

use super::recipe::View;
use super::settings::Settings;
use super::subjects::specialist;
use super::survey::Outlook;
use super::workbench::Workbench;
use super::{Answer, Prepared, Recipe, Scene, fields, warnings};
use crate::options::{Body, FieldName, Request, check_inside};
use crate::warning::Warning;
use crate::{Control, Error};

/// Cells are numbered in 32 bits.
const MOST_NODES: usize = 1 << 31;

/// What a request gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "programs match on the released variants")]
pub enum Output {
    /// Tracks or trees.
    Answer(Answer),
    /// A field, as a NumPy file.
    Npy(Vec<u8>),
    /// A picture of the cost.
    Png(Vec<u8>),
}

/// A request with its defaults filled in, and what must be prepared for it.
#[derive(Clone, Debug)]
pub struct Plan {
    body: Body,
    settings: Settings,
    recipes: Vec<Recipe>,
    warnings: Vec<Warning>,
}

impl Plan {
    pub(super) fn new(scene: &Scene, request: &Request) -> Result<Self, Error> {
        let size = [scene.picture.width as f64, scene.picture.height as f64];
        for (member, points) in request.points() {
            for (index, point) in points.iter().enumerate() {
                let member = || if member.ends_with(".seed") { member.clone() } else { format!("{member}[{index}]") };
                check_inside(point.position(), size, member)?;
            }
        }
        let survey = scene.survey(&Outlook::of(&request.options))?;
        let settings = Settings::resolve(&request.options, &scene.picture, survey, &scene.tuning);
        let warnings =
            warnings::of(&scene.picture, &settings, &*specialist(settings.parameters.subject, &scene.tuning), request);
        Ok(Self { warnings, ..Self::with(request.body.clone(), settings) })
    }

    fn with(body: Body, settings: Settings) -> Self {
        let mut recipes = vec![Recipe::new(&settings)];
        match body {
            Body::TwoStep { .. } => {
                recipes.push(Recipe::new(&settings.for_twigs()));
                recipes.dedup();
            }
            Body::Field { name: FieldName::Score | FieldName::Vesselness | FieldName::Cost, .. } => {
                recipes[0].data = None
            }
            _ => {}
        }
        Self { body, settings, recipes, warnings: Vec::new() }
    }

    /// What [`Plan::run`] needs to have been prepared: one recipe, or two for `two-step`.
    pub fn recipes(&self) -> &[Recipe] {
        &self.recipes
    }

    /// The view whose orientation score the run itself reads, as `fields/score` does.
    pub(crate) fn lifted_view(&self) -> Option<View> {
        matches!(self.body, Body::Field { name: FieldName::Score, .. }).then(|| self.recipes[0].cost.view.clone())
    }

    /// Whether it is a click, which someone is waiting for, and not a long job.
    pub fn is_short(&self) -> bool {
        self.body.is_short()
    }

    /// An estimate of the memory that running it takes, beside what is prepared.
    pub fn run_bytes(&self) -> usize {
        let grid = self.settings.grid;
        let leashed = !self.settings.exact && self.settings.source.saturates();
        let per_node = match self.body {
            Body::Field { name: FieldName::Metric, .. } => 24,
            Body::Field { name: FieldName::Distance, .. } => 28,
            Body::Field { .. } => 8,
            Body::CostPicture => return 8 * self.settings.frame.image.iter().product::<usize>(),
            _ if leashed && self.is_short() => 3,
            _ if leashed => 12,
            _ => 24,
        };
        // Two fronts share the vessels between them, but both cover some.
        let fronts = if self.settings.kinds.is_some() { 1.5 } else { 1.0 };
        (grid.pixels().saturating_mul(grid.orientations.next_power_of_two() * per_node) as f64 * fronts) as usize
    }

    pub(crate) fn peak_bytes(&self) -> usize {
        self.recipes
            .iter()
            .map(Recipe::peak_bytes)
            .chain(self.lifted_view().map(|view| view.lifting_bytes()))
            .fold(self.run_bytes(), usize::saturating_add)
    }

    /// Refuses a grid that would take more than `budget` bytes, and names the scale that would fit.
    pub fn check_memory(&self, budget: usize) -> Result<(), Error> {
        let fits = |plan: &Self| {
            plan.peak_bytes() <= budget
                && plan.settings.grid.pixels().saturating_mul(plan.settings.grid.orientations) <= MOST_NODES
        };
        if fits(self) {
            return Ok(());
        }
        let Settings { scale, grid, .. } = self.settings;
        let smaller = (1..400).map(|step| scale * 0.97f64.powi(step)).map(|scale| {
            let unit = 10f64.powi(1 - scale.log10().floor() as i32);
            (scale * unit).floor() / unit
        });
        let fitting = smaller
            .filter(|&scale| scale >= 1e-4)
            .find(|&scale| fits(&Self::with(self.body.clone(), self.settings.at_scale(scale))));
        let advice = fitting.map_or("no scale would fit".into(), |scale| format!("a grid.scale of {scale} would fit"));
        Err(Error::TooLarge(format!(
            "grid.scale {scale} gives a grid of {} x {} x {}, which needs about {} MB, and the budget is {} MB; {advice}",
            grid.width,
            grid.height,
            grid.orientations,
            self.peak_bytes() / 1_000_000,
            budget / 1_000_000,
        )))
    }

    /// Runs it on the current rayon pool. `prepared` holds what was prepared from `scene` for each of its recipes.
    pub fn run(&self, scene: &Scene, prepared: &[Arc<Prepared>], control: &Control) -> Result<Output, Error> {
        let workbench = |settings, recipe| self.workbench(scene, settings, recipe, prepared, control);
        control.check()?;
        control.report(0.4);
        let main = workbench(&self.settings, &self.recipes[0])?;
        let output = match &self.body {
            Body::Tracks { seeds, tips, via, resume } => Output::Answer(main.tracks(seeds, via, tips, *resume)?),
            Body::PerSeed(groups) => Output::Answer(main.per_seed(groups)?),
            Body::TwoStep { seeds, tips } => {
                let thin = self.settings.for_twigs();
                Output::Answer(main.two_step(&workbench(&thin, &self.recipes[self.recipes.len() - 1])?, seeds, tips)?)
            }
            Body::Auto => Output::Answer(main.auto()?.answer()),
            Body::Field { name, seeds } => Output::Npy(fields::field(&main, *name, seeds, fields::npy)?),
            Body::CostPicture => Output::Png(fields::cost_picture(&main)?),
        };
        control.report(1.0);
        Ok(output)
    }

    pub(super) fn array(
        &self,
        scene: &Scene,
        prepared: &[Arc<Prepared>],
        control: &Control,
    ) -> Result<ArrayD<f32>, Error> {
        let Body::Field { name, seeds } = &self.body else {
            return Err(Error::Invalid("the request is not for a field; parse it with Task::Field".into()));
        };
        fields::field(
            &self.workbench(scene, &self.settings, &self.recipes[0], prepared, control)?,
            *name,
            seeds,
            fields::array,
        )
    }

    /// What `auto` finds, as a tracing that can be stored and edited.
    #[cfg(feature = "server")]
    pub(crate) fn tracing(
        &self,
        scene: &Scene,
        prepared: &[Arc<Prepared>],
        control: &Control,
    ) -> Result<super::Tracing, Error> {
        self.workbench(scene, &self.settings, &self.recipes[0], prepared, control)?.auto()
    }

    /// What the search of an edit finds: one track, or else all trees.
    #[cfg(feature = "server")]
    pub(crate) fn search(
        &self,
        scene: &Scene,
        prepared: &[Arc<Prepared>],
        control: &Control,
    ) -> Result<super::Found, Error> {
        let Body::Tracks { seeds, via, tips, .. } = &self.body else {
            return self.tracing(scene, prepared, control).map(|it| super::Found::Trees(it.into()));
        };
        let (&seed, &tip) = seeds.first().zip(tips.first()).ok_or(Error::internal("a track has no ends"))?;
        let (model, cost) = (self.settings.parameters.model.clone(), self.settings.parameters.cost.clone());
        let route = super::answer::Route { seed, via: via.clone(), tip, model, cost };
        self.with_tools(scene, prepared, control, |tools| {
            let line = tools.track(seed, via, tip)?;
            Ok(super::Found::Track {
                route: route.into(),
                line: line.into(),
                frame: tools.frame(),
                provenance: tools.provenance(),
            })
        })?
    }

    /// Does some work with the picture's tools at hand, as edits need them.
    #[cfg(feature = "server")]
    pub(crate) fn with_tools<T>(
        &self,
        scene: &Scene,
        prepared: &[Arc<Prepared>],
        control: &Control,
        work: impl FnOnce(&dyn super::Tools) -> T,
    ) -> Result<T, Error> {
        Ok(work(&self.workbench(scene, &self.settings, &self.recipes[0], prepared, control)?))
    }

    fn workbench<'a>(
        &'a self,
        scene: &'a Scene,
        settings: &'a Settings,
        recipe: &Recipe,
        prepared: &'a [Arc<Prepared>],
        control: &'a Control,
    ) -> Result<Workbench<'a>, Error> {
        let prepared = prepared.iter().find(|prepared| prepared.recipe == *recipe);
        let prepared = prepared.ok_or(Error::internal("a plan was run without what its recipes ask for"))?;
        Ok(Workbench::new(scene, settings, &self.warnings, prepared, control))
    }
}
