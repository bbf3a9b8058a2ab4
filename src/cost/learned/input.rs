//! The network's input. Contrast is evened out, so that it sees dim and vivid images, and parts of one, alike.
//!
//! This mirrors `network_input` in `training/inputs.py`.

use crate::geometry::Plane;
use crate::geometry::{NewPlane, Pixels};
use crate::nets::bounded;
use crate::picture::{BACKGROUND_SIGMA, Working, contrast};

/// Half the side of the box that is averaged over, twice.
const RADIUS: usize = 20;
const SHARE: f32 = 1.0 / (2 * RADIUS + 1) as f32;
/// Keeps the noise of a featureless area from being raised without limit.
const LEAST_SPREAD: f32 = 0.002;
/// Far beyond any real contrast; it keeps the sums finite whatever comes in.
const LARGEST_CONTRAST: f32 = 100.0;

/// The contrast over its local mean magnitude, which shows faint vessels, and 1 outside the field of view. Then the
/// contrast and that in red light, each over its mean magnitude in the whole field, so that vessels far apart can be
/// compared. In a grey picture the last two are the same.
pub(super) fn planes(working: &Working) -> Vec<Plane> {
    let inside = &working.inside;
    let usable = |contrast: &Plane| {
        let limit = |value: f32| value.clamp(-LARGEST_CONTRAST, LARGEST_CONTRAST);
        contrast.zip(inside, |value, inside| if inside && value.is_finite() { limit(value) } else { 0.0 })
    };
    let over_mean = |contrast: &Plane| {
        let mean = contrast.iter().map(|value| f64::from(value.abs())).sum::<f64>() / inside.count().max(1) as f64;
        contrast.mapv(|value| bounded(value / (mean as f32 + LEAST_SPREAD)))
    };
    let tracked = usable(&working.contrast);
    let red = || working.red.as_ref().map(|red| over_mean(&usable(&contrast(red, inside, BACKGROUND_SIGMA))));
    let (local, (whole, red)) = rayon::join(|| evened(&tracked, inside), || (over_mean(&tracked), red()));
    let red = red.unwrap_or_else(|| whole.clone());
    vec![local, inside.mapv(|inside| f32::from(!inside)), whole, red]
}

fn evened(contrast: &Plane, inside: &Plane<bool>) -> Plane {
    let (height, width) = contrast.dim();
    let (magnitude, coverage) = rayon::join(
        || spread(contrast.iter().map(|value| value.abs()).collect(), width),
        || spread(inside.iter().map(|&inside| f32::from(inside)).collect(), width),
    );
    let evened = |(value, (magnitude, coverage)): (&f32, (f32, f32))| {
        bounded(value / (magnitude.max(0.0) / (coverage.max(0.0) + 1e-6) + LEAST_SPREAD))
    };
    Plane::from_values(
        width,
        height,
        contrast.values().iter().zip(magnitude.into_iter().zip(coverage)).map(evened).collect(),
    )
}

/// The mean over the box, twice, with zeros beyond the edges.
fn spread(mut values: Vec<f32>, width: usize) -> Vec<f32> {
    let mut means = vec![0.0; values.len()];
    for _ in 0..2 {
        values.chunks_exact(width).zip(means.chunks_exact_mut(width)).for_each(|(row, means)| along_row(row, means));
        down_columns(&means, width, &mut values);
    }
    values
}

fn along_row(row: &[f32], means: &mut [f32]) {
    let at = |x: usize| row.get(x).map_or(0.0, |&value| f64::from(value));
    let mut sum: f64 = (0..RADIUS).map(at).sum();
    for (x, mean) in means.iter_mut().enumerate() {
        sum += at(x + RADIUS) - at(x.wrapping_sub(RADIUS + 1));
        *mean = sum as f32 * SHARE;
    }
}

fn down_columns(values: &[f32], width: usize, means: &mut [f32]) {
    let (mut sums, mut entering) = (vec![0.0f64; width], values.chunks_exact(width));
    let add = |sums: &mut [f64], row: Option<&[f32]>, sign: f64| {
        sums.iter_mut().zip(row.unwrap_or_default()).for_each(|(sum, &value)| *sum += sign * f64::from(value));
    };
    (0..RADIUS).for_each(|_| add(&mut sums, entering.next(), 1.0));
    for (y, means) in means.chunks_exact_mut(width).enumerate() {
        add(&mut sums, entering.next(), 1.0);
        add(&mut sums, y.checked_sub(RADIUS + 1).map(|y| &values[y * width..][..width]), -1.0);
        means.iter_mut().zip(&sums).for_each(|(mean, &sum)| *mean = sum as f32 * SHARE);
    }
}
