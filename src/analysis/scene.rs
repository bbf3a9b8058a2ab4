//! A picture that is ready to be asked about.

use std::sync::Arc;

use super::recipe::{CostRecipe, Lifted, View};
use super::shelf::Shelf;
use super::subjects::lumen;
use super::survey::{Outlook, Survey};
use super::{Answer, Prepared, Recipe, Tuning};
use crate::cost::CostMap;
use crate::geometry::Plane;
use crate::lift::{Score, lift};
use crate::picture::{Picture, Working};
use crate::tracking::{Gauge, KeptFronts, Optics};
use crate::{Control, Error};

/// A picture with its subject, its field of view and its working scale.
///
/// [`Scene::answer`] does a whole request. To answer many quickly, make a [`Plan`](crate::Plan) for each, and keep what
/// [`Scene::prepare`] gives for each of the plans' recipes.
pub struct Scene {
    pub(super) picture: Picture,
    survey: Result<Arc<Survey>, Error>,
    /// The surveys of the regions and the given subjects that plans are about.
    surveys: Shelf<Outlook, Survey>,
    pub(super) tuning: Tuning,
    /// What is still held elsewhere, so that a second metric reuses the cost map, and a second cost the score.
    workings: Shelf<View, Working>,
    scores: Shelf<View, Score>,
    maps: Shelf<CostRecipe, CostMap>,
}

impl Scene {
    /// Surveys a picture.
    pub fn new(picture: Picture) -> Self {
        let tuning = Tuning::default();
        Self {
            survey: Survey::of(&picture, &Outlook::default(), super::subjects::unit_by_disc, &tuning.survey)
                .map(Arc::new),
            surveys: Shelf::default(),
            picture,
            tuning,
            workings: Shelf::default(),
            scores: Shelf::default(),
            maps: Shelf::default(),
        }
    }

    /// Changes the tuning. If that gives true, what was prepared before must be dropped.
    pub(crate) fn retune(&mut self, tuning: Tuning) -> bool {
        let before = std::mem::replace(&mut self.tuning, tuning);
        if before.survey != tuning.survey {
            self.survey = Survey::of(&self.picture, &Outlook::default(), super::subjects::unit_by_disc, &tuning.survey)
                .map(Arc::new);
        }
        (before.survey, before.cost) != (tuning.survey, tuning.cost)
    }

    /// The picture that it was made from.
    pub fn picture(&self) -> &Picture {
        &self.picture
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.picture.bytes() + self.survey.as_ref().map_or(0, |survey| survey.bytes())
    }

    /// Whether planning a request is sure to be quick.
    #[cfg(feature = "server")]
    pub(crate) fn has_surveyed_for(&self, request: &crate::Request) -> bool {
        self.is_usual(&Outlook::of(&request.options))
    }

    /// Computes what a recipe of one of this scene's plans asks for, on the current rayon pool.
    pub fn prepare(&self, recipe: &Recipe, control: &Control) -> Result<Prepared, Error> {
        control.check()?;
        let survey = self.survey(&recipe.cost.view.outlook)?;
        // Asked for twice, it is lifted once.
        let mut held = None;
        let mut score = || self.lifted(&recipe.cost.view, control).map(|lifted| held.insert(lifted).score.clone());
        let map = self.maps.get_or_make(&recipe.cost, || {
            let CostRecipe { view, source, kinds } = &recipe.cost;
            let (working, score) = (self.working(view)?, source.needs_score().then(&mut score).transpose()?);
            control.report(0.05);
            CostMap::new(working, view.grid, source, *kinds, score.as_deref(), &self.tuning.cost, control)
        })?;
        control.report(0.4);
        let hessian =
            recipe.data.as_ref().map(|data| data.hessian(&*score()?, &map, &self.tuning.cost, control)).transpose()?;
        drop(held);
        let scheme = recipe
            .data
            .as_ref()
            .zip(hessian)
            .map(|(data, hessian)| data.scheme(hessian, &map, &self.tuning.cost, control));
        let scheme = scheme.transpose()?;
        let optics = self.gauge(&recipe.cost.view, &survey, &map, Optics::default()).find_optics(&map);
        Ok(Prepared { recipe: recipe.clone(), scheme, map, fronts: KeptFronts::default(), optics, survey })
    }

    pub(super) fn gauge<'a>(&'a self, view: &View, survey: &Survey, map: &'a CostMap, optics: Optics) -> Gauge<'a> {
        let (&View { frame, channel, polarity, .. }, tuning) = (view, &self.tuning.tracking);
        let (gain, expected, lumen) = (map.working.gain, map.widths.as_ref(), lumen(survey.subject));
        Gauge { picture: &self.picture, frame, channel, polarity, gain, expected, lumen, optics, tuning }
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

    /// The field of view that an answer was traced in, and the image pixels in a unit.
    pub(crate) fn field_of(&self, answer: &Answer) -> Result<(Plane<bool>, f32), Error> {
        let survey = self.survey(&Outlook { aspect: Some(answer.aspect()), ..Outlook::of(&answer.parameters) })?;
        Ok((survey.field.inside.clone(), survey.retina_scale.recip() as f32))
    }

    pub(super) fn survey(&self, outlook: &Outlook) -> Result<Arc<Survey>, Error> {
        if self.is_usual(outlook) {
            return self.survey.clone();
        }
        let outlook = &Outlook { aspect: outlook.aspect.or(Some(self.picture.aspect())), ..outlook.clone() };
        let survey = self.surveys.get_or_make(outlook, || {
            Survey::of(&self.picture, outlook, super::subjects::unit_by_disc, &self.tuning.survey)
        })?;
        // Recipes ask for it by the subject that it found.
        self.surveys.put(&Outlook { subject: Some(survey.subject), ..outlook.clone() }, &survey);
        Ok(survey)
    }

    fn is_usual(&self, Outlook { region, subject, aspect }: &Outlook) -> bool {
        region.is_none()
            && aspect.is_none_or(|given| given == self.picture.aspect())
            && subject.is_none_or(|given| self.survey.as_ref().is_ok_and(|found| found.subject == given))
    }

    fn working(&self, view: &View) -> Result<Arc<Working>, Error> {
        self.workings.get_or_make(view, || {
            let survey = self.survey(&view.outlook)?;
            Ok(Working::new(&self.picture, &survey.field, survey.gain, view.frame, view.channel, view.polarity))
        })
    }
}
