//! The network's input. Contrast is evened out, so that it sees dim and vivid images, and parts of one, alike.
//!
//! This mirrors `network_input` in `training/inputs.py`.

use crate::geometry::{NewPlane, Pixels, Plane, vectorised};
use crate::nets::bounded;
use crate::picture::Working;

/// Half the side of the box that is averaged over, twice.
const RADIUS: usize = 20;
const SIDE: usize = 2 * RADIUS + 1;
const SHARE: f32 = 1.0 / SIDE as f32;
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
        contrast.zip(inside, |value, inside| if inside & (value.abs() <= f32::MAX) { limit(value) } else { 0.0 })
    };
    let over_mean = |contrast: &Plane| {
        let mut sums = vec![0.0; contrast.width()];
        for row in contrast.values().chunks(sums.len()) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += f64::from(value.abs()));
        }
        let mean = sums.iter().sum::<f64>() / inside.count().max(1) as f64;
        contrast.mapv(|value| bounded(value / (mean as f32 + LEAST_SPREAD)))
    };
    let tracked = usable(&working.contrast);
    let red = || working.red_contrast.as_ref().map(|red| over_mean(&usable(red)));
    let (local, (whole, red)) = rayon::join(|| evened(&tracked, inside), || (over_mean(&tracked), red()));
    let red = red.unwrap_or_else(|| whole.clone());
    vec![local, inside.mapv(|inside| f32::from(!inside)), whole, red]
}

fn evened(contrast: &Plane, inside: &Plane<bool>) -> Plane {
    let (mut evened, coverage) = rayon::join(|| spread(contrast.mapv(f32::abs)), || spread(inside.mapv(f32::from)));
    for (magnitude, (value, coverage)) in
        evened.values_mut().iter_mut().zip(contrast.values().iter().zip(coverage.values()))
    {
        *magnitude = bounded(value / (magnitude.max(0.0) / (coverage.max(0.0) + 1e-6) + LEAST_SPREAD));
    }
    evened
}

/// The mean over the box, twice, with zeros beyond the edges.
fn spread(mut plane: Plane) -> Plane {
    let (height, width) = plane.dim();
    let (mut means, mut room) = (Plane::filled(width, height, 0.0), [(); 3].map(|()| vec![0.0; width + 2 * RADIUS]));
    vectorised(
        #[inline(always)]
        || {
            for row in plane.values_mut().chunks_exact_mut(width) {
                along_row(row, &mut room);
                along_row(row, &mut room);
            }
            down_columns(plane.values(), width, means.values_mut());
            down_columns(means.values(), width, plane.values_mut());
        },
    );
    plane
}

/// Sums of 2, 4, 8 and more values are added up to the box, since a running sum cannot be vectorised.
#[inline(always)]
fn along_row(row: &mut [f32], [padded, sums, doubled]: &mut [Vec<f32>; 3]) {
    padded[RADIUS..][..row.len()].copy_from_slice(row);
    sums.copy_from_slice(padded);
    row.fill(0.0);
    for length in (0..=SIDE.ilog2()).map(|power| 1 << power) {
        if SIDE & length != 0 {
            row.iter_mut().zip(&sums[SIDE % length..]).for_each(|(mean, sum)| *mean += SHARE * sum);
        }
        doubled.iter_mut().zip(sums.iter().zip(&sums[length..])).for_each(|(both, (a, b))| *both = a + b);
        std::mem::swap(sums, doubled);
    }
}

#[inline(always)]
fn down_columns(values: &[f32], width: usize, means: &mut [f32]) {
    let (mut sums, zeros) = (vec![0.0f64; width], vec![0.0; width]);
    let row = |y: usize| values.chunks_exact(width).nth(y).unwrap_or(&zeros);
    for y in 0..RADIUS {
        sums.iter_mut().zip(row(y)).for_each(|(sum, &value)| *sum += f64::from(value));
    }
    for (y, means) in means.chunks_exact_mut(width).enumerate() {
        let changes = row(y + RADIUS).iter().zip(y.checked_sub(RADIUS + 1).map_or(&zeros[..], row));
        for ((mean, sum), (&entering, &leaving)) in means.iter_mut().zip(&mut sums).zip(changes) {
            *sum += f64::from(entering) - f64::from(leaving);
            *mean = *sum as f32 * SHARE;
        }
    }
}
