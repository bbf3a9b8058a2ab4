//! The orientation score (U): the image correlated with each cake wavelet.

use std::f32::consts::PI;

use ndarray::{Array3, ArrayView2, Axis};
use rayon::prelude::*;
use rustfft::num_complex::Complex32;

use super::cake::{Cake, RADIUS, SIDE};
use super::fft::{Fourier, quick_size};
use crate::geometry::{Kernel, Plane, PlaneRef, vectorised, weighted_sum};
use crate::geometry::{NewPlane, Pixels};
use crate::{Control, Error};

/// The score over half a turn, as `[layer, y, x]`.
pub(crate) struct Score(Array3<f32>);

impl Score {
    pub fn layers(&self) -> usize {
        self.0.len_of(Axis(0))
    }

    pub fn layer(&self, k: usize) -> ArrayView2<'_, f32> {
        self.0.index_axis(Axis(0), k)
    }

    #[cfg(feature = "server")]
    pub fn bytes(&self) -> usize {
        4 * self.0.len()
    }

    /// Passes each layer, blurred over θ by `sigma` radians, through `finish` with its index.
    pub fn map_blurred<T: Send>(
        &self,
        sigma: f32,
        control: &Control,
        finish: impl Fn(usize, Plane) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (count, height, width) = self.0.dim();
        let kernel = Kernel::of_variance((sigma * count as f32 / PI).powi(2));
        let layer = |k: usize| {
            control.check()?;
            let near = |tap: usize| self.layer((k + tap + kernel.radius() * (count - 1)) % count).to_slice();
            let near: Vec<&[f32]> = (0..kernel.0.len()).filter_map(near).collect();
            let mut blurred = Plane::filled(width, height, 0.0);
            vectorised(
                #[inline(always)]
                || weighted_sum(&kernel.0, |tap| near[tap], blurred.values_mut()),
            );
            Ok(finish(k, blurred))
        };
        (0..count).into_par_iter().map(layer).collect()
    }
}

/// The score of an image with some number of `orientations` in a whole turn.
pub(crate) fn lift(image: &PlaneRef, orientations: usize, control: &Control) -> Result<Score, Error> {
    let (width, height) = (image.width(), image.height());
    // One margin of zeros serves both sides, as the transform wraps round.
    let padded = |side: usize| quick_size((side + RADIUS).max(SIDE));
    let fourier = Fourier::new(padded(width), padded(height));
    let scale = 1.0 / (fourier.width * fourier.height) as f32;
    let mut spectrum = Vec::new();
    let fill = |y, row: &mut [Complex32]| {
        row.iter_mut().zip(image.row_values(y)).for_each(|(out, value)| out.re = value * scale)
    };
    let (cake, ()) = rayon::join(|| Cake::new(orientations), || fourier.forward(height, fill, &mut spectrum));

    // The image and the wavelets are real, so one complex transform carries two layers.
    let two_layers = |product: &mut Vec<Complex32>, (pair, out): (usize, &mut [f32])| {
        control.check()?;
        let wavelets = cake.pair(2 * pair);
        fourier.forward(SIDE, |y, row| row[..SIDE].copy_from_slice(&wavelets[y * SIDE..][..SIDE]), product);
        vectorised(
            #[inline(always)]
            || product.iter_mut().zip(&spectrum).for_each(|(value, image)| *value *= image),
        );
        let (first, second) = out.split_at_mut(width * height);
        let (mut first, mut second) = (first.chunks_mut(width), second.chunks_mut(width));
        fourier.inverse(product, RADIUS..RADIUS + height, |row| {
            first.next().unwrap_or_default().iter_mut().zip(&row[RADIUS..]).for_each(|(out, value)| *out = value.re);
            second.next().unwrap_or_default().iter_mut().zip(&row[RADIUS..]).for_each(|(out, value)| *out = value.im);
        });
        Ok(())
    };
    let mut score = Array3::zeros((orientations / 2, height, width));
    let pairs = score.as_slice_mut().unwrap_or_default().par_chunks_mut(2 * width * height);
    pairs.enumerate().try_for_each_init(Vec::new, two_layers)?;
    Ok(Score(score))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn score(image: &Plane, orientations: usize) -> Vec<Plane> {
        let score = lift(image, orientations, &Control::default()).unwrap();
        (0..score.layers()).map(|k| score.layer(k).to_owned()).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(12))]

        #[test]
        fn the_sum_over_orientations_is_the_image(u in -0.8f32..0.8, v in -0.8f32..0.8, layers in 2usize..17) {
            let envelope = |x: f32, y: f32| (-((x - 25.0).powi(2) + (y - 20.0).powi(2)) / 60.0).exp();
            let image = Plane::from_fn(50, 41, |x, y| envelope(x as f32, y as f32) * (u * x as f32 + v * y as f32).cos());
            let score = score(&image, 2 * layers);
            for (at, value) in image.values().iter().enumerate() {
                let sum: f32 = score.iter().map(|layer| 2.0 * layer.values()[at]).sum();
                prop_assert!((sum - value).abs() < 0.01, "{sum} for {value}");
            }
        }
    }

    #[test]
    fn matches_plain_correlation_up_to_the_edges() {
        let image = Plane::from_fn(90, 23, |x, y| ((x * x + 3 * y) % 7) as f32 - 3.0);
        let (layer, wavelets) = (&score(&image, 8)[3], Cake::new(8).pair(2));
        for (x, y) in [(0, 0), (89, 22), (44, 10)] {
            let tap = |at: usize| {
                let (x, y) = ((x + at % SIDE).wrapping_sub(RADIUS), (y + at / SIDE).wrapping_sub(RADIUS));
                if x < 90 && y < 23 { image.at(x, y) * wavelets[at].im } else { 0.0 }
            };
            assert!((layer.at(x, y) - (0..SIDE * SIDE).map(tap).sum::<f32>()).abs() < 1e-4);
        }
    }

    #[test]
    fn a_line_answers_in_its_own_direction() {
        let score = score(&Plane::from_fn(64, 64, |x, y| f32::from(x == y)), 16);
        let strongest = (0..8).max_by(|&a, &b| score[a].at(32, 32).total_cmp(&score[b].at(32, 32)));
        assert_eq!(strongest, Some(2));
    }
}
