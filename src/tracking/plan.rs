//! A request that has been checked against its image.

use std::sync::Arc;

use super::settings::Settings;
use super::tracer::Tracer;
use super::{Answer, Prepared, Recipe, Scene, auto, detour, fields, strategies};
use crate::geometry::ImagePoint;
use crate::options::Body;
use crate::{Control, Error, FieldName, Request};

/// The most seeds, tips and waypoints that a request can have and still be a click.
const CLICK_POINTS: usize = 12;
/// Cells are numbered in 32 bits.
const MOST_NODES: usize = 1 << 31;

/// What a request gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
        Ok(Self::with(request.body.clone(), Settings::resolve(&request.options, &scene.picture, &scene.survey)))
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
        Self { body, settings, recipes }
    }

    /// What [`Plan::run`] needs to have been prepared: one recipe, or two for `two-step`.
    pub fn recipes(&self) -> &[Recipe] {
        &self.recipes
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
        grid.pixels().saturating_mul(grid.orientations.next_power_of_two() * per_node)
    }

    fn peak_bytes(&self) -> usize {
        self.recipes.iter().map(Recipe::peak_bytes).fold(self.run_bytes(), usize::saturating_add)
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
        let tracer = |settings, recipe: &Recipe| match prepared.iter().find(|prepared| prepared.recipe == *recipe) {
            Some(prepared) => Ok(Tracer::new(scene, settings, prepared, control)),
            None => Err(Error::internal("a plan was run without what its recipes ask for")),
        };
        control.check()?;
        control.report(0.4);
        let main = tracer(&self.settings, &self.recipes[0])?;
        let answer = |features, trees| Output::Answer(Answer::new(self.settings.parameters.clone(), features, trees));
        let output = match &self.body {
            Body::Tracks { seeds, tips, via, resume } => {
                let track = |tracer: &Tracer| strategies::tracks(tracer, seeds, via, tips, *resume);
                let first = track(&main)?;
                let is_two_clicks = seeds.len() == 1 && tips.len() == 1 && via.is_empty();
                if let Some(gentle) = self.settings.for_detours().filter(|_| is_two_clicks)
                    && let Some(second) =
                        detour::shorter_way(&first, gentle.scale, || track(&tracer(&gentle, &self.recipes[0])?))?
                {
                    Output::Answer(Answer::new(gentle.parameters, second, None))
                } else {
                    answer(first, None)
                }
            }
            Body::PerSeed(groups) => answer(strategies::per_seed(&main, groups)?, None),
            Body::TwoStep { seeds, tips } => {
                let thin = self.settings.for_twigs();
                let twigs = tracer(&thin, &self.recipes[self.recipes.len() - 1])?;
                answer(strategies::two_step(&twigs, &main, seeds, tips)?, None)
            }
            Body::Auto => auto::trees(&main).map(|(features, totals)| answer(features, Some(totals)))?,
            Body::Field { name, seeds } => Output::Npy(fields::field(&main, *name, seeds)?),
            Body::CostPicture => Output::Png(fields::cost_picture(&main)?),
        };
        control.report(1.0);
        Ok(output)
    }
}

impl Body {
    pub(crate) fn is_short(&self) -> bool {
        match self {
            Body::Tracks { seeds, tips, via, .. } => {
                seeds.len() + tips.len() <= CLICK_POINTS && via.len() <= 4 * CLICK_POINTS
            }
            Body::CostPicture => true,
            _ => false,
        }
    }
}

fn check_inside(
    ImagePoint { x, y }: ImagePoint,
    [width, height]: [f64; 2],
    member: impl Fn() -> String,
) -> Result<(), Error> {
    let inside = |x, y| (0.0..=width).contains(&x) && (0.0..=height).contains(&y);
    if inside(x, y) {
        return Ok(());
    }
    let hint = if inside(y, x) { "; it would fit with x and y swapped, and a point is [x, y]" } else { "" };
    Err(Error::Invalid(format!(
        "{} is [{x:?}, {y:?}], outside the image: x must be from 0 to {width} and y from 0 to {height}{hint}",
        member()
    )))
}
