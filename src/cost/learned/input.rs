//! The network's input. Contrast is evened out, so that it sees dim and vivid images, and parts of one, alike.
//!
//! This mirrors `network_input` in `training/inputs.py`.

use crate::geometry::Plane;
use crate::geometry::{NewPlane, Pixels};
use crate::picture::Working;

/// Half the side of the box that is averaged over, twice.
const RADIUS: usize = 20;
/// Keeps the noise of a featureless area from being raised without limit.
const LEAST_SPREAD: f32 = 0.002;
/// Far beyond any real contrast; it keeps the sums finite whatever comes in.
const LARGEST_CONTRAST: f32 = 100.0;

/// The evened contrast, and 1 outside the field of view.
pub(super) fn planes(working: &Working) -> Vec<Plane> {
    vec![normalised(&working.contrast, &working.inside), working.inside.mapv(|inside| f32::from(!inside))]
}

/// Contrast over its local mean magnitude within the field of view, softly bounded; 0 outside.
fn normalised(contrast: &Plane, inside: &Plane<bool>) -> Plane {
    let (height, width) = contrast.dim();
    let usable = |(&value, &inside): (&f32, &bool)| {
        if inside && value.is_finite() { value.clamp(-LARGEST_CONTRAST, LARGEST_CONTRAST) } else { 0.0 }
    };
    let mut data: Vec<f32> = contrast.values().iter().zip(inside.values()).map(usable).collect();
    let (magnitude, coverage) = rayon::join(
        || spread(data.iter().map(|value| value.abs()).collect(), width, height),
        || spread(inside.values().iter().map(|&inside| f32::from(inside)).collect(), width, height),
    );
    for ((value, magnitude), coverage) in data.iter_mut().zip(magnitude).zip(coverage) {
        let ratio = *value / (magnitude.max(0.0) / (coverage.max(0.0) + 1e-6) + LEAST_SPREAD);
        *value = 0.8 * ratio / (1.0 + ratio.abs() / 8.0);
    }
    Plane::from_values(width, height, data)
}

fn spread(mut values: Vec<f32>, width: usize, height: usize) -> Vec<f32> {
    for length in [width, height, width, height] {
        values = transposed_row_means(&values, length);
    }
    values
}

/// The running mean along rows of `length`, with zeros beyond their ends, written as columns.
fn transposed_row_means(values: &[f32], length: usize) -> Vec<f32> {
    let rows = values.len() / length;
    let mut means = vec![0.0; values.len()];
    for (y, row) in values.chunks_exact(length).enumerate() {
        let at = |x: usize| row.get(x).map_or(0.0, |&value| f64::from(value));
        let mut sum: f64 = (0..RADIUS).map(at).sum();
        for x in 0..length {
            sum += at(x + RADIUS) - at(x.wrapping_sub(RADIUS + 1));
            means[x * rows + y] = sum as f32 / (2 * RADIUS + 1) as f32;
        }
    }
    means
}
