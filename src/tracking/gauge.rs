//! A vessel's width, from brightness profiles across it in the full-size image.
//!
//! The width is the distance between the two places where the profile is halfway from the vessel's wall to the
//! background beside that wall. Each wall is found as a rise in brightness going outward. The edges of the bright reflex
//! down an artery are falls, so they are never taken for walls.

use super::TrackingTuning;
use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{Frame, GridPoint, Pixels, Plane};
use crate::options::{Channel, Polarity};
use crate::picture::{Picture, Samples};

/// Samples of a profile to each side of the curve.
const SIDE: usize = 32;
/// The distance between samples, in working pixels.
const STEP: f32 = 0.5;
/// A profile is taken at every this many vertices, and averaged with this many to each side.
const EVERY: usize = 2;
const AVERAGED: usize = 2;
/// The measurements to each side of a running median, which outlasts a crossing.
const MEDIAN: usize = 5;

type Profile = [f32; 2 * SIDE + 1];

/// A cut across a vessel, in image pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Section {
    pub width: f32,
    /// How far the point midway between the walls is from the curve, a quarter turn from its direction toward +y.
    pub middle: f32,
}

/// Measures across the vessels of one picture.
#[derive(Clone, Copy)]
pub(crate) struct Gauge<'a> {
    pub picture: &'a Picture,
    pub frame: Frame,
    pub channel: Channel,
    pub polarity: Polarity,
    /// What the picture's levels are multiplied by.
    pub gain: f32,
    /// The widths that a network expects, in working pixels. They say which edges are a vessel's own walls.
    pub expected: Option<&'a Plane>,
    pub tuning: &'a TrackingTuning,
}

impl Gauge<'_> {
    /// The width that is expected near a vertex, in working pixels.
    fn expected_width(&self, curve: &[Pose], index: usize) -> Option<f32> {
        let (expected, reach) = (self.expected?, EVERY * AVERAGED);
        let near = curve[index.saturating_sub(reach)..curve.len().min(index + reach + 1)].iter();
        median(near.map(|pose| expected.nearest(pose.at)).filter(|&width| width > 0.0))
    }

    /// The width at each vertex, in image pixels.
    pub(super) fn widths(&self, curve: &[Pose]) -> Vec<Option<f32>> {
        self.sections(curve).into_iter().map(|section| section.map(|section| section.width)).collect()
    }

    pub(super) fn sections(&self, curve: &[Pose]) -> Vec<Option<Section>> {
        let picture = self.picture;
        let (weights, step): (_, f32) = (self.channel.weights(picture.channels), STEP * self.frame.pixel_size());
        let sign: f32 = if self.polarity == Polarity::Bright { -self.gain } else { self.gain };
        let profile = |index: usize| {
            let centre = self.frame.to_image(curve[index].at);
            let (centre, across) =
                (GridPoint::new(centre.x as f32 - 0.5, centre.y as f32 - 0.5), tangent(curve, index, 4).across());
            let mut profile = [0.0; 2 * SIDE + 1];
            for (channel, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                match &picture.samples {
                    Samples::Eight(values) => {
                        add(&mut profile, picture, &values[channel..], sign * weight / 255.0, centre, across * step)
                    }
                    Samples::Sixteen(values) => {
                        add(&mut profile, picture, &values[channel..], sign * weight / 65535.0, centre, across * step)
                    }
                }
            }
            profile
        };
        let profiles: Vec<Profile> = (0..curve.len()).step_by(EVERY).map(profile).collect();
        let measure = |index: usize| {
            let near = &profiles[index.saturating_sub(AVERAGED)..profiles.len().min(index + AVERAGED + 1)];
            let mut mean = [0.0f32; 2 * SIDE + 1];
            near.iter().for_each(|profile| mean.iter_mut().zip(profile).for_each(|(sum, value)| *sum += value));
            mean = mean.map(|sum| sum / near.len() as f32);
            let expected = self.expected_width(curve, index * EVERY);
            let section = |[one, other]: [f32; 2]| Section {
                width: unblurred((one + other) * step),
                middle: 0.5 * (one - other) * step,
            };
            both_walls(&mean, expected.map(|width| width.hypot(self.tuning.thinnest_width) / 2.0 / STEP), self.tuning)
                .map(section)
        };
        let measured: Vec<Option<Section>> = (0..profiles.len()).map(measure).collect();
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

/// Of as many values as a running median has, at most.
fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    let mut gathered = [0.0; 2 * MEDIAN + 1];
    let count = gathered.iter_mut().zip(values).map(|(place, value)| *place = value).count();
    (count > 0).then(|| crate::geometry::quantile(&mut gathered[..count], 0.5))
}

/// Adds one channel, read bilinearly along a line through `centre`, which is in pixel indices.
fn add<T: Copy + Into<f32>>(
    profile: &mut Profile,
    picture: &Picture,
    values: &[T],
    weight: f32,
    centre: GridPoint,
    step: GridPoint,
) {
    let place = |index: usize| centre + step * (index as f32 - SIDE as f32);
    let (width, height, channels) = (picture.width, picture.height, picture.channels);
    let is_within = |GridPoint { x, y }| x >= 0.0 && y >= 0.0 && (x as usize) < width - 1 && (y as usize) < height - 1;
    if !(is_within(place(0)) && is_within(place(2 * SIDE))) {
        let value = |x: usize, y: usize| values[(y * width + x) * channels].into();
        return (0..)
            .zip(profile)
            .for_each(|(index, sum)| *sum += weight * place(index).interpolate(width, height, value));
    }
    // The same, with no edge to heed.
    for (index, sum) in profile.iter_mut().enumerate() {
        let GridPoint { x, y } = place(index);
        let (left, top) = (x as i32, y as i32);
        let block = &values[(top as usize * width + left as usize) * channels..][..=(width + 1) * channels];
        let blend = |from: f32, to: f32, share: f32| from + share * (to - from);
        let row = |first: usize| blend(block[first].into(), block[first + channels].into(), x - left as f32);
        *sum += weight * blend(row(0), row(width * channels), y - top as f32);
    }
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
fn both_walls(profile: &Profile, expected: Option<f32>, tuning: &TrackingTuning) -> Option<[f32; 2]> {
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
    let is_likely =
        expected.is_none_or(|expected| (tuning.least_width * expected..tuning.most_width * expected).contains(&half));
    // Between a vessel's own walls it is dark on the whole. Between those of two neighbours lies background.
    let between = &profile[(SIDE as f32 - other.halfway).ceil() as usize..];
    let between = &between[..between.len().min((2.0 * half) as usize)];
    let is_filled = between.iter().sum::<f32>() <= between.len() as f32 * 0.5 * (one.level + other.level);
    // An edge has one wall only.
    (lesser > 0.002 && lesser > 0.15 * greater && half > 0.0 && is_likely && is_filled)
        .then_some([one.halfway, other.halfway])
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
