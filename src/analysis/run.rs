//! Each strategy, from its points to its answer.

use super::features::Describer;
use super::workbench::Workbench;
use super::{Answer, Feature, Properties};
use crate::options::{Group, Point};
use crate::tracking::auto;
use crate::{Error, retina};

impl Workbench<'_> {
    pub fn tracks(&self, seeds: &[Point], via: &[Point], tips: &[Point], resume: bool) -> Result<Answer, Error> {
        let label = |tip, seed| Properties { tip: Some(tip), seed, ..Properties::default() };
        Ok(self.answer(self.describer().tracks(&self.tracker(resume).tracks(seeds, via, tips)?, label)))
    }

    pub fn per_seed(&self, groups: &[Group]) -> Result<Answer, Error> {
        let mut features = Vec::new();
        for (seed, tracks) in self.tracker(false).per_seed(groups)?.iter().enumerate() {
            let first = features.len();
            let label = |tip, _| Properties { tip: Some(first + tip), seed: Some(seed), ..Properties::default() };
            features.extend(self.describer().tracks(tracks, label));
        }
        Ok(self.answer(features))
    }

    /// `twigs` has the cost for step 1.
    pub fn two_step(&self, twigs: &Self, seeds: &[Point], tips: &[Point]) -> Result<Answer, Error> {
        let [first, second] = self.tracker(false).two_step(&twigs.tracker(false), seeds, &self.bifurcations(), tips)?;
        let mut features = self.describer().tracks(&first, |tip, source| Properties {
            tip: Some(tip),
            seed: source.filter(|&source| source < seeds.len()),
            from_bifurcation: source.and_then(|source| source.checked_sub(seeds.len())),
            step: Some(1),
            ..Properties::default()
        });
        let label = |index, seed| Properties { bifurcation: Some(index), seed, step: Some(2), ..Properties::default() };
        features.extend(self.describer().tracks(&second, label));
        Ok(self.answer(features))
    }

    pub fn auto(&self) -> Result<Answer, Error> {
        let (tracker, map, survey) = (self.tracker(false), &self.prepared.map, &self.scene.survey);
        let crests = map.evidence.all_crests(map.threshold);
        let (forest, disc) = if survey.is_fundus {
            retina::trees(&tracker, &crests, (self.settings.scale / survey.scale) as f32, &self.scene.tuning.retina)?
        } else {
            (auto::forest(&tracker, &crests, None)?, None)
        };
        self.control.report(0.95);
        let graph = auto::graph(&forest, &tracker.inspector, self.control)?;
        let features = self.describer().graph(&graph, disc.map(|disc| disc.centre).as_slice());
        Ok(Answer::new(self.settings.parameters.clone(), features, Some(graph.totals(self.scene.picture.spacing))))
    }

    fn describer(&self) -> Describer {
        Describer { frame: self.settings.frame, spacing: self.scene.picture.spacing }
    }

    fn answer(&self, features: Vec<Feature>) -> Answer {
        Answer::new(self.settings.parameters.clone(), features, None)
    }
}
