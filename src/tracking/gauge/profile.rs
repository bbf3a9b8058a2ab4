//! Brightness along cuts across a curve, read from the full-size image.

use rayon::prelude::*;

use super::Gauge;
use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{GridPoint, ROUNDER, vectorised};
use crate::options::Polarity;
use crate::picture::{Picture, Samples};

/// Samples of a profile to each side of the curve.
pub(super) const SIDE: usize = 32;
/// The distance between samples, in working pixels.
pub(super) const STEP: f32 = 0.5;

/// Fewer profiles than this are not worth another thread.
pub(super) const AT_ONCE: usize = 16;

/// A vessel is a dip in it, whatever the polarity.
pub(super) type Profile = [f32; 2 * SIDE + 1];

impl Gauge<'_> {
    /// The image pixels from one sample to the next.
    pub(super) fn step(&self) -> f32 {
        STEP * self.frame.pixel_size()
    }

    /// One at every so many vertices.
    pub(super) fn profiles(&self, curve: &[Pose], every: usize) -> Vec<Profile> {
        let picture = self.picture;
        let (weights, step) = (self.channel.weights(picture.channels), self.step());
        let sign: f32 = if self.polarity == Polarity::Bright { -self.gain } else { self.gain };
        let profile = |index: usize| {
            let centre = self.frame.to_image(curve[index].at);
            let centre = GridPoint::new(centre.x as f32 - 0.5, centre.y as f32 - 0.5);
            let across = self.frame.aspect.to_pixels(tangent(curve, index, 4).across());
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
        (0..curve.len()).into_par_iter().step_by(every).with_min_len(AT_ONCE).map(profile).collect()
    }
}

/// The mean of the profiles round `index`, under an odd number of `weights`.
pub(super) fn mean_round(profiles: &[Profile], index: usize, weights: &[f32]) -> Profile {
    let (mut mean, mut total, reach) = ([0.0; 2 * SIDE + 1], 0.0, weights.len() / 2);
    let near = profiles[index.saturating_sub(reach)..].iter().zip(&weights[reach.saturating_sub(index)..]);
    for (profile, weight) in near {
        mean.iter_mut().zip(profile).for_each(|(sum, value)| *sum += weight * value);
        total += weight;
    }
    mean.map(|sum| sum / total)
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
    let is_before = |at: f32, end: usize| (0.0..ROUNDER / 3.0).contains(&at) && (at as usize) < end - 1;
    let is_within = |GridPoint { x, y }| is_before(x, width) && is_before(y, height);
    if !(is_within(place(0)) && is_within(place(2 * SIDE))) {
        let value = |x: usize, y: usize| values[(y * width + x) * channels].into();
        return (0..)
            .zip(profile)
            .for_each(|(index, sum)| *sum += weight * place(index).interpolate(width, height, value));
    }
    // The same with no edge to heed, in three loops of which two are vectorised.
    vectorised(
        #[inline(always)]
        || {
            const PADDED: usize = (2 * SIDE + 1).next_multiple_of(8);
            let (mut firsts, mut shares, mut corners) = ([[0; PADDED]; 2], [[0.0; PADDED]; 2], [[0.0f32; PADDED]; 4]);
            for (axis, (centre, step)) in [(centre.x, step.x), (centre.y, step.y)].into_iter().enumerate() {
                for index in 0..PADDED {
                    let at = centre + step * (index as i32 as f32 - SIDE as f32);
                    (firsts[axis][index], shares[axis][index]) = ((at.floor() + ROUNDER).to_bits(), at - at.floor());
                }
            }
            for index in 0..profile.len() {
                let [left, top] = [0, 1].map(|axis| firsts[axis][index].wrapping_sub(ROUNDER.to_bits()) as usize);
                let block = &values[(top * width + left) * channels..][..=(width + 1) * channels];
                for (corner, at) in corners.iter_mut().zip([0, 1, width, width + 1]) {
                    corner[index] = block[at * channels].into();
                }
            }
            let blend = |from: f32, to: f32, share: f32| from + share * (to - from);
            for (index, sum) in profile.iter_mut().enumerate() {
                let row = |first: usize| blend(corners[first][index], corners[first + 1][index], shares[0][index]);
                *sum += weight * blend(row(0), row(2), shares[1][index]);
            }
        },
    );
}
