//! The kind of a line, and how likely that is to be right.

use super::RetinaTuning;
use crate::cost::CostMap;
use crate::nets::sigmoid;
use crate::vessels::{Forest, Graph, Kind, Line, Verdict};

/// The leanings along a line, summed by the evidence of a vessel, and the sum of that evidence.
#[derive(Clone, Copy, Default)]
struct Votes {
    leaning: f32,
    weight: f32,
}

impl Votes {
    fn of(line: &Line, map: &CostMap) -> Self {
        let leanings = map.kinds.iter().flat_map(|kinds| kinds.along(&line.poses));
        let votes = leanings
            .zip(map.evidence.along(&line.poses))
            .map(|(leaning, weight)| Self { leaning: leaning * weight, weight });
        votes.fold(Self::default(), |sum, votes| sum.plus(votes, 1.0))
    }

    fn plus(self, other: Self, share: f32) -> Self {
        Self { leaning: self.leaning + share * other.leaning, weight: self.weight + share * other.weight }
    }

    fn mean(self, tuning: &RetinaTuning) -> f32 {
        self.leaning / (self.weight + tuning.confidence_prior)
    }
}

fn verdict(sign: f32, own: Votes, around: Votes, tuning: &RetinaTuning) -> Verdict {
    if around.weight < tuning.least_evidence || sign == 0.0 {
        return Verdict { kind: Kind::Unknown, confidence: 0.0 };
    }
    let logit = sign * (tuning.confidence_own * own.mean(tuning) + tuning.confidence_around * around.mean(tuning))
        + tuning.confidence_base;
    Verdict { kind: if sign > 0.0 { Kind::Vein } else { Kind::Artery }, confidence: sigmoid(logit) }
}

/// The probability that the numbers of an eye take a line for a vein. `None` if it has no kind.
pub(super) fn vein_chance(line: &Line, tuning: &RetinaTuning) -> Option<f32> {
    let Verdict { kind, confidence } = line.kind.filter(|verdict| verdict.kind != Kind::Unknown)?;
    let wrong = (confidence.max(tuning.least_confidence).recip() - 1.0).powf(tuning.kind_firmness);
    Some(if kind == Kind::Vein { 1.0 } else { wrong } / (1.0 + wrong))
}

/// Gives a track the kind that most of it has, if the map knows kinds.
pub(super) fn judge_line(line: &mut Line, map: &CostMap, tuning: &RetinaTuning) {
    let votes = Votes::of(line, map);
    line.kind = map.kinds.as_ref().map(|_| verdict(votes.leaning.signum(), votes, votes, tuning));
}

/// Gives each segment the kind that was settled for it. Its confidence also comes from the tree round it.
pub(super) fn judge_graph(graph: &mut Graph, forest: &Forest, map: &CostMap, tuning: &RetinaTuning) {
    let own: Vec<Votes> = graph.segments.iter().map(|segment| Votes::of(&segment.line, map)).collect();
    // The share of its votes that a segment passes to its parent, and gets from it.
    let passed = |index: usize, parent: usize| {
        let way = 0.5 * (graph.segments[index].line.length() + graph.segments[parent].line.length());
        (-way / tuning.confidence_reach).exp()
    };
    let links: Vec<_> = graph
        .segments
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, it.parent?, passed(index, it.parent?))))
        .collect();
    let mut around = own.clone();
    links.iter().rev().for_each(|&(index, parent, share)| around[parent] = around[parent].plus(around[index], share));
    for &(index, parent, share) in &links {
        around[index] = around[index].plus(around[parent].plus(around[index], -share), share);
    }
    for (index, (segment, stretch)) in graph.segments.iter_mut().zip(forest.stretches()).enumerate() {
        let sign = forest.vertices[stretch.vertices[1]].sign;
        segment.line.kind = Some(verdict(sign, own[index], around[index], tuning));
    }
}
