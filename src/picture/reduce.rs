//! A picture's channels, averaged down to a working size.

use rayon::prelude::*;

use super::{Picture, Samples};
use crate::geometry::{NewPlane, Pixels};
use crate::geometry::{Plane, PlaneRef, vectorised};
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
        self.mix_as(planes, |value| value)
    }

    /// The same of what `level` makes of each value.
    pub(crate) fn mix_as(self, planes: &[Plane], level: impl Fn(f32) -> f32) -> Plane {
        let mut parts = planes.iter().zip(self.weights(planes.len())).filter(|(_, weight)| **weight > 0.0);
        let first = parts.next().map(|(plane, weight)| plane.mapv(|value| weight * level(value)));
        parts.fold(first.unwrap_or_default(), |mut mixed, (plane, weight)| {
            mixed.zip_mut_with(plane, |sum, &value| *sum += weight * level(value));
            mixed
        })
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
pub(crate) fn resized(plane: &PlaneRef, size: [usize; 2]) -> Plane {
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
    let mut planes: Vec<_> = (0..channels).map(|_| Plane::filled(new_width, new_height, 0.0)).collect();
    let mut new_rows: Vec<Vec<&mut [f32]>> = (0..new_height).map(|_| Vec::new()).collect();
    for plane in &mut planes {
        new_rows.iter_mut().zip(plane.values_mut().chunks_mut(new_width)).for_each(|(rows, row)| rows.push(row));
    }
    let (columns, rows) = (Columns::new(width, new_width), footprints(values.len() / stride, new_height));
    new_rows.into_par_iter().zip(&rows).for_each_init(Vec::new, |sums, (outs, (top, weights))| {
        sums.clear();
        sums.resize(stride + 1, 0.0f32);
        vectorised(
            #[inline(always)]
            || {
                for (row, &weight) in values[top * stride..].chunks(stride).zip(weights) {
                    sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += weight * value.into());
                }
                let mut outs = outs;
                if let [red, green, blue] = &mut outs[..] {
                    // A fourth lane, which is not used, makes each pixel one vector.
                    let pixels = red.iter_mut().zip(green.iter_mut()).zip(blue.iter_mut()).enumerate();
                    for (x, ((red, green), blue)) in pixels {
                        [*red, *green, *blue, _] = columns.mean(x, sums, 3).map(|sum| sum / white);
                    }
                    return;
                }
                for (channel, row) in outs.into_iter().enumerate() {
                    for (x, out) in row.iter_mut().enumerate() {
                        [*out] = columns.mean(x, &sums[channel..], channels).map(|sum| sum / white);
                    }
                }
            },
        );
    });
    planes
}

/// The [`footprints`] along a row, made equally long by zeros so that their loop's end can be foreseen.
struct Columns {
    firsts: Vec<usize>,
    length: usize,
    shares: Vec<f32>,
}

impl Columns {
    fn new(old: usize, new: usize) -> Self {
        let footprints = footprints(old, new);
        let length = footprints.iter().map(|(_, shares)| shares.len()).max().unwrap_or(1);
        let firsts: Vec<_> = footprints.iter().map(|(first, _)| (old - length).min(*first)).collect();
        let mut shares = vec![0.0; new * length];
        for ((padded, start), (first, own)) in shares.chunks_mut(length).zip(&firsts).zip(&footprints) {
            padded[first - start..][..own.len()].copy_from_slice(own);
        }
        Self { firsts, length, shares }
    }

    /// The first `N` values of new pixel `x`, from old pixels that are `step` apart.
    #[inline(always)]
    fn mean<const N: usize>(&self, x: usize, row: &[f32], step: usize) -> [f32; N] {
        let mut sums = [0.0; N];
        for (old, share) in (self.firsts[x]..).zip(&self.shares[x * self.length..][..self.length]) {
            sums.iter_mut().zip(&row[old * step..][..N]).for_each(|(sum, value)| *sum += share * value);
        }
        sums
    }
}

/// For each new pixel along an axis, the first old pixel that it covers and the share of each from there on.
fn footprints(old: usize, new: usize) -> Vec<(usize, Vec<f32>)> {
    let stride = old as f64 / new as f64;
    let footprint = |index: usize| {
        let (centre, half) = ((index as f64 + 0.5) * stride, 0.5 * stride.max(1.0));
        let (from, to) = ((centre - half).max(0.0), (centre + half).min(old as f64));
        let share = |at: usize| ((to.min(at as f64 + 1.0) - from.max(at as f64)) / (to - from)) as f32;
        (from as usize, (from as usize..old.min(to.ceil() as usize)).map(share).collect())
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
