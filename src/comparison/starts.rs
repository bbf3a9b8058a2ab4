//! First guesses at the map, from junctions round which the vessels lie alike in both pictures.

use rayon::prelude::*;

use super::ComparisonTuning;
use super::atlas::Atlas;
use super::warp::Similarity;
use crate::geometry::GridPoint;

/// A junction's surroundings are cut into this many cells each way. Each has three numbers for the lines in it.
const CELLS: usize = 8;
const NUMBERS: usize = 3 * CELLS * CELLS;
/// Bounds on work: the junctions of one picture, the pairs of them that are kept, and the starts.
const MOST_JUNCTIONS: usize = 400;
const MOST_PAIRS: usize = 120;
const MOST_STARTS: usize = 4;

/// A junction as seen along one of its arms.
pub(super) struct Outlook {
    at: GridPoint,
    arm: GridPoint,
    shape: [f32; NUMBERS],
}

/// A similarity, and the places in both pictures that bear it out.
pub(super) struct Start {
    pub similarity: Similarity,
    pub pairs: Vec<(GridPoint, GridPoint)>,
}

/// Along each arm of each junction, or along its widest alone. `zoom` is how large the picture is taken to be.
pub(super) fn outlooks(
    atlas: &Atlas,
    junctions: &[GridPoint],
    (arms, zoom): (usize, f32),
    tuning: &ComparisonTuning,
) -> Vec<Outlook> {
    let cell = tuning.cell * zoom;
    let of_junction = |&at: &GridPoint| {
        let near: Vec<_> = atlas.around(at, cell * CELLS as f32 / 2.0).map(|it| atlas.spot(it)).collect();
        let mut leaving: Vec<_> =
            near.iter().filter(|it| (it.at.distance(at) - tuning.arm * zoom).abs() < 2.0).collect();
        leaving.sort_by(|a, b| b.calibre.total_cmp(&a.calibre));
        let mut found: Vec<Outlook> = Vec::new();
        for spot in leaving {
            let arm = (spot.at - at).unit();
            let is_new = found.len() < arms && found.iter().all(|it| it.arm.dot(arm) < 0.94);
            if is_new && arm.dot(spot.heading).abs() > 0.7 {
                let seen = |it: GridPoint| GridPoint::new(it.dot(arm), it.dot(arm.across()));
                let lines =
                    near.iter().map(|it| (seen(it.at - at) * cell.recip(), seen(it.heading), it.calibre / zoom));
                found.push(Outlook { at, arm, shape: shape(lines) });
            }
        }
        found
    };
    let chosen = junctions.par_iter().step_by(junctions.len() / MOST_JUNCTIONS + 1);
    let mut all: Vec<Outlook> = chosen.flat_map_iter(of_junction).collect();
    // What all junctions have, such as the arm itself, tells none apart.
    let usual: [f32; NUMBERS] =
        std::array::from_fn(|at| all.iter().map(|it| it.shape[at]).sum::<f32>() / all.len() as f32);
    for Outlook { shape, .. } in &mut all {
        shape.iter_mut().zip(usual).for_each(|(value, usual)| *value -= usual);
        let length = likeness(shape, shape).sqrt().max(1e-6);
        shape.iter_mut().for_each(|value| *value /= length);
    }
    all
}

/// From the place in cells, the heading and the width of each spot.
fn shape(lines: impl Iterator<Item = (GridPoint, GridPoint, f32)>) -> [f32; NUMBERS] {
    let (mut shape, half) = ([0.0; NUMBERS], CELLS as f32 / 2.0);
    for (at, GridPoint { x: cos, y: sin }, calibre) in lines {
        let weight = (1.0 - at.dot(at) / (half * half)).max(0.0).sqrt() * calibre.clamp(1.0, 4.0).sqrt();
        let [x, y] = [at.x, at.y].map(|it| (it + half - 0.5).clamp(0.0, CELLS as f32 - 1.001));
        for (row, down) in [(y as usize, 1.0 - y.fract()), (y as usize + 1, y.fract())] {
            for (column, across) in [(x as usize, 1.0 - x.fract()), (x as usize + 1, x.fract())] {
                let numbers = shape[3 * (row * CELLS + column)..].iter_mut();
                let line = [0.7, cos * cos - sin * sin, 2.0 * cos * sin];
                numbers.zip(line).for_each(|(sum, it)| *sum += weight * down * across * it);
            }
        }
    }
    shape
}

fn likeness(one: &[f32; NUMBERS], other: &[f32; NUMBERS]) -> f32 {
    let mut sums = [0.0; 16];
    for (one, other) in one.as_chunks::<16>().0.iter().zip(other.as_chunks::<16>().0) {
        (0..16).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    }
    sums.iter().sum()
}

/// The best first. No two rest on the same junctions.
pub(super) fn starts(before: &[Outlook], after: &[Outlook], zoom: f32, tuning: &ComparisonTuning) -> Vec<Start> {
    let best_two = |index: usize| {
        let one = &before[index];
        let mut best = [(f32::MIN, one, one); 2];
        for other in after {
            let candidate = (likeness(&one.shape, &other.shape), one, other);
            if candidate.0 > best[0].0 {
                best = [candidate, best[0]];
            } else if candidate.0 > best[1].0 {
                best[1] = candidate;
            }
        }
        best.into_iter().filter(|it| it.0 > 0.0)
    };
    let mut pairs: Vec<_> = (0..before.len()).into_par_iter().flat_map_iter(best_two).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut pairs: Vec<_> = pairs.into_iter().take(MOST_PAIRS).map(|it| (it.1, it.2)).collect();

    let turns_as = |map: Similarity, (from, to): (&Outlook, &Outlook)| {
        (map.apply(from.arm) - map.shift).dot(to.arm) > tuning.like_arms * map.axis.length()
    };
    let bears_out = |map: Similarity, middle: GridPoint, pair: (&Outlook, &Outlook)| {
        let slack = zoom * (tuning.junction_slack + tuning.similarity_slack * pair.0.at.distance(middle));
        map.apply(pair.0.at).distance(pair.1.at) < slack && turns_as(map, pair)
    };
    let mut starts = Vec::new();
    while starts.len() < MOST_STARTS {
        let twos = (0..pairs.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let tried = twos.map(|two| two.map(|index| pairs[index])).filter_map(|two| {
            let (map, middle) =
                (Similarity::through(two.map(|it| (it.0.at, it.1.at))), (two[0].0.at + two[1].0.at) * 0.5);
            let is_apart = two[0].0.at.distance(two[1].0.at) > tuning.cell;
            let is_likely = (map.axis.length() / zoom).ln().abs() < tuning.zoom_step.ln();
            (is_apart && is_likely && two.iter().all(|&it| turns_as(map, it)))
                .then(|| (pairs.iter().filter(|&&it| bears_out(map, middle, it)).count(), map, middle))
        });
        let Some((_, similarity, middle)) = tried.min_by_key(|it| std::cmp::Reverse(it.0)) else { break };
        let own = pairs.extract_if(.., |it| bears_out(similarity, middle, *it));
        starts.push(Start { similarity, pairs: own.map(|it| (it.0.at, it.1.at)).collect() });
    }
    starts
}
