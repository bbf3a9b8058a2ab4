//! Each strategy, from its points to its answer.

use rayon::prelude::*;

use super::features::Describer;
use super::settings::Settings;
use super::tracing::Tracing;
use super::warnings::NO_VESSELS;
use super::workbench::Workbench;
use super::{Answer, Feature, Properties};
use crate::geometry::GridPoint;
use crate::options::{Group, Point};
use crate::retina::Side;
use crate::tracking::{Track, auto};
use crate::vessels::Forest;
use crate::{Error, retina};

impl Workbench<'_> {
    pub fn tracks(&self, seeds: &[Point], via: &[Point], tips: &[Point], resume: bool) -> Result<Answer, Error> {
        let label = |tip, seed| Properties { tip: Some(tip), seed, ..Properties::default() };
        Ok(self.answer(self.features(self.tracker(resume).tracks(seeds, via, tips)?, label)))
    }

    pub fn per_seed(&self, groups: &[Group]) -> Result<Answer, Error> {
        let mut features = Vec::new();
        for (seed, tracks) in self.tracker(false).per_seed(groups)?.into_iter().enumerate() {
            let first = features.len();
            let label = |tip, _| Properties { tip: Some(first + tip), seed: Some(seed), ..Properties::default() };
            features.extend(self.features(tracks, label));
        }
        Ok(self.answer(features))
    }

    /// `twigs` has the cost for step 1.
    pub fn two_step(&self, twigs: &Self, seeds: &[Point], tips: &[Point]) -> Result<Answer, Error> {
        let [first, second] = self.tracker(false).two_step(&twigs.tracker(false), seeds, &self.bifurcations(), tips)?;
        let mut features = self.features(first, |tip, source| Properties {
            tip: Some(tip),
            seed: source.filter(|&source| source < seeds.len()),
            from_bifurcation: source.and_then(|source| source.checked_sub(seeds.len())),
            step: Some(1),
            ..Properties::default()
        });
        let label = |index, seed| Properties { bifurcation: Some(index), seed, step: Some(2), ..Properties::default() };
        features.extend(self.features(second, label));
        Ok(self.answer(features))
    }

    pub fn auto(&self) -> Result<Tracing, Error> {
        let (tracker, map) = (self.tracker(false), &self.prepared.map);
        let Settings { frame, scale, usual_scale, has_kinds, survey, .. } = self.settings;
        let warnings = self.warnings.to_vec();
        let (graph, eyes) = if *has_kinds {
            let centres: Vec<GridPoint> = survey.centres.iter().map(|&centre| frame.to_grid(centre)).collect();
            retina::examine(&tracker, &centres, (scale / usual_scale) as f32, &self.scene.tuning.retina)?
        } else if warnings.iter().any(|warning| warning.code == NO_VESSELS) {
            (auto::graph(&Forest::default(), &tracker.inspector, self.control)?, Vec::new())
        } else {
            let forest = auto::forest(&tracker, &map.evidence.all_crests(map.threshold), &[])?;
            (auto::graph(&forest, &tracker.inspector, self.control)?, Vec::new())
        };
        let side = self.scene.picture.dicom.as_ref().and_then(|dicom| Side::of_letter(dicom.laterality()?));
        let (parameters, spacing) = (self.settings.parameters.clone(), self.scene.picture.spacing);
        Ok(Tracing {
            parameters,
            graph,
            eyes,
            spacing,
            side,
            extent: survey.extent,
            warnings,
            corrections: Default::default(),
        })
    }

    /// One track, on a retina with its kind. `None` if the tip cannot be reached.
    #[cfg(feature = "server")]
    pub fn line(&self, seed: Point, via: &[Point], tip: Point) -> Result<Option<crate::vessels::Line>, Error> {
        let Some(Track::Found { mut line, .. }) = self.tracker(false).tracks(&[seed], via, &[tip])?.pop() else {
            return Ok(None);
        };
        retina::judge_line(&mut line, &self.prepared.map, &self.scene.tuning.retina);
        Ok(Some(line))
    }

    /// A Feature for each track, on a retina with its kind.
    fn features(
        &self,
        mut tracks: Vec<Track>,
        label: impl Fn(usize, Option<usize>) -> Properties + Sync,
    ) -> Vec<Feature> {
        tracks.par_iter_mut().for_each(|track| {
            if let Track::Found { line, .. } = track {
                retina::judge_line(line, &self.prepared.map, &self.scene.tuning.retina);
            }
        });
        Describer { frame: self.settings.frame, spacing: self.scene.picture.spacing }.tracks(&tracks, label)
    }

    fn answer(&self, features: Vec<Feature>) -> Answer {
        Answer::new(self.settings.parameters.clone(), features, self.warnings.to_vec())
    }
}
