//! All that `auto` finds in a picture, as plain data from which its answer follows.

use serde::{Deserialize, Serialize};

use super::Answer;
use super::features::Describer;
use crate::options::Options;
use crate::picture::Spacing;
use crate::retina::{Findings, Side, eye_of};
use crate::vessels::{Graph, Line};
use crate::warning::Warning;

/// It is measured and exported with no picture, no cost map and no solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tracing {
    pub parameters: Options,
    pub graph: Graph,
    /// Empty if the picture is no retina.
    pub eyes: Vec<Findings>,
    pub spacing: Option<Spacing>,
    /// The side that the picture's file states.
    pub side: Option<Side>,
    /// Those about the picture. The ones about numbers are worked out with the numbers.
    pub warnings: Vec<Warning>,
}

impl Tracing {
    pub fn answer(&self) -> Answer {
        let Self { graph, eyes, spacing, .. } = self;
        let (mut warnings, is_single) = (self.warnings.clone(), eyes.len() == 1);
        let measure = |(index, findings): (usize, &Findings)| {
            let owns = |line: &Line| eye_of(eyes, line.poses[0].at) == index;
            let (eye, own) = findings.measure(graph, owns, *spacing, self.side.filter(|_| is_single));
            warnings.extend(own.into_iter().map(|warning| Warning { eye: (!is_single).then_some(index), ..warning }));
            eye
        };
        let measured = eyes.iter().enumerate().map(measure).collect();
        let features = Describer { frame: graph.frame, spacing: *spacing }.graph(graph, eyes);
        let mut answer = Answer::new(self.parameters.clone(), features, warnings);
        (answer.trees, answer.eyes) = (Some(graph.totals(*spacing)), Some(measured));
        answer
    }
}
