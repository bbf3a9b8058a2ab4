//! Each strategy, from its points to its answer.

use rayon::prelude::*;

use super::features::Describer;
use super::subjects::specialist;
use super::tracing::Tracing;
use super::workbench::Workbench;
use super::{Answer, Feature, Properties, Provenance};
use crate::Error;
use crate::options::{Group, Point};
use crate::subject::{Sitting, Specialist};
use crate::tracking::Track;
#[cfg(feature = "server")]
use crate::vessels::Line;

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
        let (settings, specialist) = (self.settings, self.specialist());
        let (graph, findings) = specialist.trace(&Sitting {
            picture: &self.scene.picture,
            tracker: &self.tracker(false),
            centres: settings.survey.centres.iter().map(|&centre| settings.frame.to_grid(centre)).collect(),
            zoom: (settings.scale / settings.usual_scale) as f32,
            is_bare: settings.is_bare(),
        })?;
        Ok(Tracing {
            parameters: settings.parameters.clone(),
            graph,
            tracks: Vec::new(),
            findings,
            provenance: Provenance::of(settings.networks().chain(specialist.networks().iter().copied())),
            spacing: self.scene.picture.spacing,
            extent: settings.survey.extent,
            warnings: self.warnings.to_vec(),
            corrections: Default::default(),
        })
    }

    /// A Feature for each track, with what the subject knows of it.
    fn features(
        &self,
        mut tracks: Vec<Track>,
        label: impl Fn(usize, Option<usize>) -> Properties + Sync,
    ) -> Vec<Feature> {
        let (specialist, inspector) = (self.specialist(), self.inspector());
        tracks.par_iter_mut().for_each(|track| {
            if let Track::Found { line, .. } = track {
                specialist.judge(line, &inspector);
            }
        });
        Describer { frame: self.settings.frame, spacing: self.scene.picture.spacing }.tracks(&tracks, label)
    }

    fn answer(&self, features: Vec<Feature>) -> Answer {
        let provenance = Provenance::of(self.settings.networks());
        let widths = features.iter().flat_map(|it| it.properties.width.iter().flatten()).map(Option::is_some);
        let warnings = self.warnings.iter().cloned().chain(super::warnings::of_widths(widths)).collect();
        Answer::new(self.settings.parameters.clone(), features, warnings, provenance)
    }

    fn specialist(&self) -> Box<dyn Specialist> {
        specialist(self.settings.parameters.subject, &self.scene.tuning)
    }
}

#[cfg(feature = "server")]
impl super::Tools for Workbench<'_> {
    fn frame(&self) -> crate::geometry::Frame {
        self.settings.frame
    }

    fn track(&self, seed: Point, via: &[Point], tip: Point) -> Result<Option<Line>, Error> {
        let Some(Track::Found { mut line, .. }) = self.tracker(false).tracks(&[seed], via, &[tip])?.pop() else {
            return Ok(None);
        };
        self.specialist().judge(&mut line, &self.inspector());
        Ok(Some(line))
    }

    fn gauge(&self, poses: &[crate::geometry::polyline::Pose]) -> Line {
        self.inspector().line(poses.to_vec())
    }

    fn review(&self, findings: &mut dyn crate::subject::Findings, graph: &crate::vessels::Graph) {
        findings.review(&self.inspector(), graph);
    }

    fn provenance(&self) -> Provenance {
        Provenance::of(self.settings.networks())
    }
}
