//! The best guess at a vessel's width: what a network expects, drawn toward what is measured.
//!
//! A fitted width is missing where vessels cross, and is noisy on a faint one. The network's is neither, but it
//! follows the habits of its training masks.

use super::Gauge;
use crate::geometry::polyline::Pose;
use crate::geometry::{Kernel, Pixels, filter_rows};

impl Gauge<'_> {
    /// For each vertex, in image pixels; 0 where there is no vessel. `widths` are those that were measured.
    pub(in crate::tracking) fn calibres(&self, curve: &[Pose], widths: &[Option<f32>]) -> Vec<f32> {
        let (pixel, tuning) = (self.frame.pixel_size(), self.tuning);
        let expected = |(pose, width): (&Pose, &Option<f32>)| match self.expected {
            Some(expected) => {
                Some(pixel * self.unblurred_share() * expected.nearest(pose.at)).filter(|&width| width > 0.0)
            }
            None => *width,
        };
        let expected: Vec<Option<f32>> = curve.iter().zip(widths).map(expected).collect();
        let kernel = Kernel::gaussian(tuning.calibre_smoothing);
        // The logarithms that are known, and their share of the neighbourhood.
        let smoothed = |values: Vec<Option<f32>>| {
            [|it: Option<f32>| it.map_or(0.0, f32::ln), |it: Option<f32>| f32::from(it.is_some())].map(
                |part: fn(_) -> f32| {
                    let mut out = vec![0.0; curve.len()];
                    filter_rows(&values.iter().copied().map(part).collect::<Vec<_>>(), curve.len(), &kernel, &mut out);
                    out
                },
            )
        };
        let [ratios, measured] =
            smoothed(widths.iter().zip(&expected).map(|(&width, &it)| Some(width? / it?)).collect());
        let [sums, known] = smoothed(expected);
        let calibre = |at: usize| {
            let drawn = tuning.calibre_measured * ratios[at] / (measured[at] + 0.1);
            if known[at] > 0.25 { (sums[at] / known[at] + drawn).exp() } else { 0.0 }
        };
        (0..curve.len()).map(calibre).collect()
    }
}
