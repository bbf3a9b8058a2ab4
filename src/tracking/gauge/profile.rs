//! Brightness along cuts across a curve, read from the full-size image.

use super::Gauge;
use crate::geometry::GridPoint;
use crate::geometry::polyline::{Pose, tangent};
use crate::options::Polarity;
use crate::picture::{Picture, Samples};

/// Samples of a profile to each side of the curve.
pub(super) const SIDE: usize = 32;
/// The distance between samples, in working pixels.
pub(super) const STEP: f32 = 0.5;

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
        (0..curve.len()).step_by(every).map(profile).collect()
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
