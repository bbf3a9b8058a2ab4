//! A picture that is ready to be asked about.

use std::sync::Arc;

use ndarray::ArrayD;

use super::recipe::{CostRecipe, Lifted, View};
use super::shelf::Shelf;
use super::survey::{Region, Survey};
use super::{Output, Plan, Prepared, Recipe, Tuning};
use crate::cost::CostMap;
use crate::geometry::Pixels;
use crate::lift::{Score, lift};
use crate::options::Request;
use crate::picture::{Picture, Working};
use crate::tracking::KeptFronts;
use crate::{Control, Error};

/// A picture with its subject, its field of view and its working scale.
///
/// [`Scene::answer`] does a whole request. To answer many quickly, make a [`Plan`] for each, and keep what
/// [`Scene::prepare`] gives for each of the plans' recipes.
pub struct Scene {
    pub(super) picture: Picture,
    survey: Result<Arc<Survey>, Error>,
    /// The surveys of the regions that plans are about.
    regions: Shelf<Region, Survey>,
    pub(super) tuning: Tuning,
    /// What is still held elsewhere, so that a second metric reuses the cost map, and a second cost the score.
    workings: Shelf<View, Working>,
    scores: Shelf<View, Score>,
    maps: Shelf<CostRecipe, CostMap>,
}

impl Scene {
    /// Surveys a picture.
    pub fn new(picture: Picture) -> Self {
        Self {
            survey: Survey::of(&picture, None).map(Arc::new),
            regions: Shelf::default(),
            picture,
            tuning: Tuning::default(),
            workings: Shelf::default(),
            scores: Shelf::default(),
            maps: Shelf::default(),
        }
    }

    /// Changes the tuning. If that gives true, what was prepared before must be dropped.
    pub(crate) fn retune(&mut self, tuning: Tuning) -> bool {
        std::mem::replace(&mut self.tuning, tuning).cost != tuning.cost
    }

    /// The picture that it was made from.
    pub fn picture(&self) -> &Picture {
        &self.picture
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.picture.bytes() + self.survey.as_ref().map_or(0, |survey| survey.field.inside.bytes())
    }

    /// Checks a request against the picture and fills in its defaults. This is quick, unless it has a `region`.
    pub fn plan(&self, request: &Request) -> Result<Plan, Error> {
        Plan::new(self, request)
    }

    /// Computes what a recipe of one of this scene's plans asks for, on the current rayon pool.
    pub fn prepare(&self, recipe: &Recipe, control: &Control) -> Result<Prepared, Error> {
        control.check()?;
        // Asked for twice, it is lifted once.
        let mut held = None;
        let mut score = || self.lifted(&recipe.cost.view, control).map(|lifted| held.insert(lifted).score.clone());
        let map = self.maps.get_or_make(&recipe.cost, || {
            let CostRecipe { view, source, has_kinds } = &recipe.cost;
            let (working, score) = (self.working(view)?, source.needs_score().then(&mut score).transpose()?);
            control.report(0.05);
            CostMap::new(working, view.grid, source, *has_kinds, score.as_deref(), &self.tuning.cost, control)
        })?;
        control.report(0.4);
        let hessian =
            recipe.data.as_ref().map(|data| data.hessian(&*score()?, &map, &self.tuning.cost, control)).transpose()?;
        drop(held);
        let scheme = recipe.data.as_ref().zip(hessian).map(|(data, hessian)| data.scheme(hessian, &map, control));
        Ok(Prepared { recipe: recipe.clone(), scheme: scheme.transpose()?, map, fronts: KeptFronts::default() })
    }

    /// Plans, prepares and runs a request, keeping nothing.
    pub fn answer(&self, request: &Request, control: &Control) -> Result<Output, Error> {
        let plan = self.plan(request)?;
        plan.run(self, &self.prepare_all(&plan, control)?, control)
    }

    /// The array that a request for a [`Task::Field`](crate::Task::Field) asks for, indexed `[y, x, theta]` on the
    /// working grid. The metric has a fourth axis, for its six entries.
    ///
    /// ```
    /// use vesseltrack::ndarray::{Array2, s};
    /// use vesseltrack::{Control, FieldName, Picture, Request, Scene, Task};
    ///
    /// let mut image = Array2::from_elem((64, 96), 0.7);
    /// image.slice_mut(s![31..34, ..]).fill(0.3);
    /// let scene = Scene::new(Picture::from_array(image.view())?);
    /// let request = Request::parse(Task::Field(FieldName::Cost), br#"{"grid": {"scale": 1}}"#)?;
    /// let cost = scene.field(&request, &Control::default())?;
    /// assert_eq!(cost.shape(), [64, 96, 32]);
    /// // The line is cheap along itself, and dear across.
    /// assert!(10.0 * cost[[32, 48, 0]] < cost[[32, 48, 8]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field(&self, request: &Request, control: &Control) -> Result<ArrayD<f32>, Error> {
        let plan = self.plan(request)?;
        plan.array(self, &self.prepare_all(&plan, control)?, control)
    }

    fn prepare_all(&self, plan: &Plan, control: &Control) -> Result<Vec<Arc<Prepared>>, Error> {
        plan.recipes().iter().map(|recipe| self.prepare(recipe, control).map(Arc::new)).collect()
    }

    /// The orientation score. While the result is held, nothing of this scene lifts the same view again.
    pub(crate) fn lifted(&self, view: &View, control: &Control) -> Result<Lifted, Error> {
        let working = self.working(view)?;
        let score = self.scores.get_or_make(view, || lift(&working.contrast, view.grid.orientations, control))?;
        Ok(Lifted { score, working })
    }

    /// Lets this scene use a score that an earlier scene of the same picture lifted.
    #[cfg(feature = "server")]
    pub(crate) fn remember(&self, view: &View, lifted: &Lifted) {
        self.workings.put(view, &lifted.working);
        self.scores.put(view, &lifted.score);
    }

    pub(super) fn survey(&self, region: Option<&Region>) -> Result<Arc<Survey>, Error> {
        match region {
            Some(region) => self.regions.get_or_make(region, || Survey::of(&self.picture, Some(region))),
            None => self.survey.clone(),
        }
    }

    fn working(&self, view: &View) -> Result<Arc<Working>, Error> {
        self.workings.get_or_make(view, || {
            let survey = self.survey(view.region.as_ref())?;
            Ok(Working::new(&self.picture, &survey.field, survey.gain, view.frame, view.channel, view.polarity))
        })
    }
}
