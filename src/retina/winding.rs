//! How much an eye's vessels wind at each place, and how much each place counts.
//!
//! Every measure is local, so it does not depend on where a vessel was cut or which end is its root.

use super::RetinaTuning;
use super::confidence::vein_chance;
use super::estimate::Estimate;
use super::sighting::Sighting;
use crate::geometry::GridPoint;
use crate::geometry::polyline::Pose;
use crate::nets::sigmoid;
use crate::vessels::{Course, Graph, Line};

/// The least weight, which is about a length in units, that gives a mean.
const LEAST_WEIGHT: u16 = 60;

/// A place on a vessel. They are a unit apart.
pub(super) struct Sample {
    pub at: GridPoint,
    /// A thin vessel, which another photograph may not show, counts less, and one near the disc too.
    weight: f32,
    /// The probability that it is on a vein.
    pub vein: f32,
    /// Arc over chord, less 1, of the stretch round it. Near a vessel's end there is none.
    pub excess: Option<f32>,
    /// The same of the turn that it is on, over that turn's length in units.
    pub density: f32,
    /// Grisan's factor (n − 1)/n, for the n turns of its vessel.
    pub factor: f32,
}

/// The samples of each whole vessel.
pub(super) struct Windings {
    vessels: Vec<Vec<Sample>>,
    /// The chance that another photograph lacks a vessel, or has another.
    turnover: f32,
}

impl Windings {
    pub fn new(graph: &Graph, owns: impl Fn(&Line) -> bool, eye: &Sighting, tuning: &RetinaTuning) -> Self {
        let lines =
            |vessel: Vec<usize>| vessel.into_iter().map(|index| &graph.segments[index].line).collect::<Vec<_>>();
        let own = graph.whole_vessels().into_iter().map(lines).filter(|lines| owns(lines[0]));
        let vessels =
            own.filter_map(|lines| samples(&lines, eye, eye.unit * graph.frame.pixel_size(), tuning)).collect();
        Self { vessels, turnover: tuning.turnover + tuning.turnover_elsewhere * eye.offset(tuning) }
    }

    /// The mean of a number over the samples. `share` is the probability that a sample is one of those wanted.
    ///
    /// A vessel's samples are not independent, so the spread is what whole vessels would change by coming or going.
    pub fn mean(&self, share: impl Fn(&Sample) -> f32, number: impl Fn(&Sample) -> Option<f32>) -> Option<Estimate> {
        let sums = |vessel: &Vec<Sample>| {
            let terms = vessel.iter().filter_map(|it| Some((it.weight, share(it), number(it)?)));
            terms.fold([0.0f32; 4], |[weight, sum, unsure, unsure_sum], (own, share, value)| {
                let (counted, doubted) = (own * share, own * (share * (1.0 - share)).sqrt());
                [weight + counted, sum + counted * value, unsure + doubted, unsure_sum + doubted * value]
            })
        };
        let sums: Vec<[f32; 4]> = self.vessels.iter().map(sums).collect();
        let total = Some(sums.iter().map(|it| it[0]).sum::<f32>()).filter(|&total| total >= LEAST_WEIGHT.into())?;
        let mean = sums.iter().map(|it| it[1]).sum::<f32>() / total;
        let variance = |it: &[f32; 4]| self.turnover * (it[1] - mean * it[0]).powi(2) + (it[3] - mean * it[2]).powi(2);
        Some(Estimate::new(mean, sums.iter().map(variance).sum::<f32>().sqrt() / total))
    }
}

/// `pixels` are the image's in a unit.
fn samples(lines: &[&Line], eye: &Sighting, pixels: f32, tuning: &RetinaTuning) -> Option<Vec<Sample>> {
    let (mut poses, mut facts) = (Vec::<Pose>::new(), Vec::new());
    for line in lines {
        let vein = vein_chance(line, tuning)?;
        poses.extend(line.poses.iter().map(|pose| Pose { at: pose.at * eye.unit.recip(), ..*pose }));
        facts.extend(line.calibres.iter().map(|calibre| (calibre / pixels, vein)));
    }
    let course = Some(Course::of(&poses)).filter(|course| course.length() >= tuning.shortest_vessel)?;
    let (turns, last, half) = (course.turns(), course.poses.len() - 1, (tuning.stretch / 2.0) as usize);
    let factor = 1.0 - (turns.len() as f32).recip();
    let on_turn = |turn: &std::ops::Range<usize>| {
        let density = course.excess(turn.start, turn.end).unwrap_or(0.0) / turn.len().max(1) as f32;
        turn.clone().map(move |index| (index, density))
    };
    let sample = |(index, density): (usize, f32)| {
        let (at, (calibre, vein)) = (course.poses[index].at * eye.unit, facts[index * (facts.len() - 1) / last]);
        let from_disc = eye.disc.map_or(1.0, |disc| 2.0 * (disc.radii_to(at) - tuning.nearest_trunk));
        let from_end = index.min(last - index) as f32 / tuning.end_easing;
        let weight = sigmoid((calibre - tuning.thinnest_counted) / tuning.thinnest_easing)
            * (calibre / tuning.thinnest_counted).powf(tuning.calibre_weight)
            * from_disc.clamp(0.0, 1.0)
            * from_end.min(1.0);
        let excess = index
            .checked_sub(half)
            .filter(|_| index + half <= last)
            .and_then(|first| course.excess(first, index + half));
        Sample { at, weight, vein, excess, density, factor }
    };
    Some(turns.iter().flat_map(on_turn).map(sample).collect())
}
