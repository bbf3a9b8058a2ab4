//! All that `auto` finds in a picture, as plain data from which its answer follows, and which a grader can edit.

#[cfg(feature = "server")]
mod edit;
#[cfg(feature = "server")]
mod stored;
#[cfg(test)]
#[cfg(feature = "server")]
mod tests;

use std::collections::BTreeMap;

#[cfg(feature = "server")]
pub(crate) use stored::Pool;

use super::Answer;
use super::features::Describer;
use super::warnings::NO_VESSELS;
use crate::options::Options;
use crate::picture::Spacing;
use crate::retina::{Eye, Findings, Side, eye_of};
use crate::vessels::{Graph, Line};
use crate::warning::Warning;

/// It is measured and exported with no picture, no cost map and no solver.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tracing {
    pub parameters: Options,
    pub graph: Graph,
    /// Empty if the picture is no retina.
    pub eyes: Vec<Findings>,
    pub spacing: Option<Spacing>,
    /// The side that the picture's file states.
    pub side: Option<Side>,
    /// The longer side of the largest field of view, in image pixels.
    pub extent: f64,
    /// Those about the picture. The ones about numbers are worked out with the numbers.
    pub warnings: Vec<Warning>,
    pub corrections: Corrections,
}

/// What edits leave behind beside the graph.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Corrections {
    pub are_any: bool,
    /// By tree.
    pub names: BTreeMap<usize, String>,
    #[cfg(feature = "server")]
    pub next: crate::vessels::Numbering,
}

impl Tracing {
    pub fn answer(&self) -> Answer {
        let Self { graph, eyes, spacing, .. } = self;
        let describer = Describer { frame: graph.frame, spacing: *spacing };
        let ((measured, warnings), mut features) = rayon::join(|| self.measure(), || describer.graph(graph, eyes));
        let lines = &mut features[..graph.segments.len()];
        let mut trees = graph.totals(lines.iter().map(|line| line.properties.measurements.clone().unwrap_or_default()));
        let name = |tree: usize| self.corrections.names.get(&tree).cloned();
        trees.iter_mut().for_each(|totals| totals.name = name(totals.tree));
        lines.iter_mut().for_each(|line| line.properties.name = line.properties.tree.and_then(name));
        let mut answer = Answer::new(self.parameters.clone(), features, warnings);
        (answer.trees, answer.eyes) = (Some(trees), Some(measured));
        answer
    }

    fn measure(&self) -> (Vec<Eye>, Vec<Warning>) {
        let Self { graph, eyes, spacing, .. } = self;
        let (mut warnings, is_single) = (self.warnings.clone(), eyes.len() == 1);
        if graph.segments.is_empty() && warnings.iter().all(|warning| warning.code != NO_VESSELS) {
            warnings.push(Warning::new("no-lines", "No vessel or line was found"));
        }
        for number in graph.segments.iter().filter(|segment| segment.is_double).map(|segment| segment.number) {
            let detail =
                format!("Segment {number} was added along a vessel that was traced, which may now count twice");
            warnings.push(Warning::new("traced-twice", detail));
        }
        let measure = |(index, findings): (usize, &Findings)| {
            let owns = |line: &Line| eye_of(eyes, line.poses[0].at) == index;
            let (eye, own) = findings.measure(graph, owns, *spacing, self.side.filter(|_| is_single));
            warnings.extend(own.into_iter().map(|warning| Warning { eye: (!is_single).then_some(index), ..warning }));
            eye
        };
        (eyes.iter().enumerate().map(measure).collect(), warnings)
    }
}
