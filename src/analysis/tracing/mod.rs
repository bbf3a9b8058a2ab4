//! The result of tracing a whole picture: a graph, its subject's findings and its provenance. A grader can edit it.

#[cfg(feature = "server")]
mod edit;
#[cfg(feature = "server")]
mod pool;
#[cfg(feature = "server")]
mod revision;
#[cfg(feature = "server")]
mod search;
#[cfg(feature = "server")]
mod stored;
#[cfg(test)]
#[cfg(feature = "server")]
mod tests;
mod track;
#[cfg(feature = "server")]
mod undo;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::track::Track;
#[cfg(feature = "server")]
pub(crate) use self::{
    edit::{Supplies, Tools},
    pool::Pool,
    revision::Draft,
    search::Found,
    stored::Stored,
};
use super::answer::{Area, coordinates};
use super::features::Describer;
use super::subjects::eyes_among;
use super::warnings::{NO_VESSELS, PIXEL_SHAPE, of_shape, of_widths};
use super::{Answer, Provenance, Signature};
use crate::geometry::{Frame, GridPoint};
use crate::options::Options;
use crate::picture::Spacing;
use crate::subject::Findings;
use crate::vessels::{Graph, Segment, total_of};
use crate::warning::Warning;

/// It is measured and exported with no picture, no cost map and no solver.
#[derive(Debug)]
pub(crate) struct Tracing {
    pub parameters: Options,
    pub graph: Graph,
    pub tracks: Vec<Track>,
    pub findings: Box<dyn Findings>,
    pub provenance: Provenance,
    pub spacing: Option<Spacing>,
    /// The longer side of the largest field of view, in image pixels.
    #[cfg_attr(not(feature = "server"), expect(dead_code, reason = "only edits read it"))]
    pub extent: f64,
    /// Those about the picture. The ones about numbers are worked out with the numbers.
    pub warnings: Vec<Warning>,
    pub corrections: Corrections,
}

/// What edits leave behind beside the graph.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Corrections {
    /// How many edits are in force.
    pub count: usize,
    /// Tells the trees of each run of `auto` from those of the others.
    pub run: usize,
    /// By tree.
    pub names: BTreeMap<usize, String>,
    /// The names of those who made them.
    pub graders: Vec<String>,
    /// Only of the revision that is being made.
    pub verified: Option<Signature>,
    #[cfg(feature = "server")]
    pub next: crate::vessels::Numbering,
}

impl Tracing {
    /// With every number worked out by today's formulas.
    pub fn answer(&self) -> Answer {
        let mut answer = self.outline();
        self.fill_in(&mut answer);
        answer
    }

    /// The answer without what its lines have for each vertex.
    fn outline(&self) -> Answer {
        let Self { graph, findings, spacing, .. } = self;
        let describer = Describer { frame: graph.frame, spacing: *spacing };
        let has_only_tracks = graph.segments.is_empty() && !self.tracks.is_empty();
        let ((sheets, doubts), mut features) = rayon::join(
            || if has_only_tracks { Default::default() } else { findings.measure(graph, *spacing) },
            || describer.graph(graph, &findings.hubs(), &|at| findings.part_at(at)),
        );
        let mut marks = features.split_off(graph.segments.len());
        let measured: Vec<_> = features.iter().filter_map(|line| line.properties.measurements.as_ref()).collect();
        let whole = || total_of(&measured, findings.of_picture(graph, *spacing));
        let (mut trees, whole) = (graph.totals(&measured), (sheets.is_empty() && !has_only_tracks).then(whole));
        for (mut own, totals) in self.tracks.iter().map(|track| track.describe(self)) {
            marks.extend(own.split_off(1));
            features.extend(own);
            trees.extend(totals);
        }
        let name = |tree: usize| self.corrections.names.get(&tree).cloned();
        features.iter_mut().for_each(|line| line.properties.name = line.properties.tree.and_then(name));
        trees.iter_mut().for_each(|totals| totals.name = name(totals.tree));
        features.extend(marks);

        let warnings = [self.warnings.clone(), self.about_lines(), doubts].concat();
        let mut answer = Answer::new(self.parameters.clone(), features, warnings, self.provenance.clone());
        (answer.trees, answer.eyes, answer.measurements) = (Some(trees), Some(eyes_among(sheets)), whole);
        let area = |(name, ring): (&str, &[GridPoint])| Area {
            name: name.into(),
            outline: ring.iter().chain(ring.first()).map(|&at| coordinates(graph.frame.to_image(at))).collect(),
        };
        answer.areas = findings.areas().into_iter().map(area).collect();
        answer
    }

    /// Gives the lines of an outline their vertices.
    fn fill_in(&self, answer: &mut Answer) {
        let lines: Vec<_> = self.segments().collect();
        let lines = answer.features.par_iter_mut().zip(lines);
        lines.for_each(|(feature, (segment, frame))| feature.fill_in(&segment.line, frame));
    }

    /// Those of the trees, and then those of the tracks.
    fn segments(&self) -> impl Iterator<Item = (&Segment, Frame)> {
        let of_trees = self.graph.segments.iter().map(|segment| (segment, self.graph.frame));
        of_trees.chain(self.tracks.iter().map(|track| (track.segment(), track.graph.frame)))
    }

    fn about_lines(&self) -> Vec<Warning> {
        let segments = &self.graph.segments;
        let is_empty = segments.is_empty() && self.warnings.iter().all(|warning| warning.code != NO_VESSELS);
        let twice = segments.iter().filter(|segment| segment.is_double).map(|segment| {
            let number = segment.number;
            let detail =
                format!("Segment {number} was added along a vessel that was traced, which may now count twice");
            Warning::new("traced-twice", detail)
        });
        let none = match self.tracks[..] {
            [] => is_empty.then(|| Warning::new("no-lines", "No vessel or line was found")),
            _ => segments.is_empty().then(|| {
                Warning::new("only-tracks", "There are only tracks, so the picture has no numbers of its own")
            }),
        };
        let unknown = of_widths(self.segments().flat_map(|it| &it.0.line.widths).map(Option::is_some));
        let stated = self.spacing.filter(|_| self.warnings.iter().all(|warning| warning.code != PIXEL_SHAPE));
        let shape = stated.and_then(|it| self.segments().find_map(|(_, frame)| of_shape(frame.aspect, it.y / it.x)));
        none.into_iter().chain(shape).chain(twice).chain(unknown).collect()
    }
}
