//! A quick look for a vessel's two walls, which centres a line and starts a fit.
//!
//! A wall is a rise in brightness going outward, placed where the profile is halfway up. The edges of the bright reflex
//! down an artery are falls, so they are never taken for walls.

use rayon::prelude::*;

use super::Gauge;
use super::profile::{AT_ONCE, Profile, SIDE, STEP, mean_round};
use crate::geometry::Pixels;
use crate::geometry::polyline::Pose;
use crate::tracking::TrackingTuning;

/// A profile is taken at every this many vertices, and averaged with this many to each side.
const EVERY: usize = 2;
const AVERAGED: usize = 2;
/// The measurements to each side of a running median, which outlasts a crossing.
const MEDIAN: usize = 5;

/// A cut across a vessel, in image pixels.
#[derive(Clone, Copy, Debug)]
pub(in crate::tracking) struct Section {
    /// With the picture's blur.
    pub width: f32,
    /// How far the point midway between the walls is from the curve, a quarter turn from its direction toward +y.
    pub middle: f32,
}

impl Gauge<'_> {
    /// The width that a network expects near a vertex, in samples.
    pub(super) fn expected_width(&self, curve: &[Pose], index: usize) -> Option<f32> {
        let (expected, reach, share) = (self.expected?, EVERY * AVERAGED, self.unblurred_share());
        let near = curve[index.saturating_sub(reach)..curve.len().min(index + reach + 1)].iter();
        median(near.map(|pose| share * expected.nearest(pose.at) / STEP).filter(|&width| width > 0.0))
    }

    /// For each vertex, steady along the curve.
    pub(in crate::tracking) fn sections(&self, curve: &[Pose]) -> Vec<Option<Section>> {
        let (profiles, step, tuning) = (self.profiles(curve, EVERY), self.step(), self.tuning);
        let measure = |index: usize| {
            let expected = self.expected_width(curve, index * EVERY).map(|width| seeming_half(width, tuning));
            let [one, other] = both_walls(&mean_round(&profiles, index, &[1.0; 2 * AVERAGED + 1]), expected, tuning)?;
            let likely = |it: f32| (tuning.least_width * it..tuning.most_width * it).contains(&(0.5 * (one + other)));
            let section = Section { width: unblurred((one + other) * step), middle: 0.5 * (one - other) * step };
            expected.is_none_or(likely).then_some(section)
        };
        let measured: Vec<Option<Section>> =
            (0..profiles.len()).into_par_iter().with_min_len(AT_ONCE).map(measure).collect();
        let near = |index: usize, reach: usize| {
            measured[index.saturating_sub(reach)..measured.len().min(index + reach + 1)].iter().flatten()
        };
        let steady = |index: usize| {
            measured[index]?;
            let width = median(near(index, MEDIAN).map(|it| it.width))?;
            Some(Section { width, middle: median(near(index, AVERAGED).map(|it| it.middle))? })
        };
        let steady: Vec<Option<Section>> = (0..measured.len()).map(steady).collect();
        (0..curve.len()).map(|index| steady[index / EVERY]).collect()
    }
}

/// How far from its middle the walls of a vessel of this width seem to be, in samples.
pub(super) fn seeming_half(width: f32, tuning: &TrackingTuning) -> f32 {
    width.hypot(tuning.thinnest_width / STEP) / 2.0
}

/// Of as many values as a running median has, at most.
fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    let mut gathered = [0.0; 2 * MEDIAN + 1];
    let count = gathered.iter_mut().zip(values).map(|(place, value)| *place = value).count();
    (count > 0).then(|| crate::geometry::quantile(&mut gathered[..count], 0.5))
}

/// Takes out the widening by bilinear reading, which matters only on a vessel two or three pixels wide.
fn unblurred(width: f32) -> f32 {
    width * (1.0 - 0.9 / (width * width + 0.05 * width.powi(6))).max(0.5).sqrt()
}

/// A rise in brightness going outward, in samples from the curve.
struct Wall {
    halfway: f32,
    level: f32,
    rise: f32,
}

/// The distance in samples to the wall on each side, that of higher indices first. `expected` is a guess at it.
pub(super) fn both_walls(profile: &Profile, expected: Option<f32>, tuning: &TrackingTuning) -> Option<[f32; 2]> {
    let mut mirrored = *profile;
    mirrored.reverse();
    let likely = |samples: f32| match expected {
        Some(expected) => (-0.5 * (((samples + 1.0) / (expected + 1.0)).ln() / tuning.wall_spread).powi(2)).exp(),
        None => 1.0 - 0.012 * samples,
    };
    let background = crate::geometry::quantile(&mut profile.clone(), 0.7);
    let (one, other) = (wall(profile, background, &likely)?, wall(&mirrored, background, &likely)?);
    let (lesser, greater) = (one.rise.min(other.rise), one.rise.max(other.rise));
    let half = 0.5 * (one.halfway + other.halfway);
    // Between a vessel's own walls it is dark on the whole. Between those of two neighbours lies background.
    let between = &profile[(SIDE as f32 - other.halfway).ceil() as usize..];
    let between = &between[..between.len().min((2.0 * half) as usize)];
    let is_filled = between.iter().sum::<f32>() <= between.len() as f32 * 0.5 * (one.level + other.level);
    // An edge has one wall only.
    (lesser > 0.002 && lesser > 0.15 * greater && half > 0.0 && is_filled).then_some([one.halfway, other.halfway])
}

/// The wall on the side of higher indices. `likely` weighs a rise by its distance from the curve, with at most 1.
fn wall(profile: &Profile, background: f32, likely: &impl Fn(f32) -> f32) -> Option<Wall> {
    let slope = |at: usize| 2.0 * (profile[at + 1] - profile[at - 1]) + profile[at + 2] - profile[at - 2];
    let last = 2 * SIDE - 2;
    // Once the profile has risen to about the background, any further wall is another vessel's.
    let darkest = profile[SIDE - 3..=SIDE + 3].iter().copied().fold(f32::MAX, f32::min);
    let (mut steepest, mut most, mut brightest) = (None, 0.0, darkest);
    for at in SIDE..=last {
        if slope(at) > most && slope(at) >= slope(at - 1) {
            let outside = ((brightest - darkest) / (background - darkest).max(1e-6)).clamp(0.0, 1.0);
            let worth = slope(at) * likely((at - SIDE) as f32) * (1.0 - 0.8 * outside.powi(4));
            if worth > most {
                (steepest, most) = (Some(at), worth);
            }
        }
        brightest = brightest.max(profile[at - 2]);
    }
    let steepest = steepest?;
    let flat = |at: &usize| slope(*at) < 0.08 * slope(steepest);
    let inner = (steepest.saturating_sub(SIDE / 2).max(2)..steepest).rev().find(flat).unwrap_or(steepest - SIDE / 2);
    let outer = (steepest + 1..=last).take(SIDE / 2).find(flat).unwrap_or(last.min(steepest + SIDE / 2));
    let low = profile[inner..=steepest].iter().copied().fold(f32::MAX, f32::min);
    let high = profile[outer..=outer + 2].iter().sum::<f32>() / 3.0;
    let level = 0.5 * (low + high);
    let before = (inner..outer).rev().find(|&at| profile[at] <= level && profile[at + 1] > level)?;
    let halfway = before as f32 - SIDE as f32 + (level - profile[before]) / (profile[before + 1] - profile[before]);
    Some(Wall { halfway, level, rise: high - low })
}
