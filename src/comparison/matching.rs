//! Pairs stretches of vessel in two registered pictures.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::ComparisonTuning;
use super::atlas::Atlas;
use super::registration::Pair;
use super::sight::{Spot, Vessel};
use super::warp::Warp;
use crate::geometry::GridPoint;

/// A part of a vessel of the second picture, and the same part in the first.
pub(super) struct Stretch {
    pub after: usize,
    pub spots: Range<usize>,
    pub before: usize,
    /// For each of `spots`, the index of the spot of `before` that lies beside it.
    pub partners: Vec<usize>,
}

impl Stretch {
    pub fn partner_range(&self) -> Range<usize> {
        let (first, last) = (self.partners[0], self.partners[self.partners.len() - 1]);
        first.min(last)..first.max(last) + 1
    }
}

/// The first picture's vessels as they lie in the second. A spot that the two do not share is at no finite place.
pub(super) fn carried_over(pair: &Pair, warp: &Warp) -> Vec<Vessel> {
    let carry = |spot: &Spot| {
        if !pair.shares(warp, spot.at, 1.0) {
            return Spot { at: GridPoint::new(f32::NAN, f32::NAN), ..*spot };
        }
        let (heading, across) = (warp.step(spot.at, spot.heading).unit(), warp.step(spot.at, spot.heading.across()));
        let scale = across.dot(heading.across());
        let (width, calibre) = (spot.width.map(|it| scale * it), scale * spot.calibre);
        Spot { at: warp.apply(spot.at), heading, width, calibre, segment: spot.segment }
    };
    let vessels = pair.before.vessels.par_iter();
    vessels.map(|it| Vessel { spots: it.spots.iter().map(carry).collect(), kind: it.kind }).collect()
}

/// No spot is in two of them. They come in the order of the second picture's vessels.
pub(super) fn stretches(carried: &Atlas, after: &[Vessel], tuning: &ComparisonTuning) -> Vec<Stretch> {
    let mut runs: Vec<Stretch> =
        after.par_iter().enumerate().flat_map_iter(|(index, it)| runs_along(index, it, carried, tuning)).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.spots.len()));
    let unused = |vessels: &[Vessel]| vessels.iter().map(|it| vec![true; it.spots.len()]).collect::<Vec<_>>();
    let (mut free_before, mut free_after, mut kept) = (unused(carried.vessels), unused(after), Vec::new());
    for run in runs {
        let pairs: Vec<(usize, usize)> = run.spots.clone().zip(run.partners.iter().copied()).collect();
        let is_free = |&(own, other): &(usize, usize)| free_after[run.after][own] && free_before[run.before][other];
        let parts = pairs.split(|it| !is_free(it)).max_by_key(|part| part.len());
        let Some(part) = parts.filter(|part| part.len() as f32 >= tuning.shortest_stretch.max(2.0)) else { continue };
        let (spots, partners) = (part[0].0..part[0].0 + part.len(), part.iter().map(|it| it.1).collect());
        let stretch = Stretch { spots, partners, ..run };
        free_after[run.after][stretch.spots.clone()].fill(false);
        free_before[run.before][stretch.partner_range()].fill(false);
        kept.push(stretch);
    }
    kept.sort_by_key(|it| (it.after, it.spots.start));
    kept
}

/// A run goes on over a gap if both vessels do, so a bend that has grown stays in it.
fn runs_along(index: usize, vessel: &Vessel, carried: &Atlas, tuning: &ComparisonTuning) -> Vec<Stretch> {
    let mut anchors = BTreeMap::<usize, Vec<(usize, usize)>>::new();
    for (own, spot) in vessel.spots.iter().enumerate() {
        let reach = tuning.meeting + tuning.meeting_by_width * spot.calibre;
        if let Some((other, at)) = carried.beside(spot.at, spot.heading, reach, tuning.like_lines) {
            anchors.entry(other).or_default().push((own, at));
        }
    }
    let between = |from: (usize, usize), to: (usize, usize)| {
        let slope = (to.1 as f32 - from.1 as f32) / (to.0 - from.0) as f32;
        (from.0..to.0).map(move |own| (own, (from.1 as f32 + slope * (own - from.0) as f32).round() as usize))
    };
    let mut runs = Vec::new();
    for (before, anchors) in anchors {
        let is_near = |(own, other): (usize, usize)| {
            vessel.spots[own].at.distance(carried.spot((before, other)).at) < tuning.farthest_move
        };
        let goes_on = |&from: &(usize, usize), &to: &(usize, usize)| {
            (to.0 - from.0).max(to.1.abs_diff(from.1)) as f32 <= tuning.longest_gap && between(from, to).all(is_near)
        };
        for run in anchors.chunk_by(goes_on) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let inner = run.windows(2).flat_map(|two| between(two[0], two[1]));
            if 3 * run.len() > last.0 - first.0 {
                let partners = inner.chain([last]).map(|it| it.1).collect();
                runs.push(Stretch { after: index, spots: first.0..last.0 + 1, before, partners });
            }
        }
    }
    runs
}
