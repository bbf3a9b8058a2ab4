//! Vessels that one picture shows and the other does not, though it is clear enough there.
//!
//! That a tracing lacks a vessel proves little, so the other picture itself is looked at.

use std::ops::Range;

use rayon::prelude::*;

use super::atlas::Atlas;
use super::cuts::{Cut, SPOTS, depth, profile};
use super::registration::{Pair, Registration};
use super::sight::{Spot, Vessel};
use crate::geometry::{GridPoint, quantile};

/// Of the `vessels` of one `side`, 0 or 1, as they lie in the second picture: each lone part, after its vessel's index.
pub(super) fn lone_parts(
    (pair, registration): (&Pair, &Registration),
    (side, vessels): (usize, &[Vessel]),
    others: &Atlas,
    cuts: &[Cut],
) -> Vec<(usize, Range<usize>)> {
    let (tuning, warp) = (pair.tuning, &registration.warp);
    let earlier = |spot: &Spot| warp.back(spot.at, GridPoint::default());
    let is_untraced = |spot: &Spot| {
        spot.at.length().is_finite()
            && others.beside(spot.at, spot.heading, tuning.lone_reach, tuning.like_lines).is_none()
            && registration.fits(spot.at, tuning)
            && earlier(spot).is_some_and(|at| pair.shares(warp, at, tuning.lone_margin))
    };
    let is_unseen = |spots: &[Spot]| {
        let calibre = spots[spots.len() / 2].calibre;
        let profiles = |spots: &[Spot]| {
            let places = spots.iter().map(|it| (it.at, it.heading.across()));
            let back =
                spots.iter().filter_map(|it| earlier(it).map(|at| (at, warp.step_back(at, it.heading.across()))));
            [profile(&pair.before.lens, back), profile(&pair.after.lens, places)]
        };
        let profiles: Vec<_> = spots.chunks_exact(SPOTS).map(profiles).collect();
        let typical = |side: usize, aside: f32, calibre: f32| {
            let depths = profiles.iter().flat_map(|it| [aside, -aside].map(|at| depth(&it[side], at, calibre, tuning)));
            quantile(&mut depths.map(f32::abs).collect::<Vec<_>>(), 0.5)
        };
        let [own, other] = [side, 1 - side].map(|side| typical(side, 0.0, calibre));
        let [own_clutter, clutter] =
            [side, 1 - side].map(|side| typical(side, calibre / 2.0 + tuning.lone_margin, 2.0));
        // How the other picture shows like vessels nearby.
        let middle = spots[spots.len() / 2].at;
        let near = cuts.iter().filter(|it| it.at.distance(middle) < tuning.region && it.calibre < calibre + 1.0);
        let contrast = |cut: &Cut| {
            let [own, other] = [side, 1 - side].map(|side| depth(&cut.profiles[side], 0.0, cut.calibre, tuning));
            other.abs() / own.abs().max(tuning.level_error)
        };
        let mut contrasts: Vec<f32> = near.map(contrast).collect();
        let expected = own * quantile(&mut contrasts, 0.25);
        let is_clear = |depth: f32, clutter: f32| depth > tuning.clear_depth * clutter.max(tuning.level_error);
        contrasts.len() >= 4
            && is_clear(own, own_clutter)
            && is_clear(expected, clutter)
            && other < tuning.gone * expected
    };
    let of_vessel = |(index, vessel): (usize, &Vessel)| {
        let (untraced, mut start) = (vessel.spots.iter().map(is_untraced).collect::<Vec<_>>(), 0);
        let runs = untraced.chunk_by(bool::eq).filter_map(|run| {
            start += run.len();
            (run[0] && run.len() >= 3 * SPOTS).then_some(start - run.len()..start)
        });
        runs.filter(|run| is_unseen(&vessel.spots[run.clone()])).map(|run| (index, run)).collect::<Vec<_>>()
    };
    vessels.par_iter().enumerate().flat_map_iter(of_vessel).collect()
}
