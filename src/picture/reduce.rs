//! A picture's channels, averaged down to a working size.

use rayon::prelude::*;

use super::{Picture, Samples};
use crate::geometry::{NewPlane, Pixels};
use crate::geometry::{Plane, vectorised};
use crate::options::Channel;

impl Channel {
    /// The weight of red, green and blue. `auto` is resolved before any pixel is read.
    pub(crate) fn weights(self, channels: usize) -> &'static [f32] {
        match self {
            _ if channels == 1 => &[1.0],
            Self::Red => &[1.0, 0.0, 0.0],
            Self::Green => &[0.0, 1.0, 0.0],
            Self::Blue => &[0.0, 0.0, 1.0],
            Self::Grey | Self::Auto => &[0.299, 0.587, 0.114],
        }
    }

    /// This channel of a picture whose planes are given.
    pub(crate) fn mix(self, planes: &[Plane]) -> Plane {
        let mut mixed = Plane::filled(planes[0].width(), planes[0].height(), 0.0);
        for (plane, weight) in planes.iter().zip(self.weights(planes.len())) {
            mixed.scaled_add(*weight, plane);
        }
        mixed
    }
}

/// Each channel at another size, from 0 to 1.
pub(crate) fn reduce(picture: &Picture, size: [usize; 2]) -> Vec<Plane> {
    match &picture.samples {
        Samples::Eight(values) => resize(values, picture.width, picture.channels, 255.0, size),
        Samples::Sixteen(values) => resize(values, picture.width, picture.channels, 65535.0, size),
    }
}

/// The opacity at another size, from 0 to 1, if the picture has any.
pub(crate) fn opacity(picture: &Picture, size: [usize; 2]) -> Option<Plane> {
    picture.alpha.as_ref().map(|alpha| resize(alpha, picture.width, 1, 255.0, size).remove(0))
}

/// A plane at another size.
pub(crate) fn resized(plane: &Plane, size: [usize; 2]) -> Plane {
    resize(plane.values(), plane.width(), 1, 1.0, size).remove(0)
}

/// Interleaved values as planes of another size: area averages when shrinking, linear when enlarging.
///
/// It reads the integer samples in place, as a floating-point copy of a large photograph would cost more than the rest.
pub(super) fn resize<T: Copy + Into<f32> + Sync>(
    values: &[T],
    width: usize,
    channels: usize,
    white: f32,
    [new_width, new_height]: [usize; 2],
) -> Vec<Plane> {
    let stride = width * channels;
    if [new_width, new_height] == [width, values.len() / stride] {
        let plane = |channel: usize| {
            let levels = values.chunks_exact(channels).map(|pixel| pixel[channel].into() / white);
            Plane::from_values(new_width, new_height, levels.collect())
        };
        return (0..channels).into_par_iter().map(plane).collect();
    }
    let (columns, rows) = (footprints(width, new_width), footprints(values.len() / stride, new_height));
    let mut resized = vec![0.0; new_width * new_height * channels];
    resized.par_chunks_mut(new_width * channels).zip(&rows).for_each_init(Vec::new, |sums, (out, (top, weights))| {
        sums.clear();
        sums.resize(stride, 0.0f32);
        for (row, &weight) in values[top * stride..].chunks(stride).zip(weights) {
            vectorised(
                #[inline(always)]
                || sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += weight * value.into()),
            );
        }
        for (channel, out) in out.chunks_mut(new_width).enumerate() {
            for (out, (left, weights)) in out.iter_mut().zip(&columns) {
                *out = (*left..).zip(weights).map(|(x, weight)| weight * sums[x * channels + channel]).sum::<f32>()
                    / white;
            }
        }
    });
    let plane = |channel| {
        let rows: Vec<&[f32]> = resized.chunks(new_width).skip(channel).step_by(channels).collect();
        Plane::from_values(new_width, new_height, rows.concat())
    };
    (0..channels).map(plane).collect()
}

/// For each new pixel along an axis, the first old pixel that it covers and the share of each from there on.
fn footprints(old: usize, new: usize) -> Vec<(usize, Vec<f32>)> {
    let stride = old as f64 / new as f64;
    let footprint = |index: usize| {
        let (centre, half) = ((index as f64 + 0.5) * stride, 0.5 * stride.max(1.0));
        let (from, to) = ((centre - half).max(0.0), (centre + half).min(old as f64));
        let share = |at: usize| ((to.min(at as f64 + 1.0) - from.max(at as f64)) / (to - from)) as f32;
        (from as usize, (from as usize..to.ceil() as usize).map(share).collect())
    };
    (0..new).map(footprint).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinking_averages_and_enlarging_interpolates() {
        assert_eq!(resize(&[0u8, 8, 2, 8, 4, 8, 10, 8], 4, 2, 1.0, [2, 1])[0].values(), [1.0, 7.0]);
        assert_eq!(resize(&[0u8, 4], 1, 1, 1.0, [1, 4])[0].values(), [0.0, 1.0, 3.0, 4.0]);
    }
}
