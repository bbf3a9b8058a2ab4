//! Separable Gaussian filters. Edges are continued by their last value.

use rayon::prelude::*;

use super::{NewPlane, Pixels};
use super::{Plane, PlaneRef, vectorised};

/// The taps of a correlation, an odd number of them.
#[derive(Clone, Debug)]
pub(crate) struct Kernel(pub Vec<f32>);

impl Kernel {
    pub fn gaussian(sigma: f32) -> Self {
        let radius = (3.0 * sigma).ceil().max(1.0) as i32 + i32::from(sigma < 1.5);
        let taps: Vec<f32> = (-radius..=radius).map(|at| (-0.5 * (at as f32 / sigma).powi(2)).exp()).collect();
        let total: f32 = taps.iter().sum();
        Self(taps.iter().map(|tap| tap / total).collect())
    }

    /// A Gaussian, or where one would be too narrow to sample, three taps with its variance.
    pub fn of_variance(variance: f32) -> Self {
        if variance < 0.4 {
            Self(vec![variance / 2.0, 1.0 - variance, variance / 2.0])
        } else {
            Self::gaussian(variance.sqrt())
        }
    }

    /// A Gaussian and its first two derivatives, corrected for sampling so that they are exact on parabolas.
    pub fn derivatives(sigma: f32) -> [Self; 3] {
        let smooth = Self::gaussian(sigma);
        let taps = || smooth.0.iter().enumerate().map(|(index, &tap)| (index as f32 - smooth.radius() as f32, tap));
        let moment = |order| taps().map(|(at, tap)| tap * at.powi(order)).sum::<f32>();
        let (second, fourth) = (moment(2), moment(4));
        let slope = Self(taps().map(|(at, tap)| tap * at / second).collect());
        let bend = Self(taps().map(|(at, tap)| 2.0 * tap * (at * at - second) / (fourth - second * second)).collect());
        [smooth, slope, bend]
    }

    pub fn radius(&self) -> usize {
        self.0.len() / 2
    }
}

/// Writes the sum of `taps[i] * source(i)`, keeping a block of sums in registers across all the taps.
#[inline(always)]
pub(crate) fn weighted_sum<'a>(taps: &[f32], source: impl Fn(usize) -> &'a [f32], out: &mut [f32]) {
    const BLOCK: usize = 32;
    let length = out.len();
    if length < BLOCK {
        for (x, sum) in out.iter_mut().enumerate() {
            *sum = taps.iter().enumerate().map(|(index, tap)| tap * source(index)[x]).sum();
        }
        return;
    }
    for start in (0..length).step_by(BLOCK) {
        let start = start.min(length - BLOCK);
        let mut sums = [0.0; BLOCK];
        for (index, &tap) in taps.iter().enumerate() {
            for (sum, value) in sums.iter_mut().zip(&source(index)[start..start + BLOCK]) {
                *sum += tap * value;
            }
        }
        out[start..start + BLOCK].copy_from_slice(&sums);
    }
}

/// Filters along x each row of `rows`, which are `width` long, into `out`.
pub(crate) fn filter_rows(rows: &[f32], width: usize, kernel: &Kernel, out: &mut [f32]) {
    let radius = kernel.radius();
    let mut padded = vec![0.0; width + 2 * radius];
    for (row, out) in rows.chunks(width).zip(out.chunks_mut(width)) {
        padded[..radius].fill(row[0]);
        padded[radius..radius + width].copy_from_slice(row);
        padded[radius + width..].fill(row[width - 1]);
        vectorised(
            #[inline(always)]
            || weighted_sum(&kernel.0, |index| &padded[index..], out),
        );
    }
}

/// Row `y` of a plane filtered along y. It may lie beyond the edges.
pub(crate) fn filter_column(plane: &PlaneRef, y: isize, kernel: &Kernel, out: &mut [f32]) {
    let first = y - kernel.radius() as isize;
    let row = |index: usize| plane.row_values(index.saturating_add_signed(first).min(plane.height() - 1));
    let rows: Vec<&[f32]> = (0..kernel.0.len()).map(row).collect();
    vectorised(
        #[inline(always)]
        || weighted_sum(&kernel.0, |index| rows[index], out),
    );
}

pub(crate) fn blur(plane: &PlaneRef, sigma: f32) -> Plane {
    const BAND: usize = 16;
    let (kernel, width) = (Kernel::gaussian(sigma), plane.width());
    let mut blurred = Plane::filled(width, plane.height(), 0.0);
    blurred.values_mut().par_chunks_mut(BAND * width).enumerate().for_each(|(band, out)| {
        let mut rows = vec![0.0; out.len()];
        for (offset, row) in rows.chunks_mut(width).enumerate() {
            filter_column(plane, (band * BAND + offset) as isize, &kernel, row);
        }
        filter_rows(&rows, width, &kernel, out);
    });
    blurred
}

/// Nearly [`blur`], for a σ of 8 or more and in a third of the time: every fourth row is filtered, and cubics give the rest.
pub(crate) fn blur_widely(plane: &PlaneRef, sigma: f32) -> Plane {
    const STEP: usize = 4;
    let (kernel, (height, width)) = (Kernel::gaussian(sigma), plane.dim());
    // From one before the first row to two after the last.
    let mut some = Plane::filled(width, height.div_ceil(STEP) + 3, 0.0);
    some.values_mut().par_chunks_mut(width).enumerate().for_each(|(index, out)| {
        let mut down = vec![0.0; width];
        filter_column(plane, STEP as isize * (index as isize - 1), &kernel, &mut down);
        filter_rows(&down, width, &kernel, out);
    });
    let mut blurred = Plane::filled(width, height, 0.0);
    for (y, out) in blurred.values_mut().chunks_mut(width).enumerate() {
        let [a, b, c, d] = [1.0, 0.0, -1.0, -2.0].map(|from| from + (y % STEP) as f32 / STEP as f32);
        let shares = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
        let rows = [0, 1, 2, 3].map(|index| some.row_values(y / STEP + index));
        vectorised(
            #[inline(always)]
            || weighted_sum(&shares, |index| rows[index], out),
        );
    }
    blurred
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blur_matches_the_plain_sum_at_every_block_boundary() {
        for width in [1, 5, 32, 45, 70] {
            let plane = Plane::from_fn(width, 19, |x, y| ((x * 7 + y * 13) % 11) as f32);
            let kernel = Kernel::gaussian(1.7);
            let taps = || kernel.0.iter().zip(-(kernel.radius() as isize)..);
            let plain = Plane::from_fn(width, 19, |x, y| {
                let along =
                    |dy| taps().map(|(tap, dx)| tap * plane.clamped(x as isize + dx, y as isize + dy)).sum::<f32>();
                taps().map(|(tap, dy)| tap * along(dy)).sum::<f32>()
            });
            assert!(
                blur(&plane, 1.7).values().iter().zip(plain.values()).all(|(fast, plain)| (fast - plain).abs() < 1e-4)
            );
        }
    }

    #[test]
    fn a_wide_blur_is_within_a_thousandth_of_the_plain_one() {
        for [width, height] in [[1, 1], [40, 3], [7, 90], [70, 61]] {
            let plane = Plane::from_fn(width, height, |x, y| f32::from((x / 9 + y / 23) % 2 == 0));
            let (wide, plain) = (blur_widely(&plane, 12.0), blur(&plane, 12.0));
            assert!(wide.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-3), "{width} x {height}");
        }
    }

    #[test]
    fn derivatives_are_exact_on_a_parabola() {
        let row: Vec<f32> = (0..21).map(|x| 0.5 * (x * x) as f32).collect();
        let [_, slope, bend] = Kernel::derivatives(0.6).map(|kernel| {
            let mut out = [0.0; 21];
            filter_rows(&row, 21, &kernel, &mut out);
            out[10]
        });
        assert!((slope - 10.0).abs() < 1e-3 && (bend - 1.0).abs() < 1e-3);
    }
}
