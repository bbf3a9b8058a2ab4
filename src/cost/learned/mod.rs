//! A small convolutional network that says where centrelines run, in which orientation, and where they meet.
//!
//! `training/` makes its weights; `docs/model-card.md` describes it.

mod convolution;
mod features;
mod input;
mod network;
mod prediction;
#[cfg(test)]
mod tests;
mod weights;

use std::f32::consts::PI;
use std::ops::Range;

use super::rim::Rim;
use crate::geometry::Plane;
use network::{NETWORK, REACH, STRIDE};
pub(crate) use prediction::{ORIENTATIONS, Prediction};

/// Asked often, on the computing threads, whether the answer is still wanted.
type KeepGoing<'a> = &'a (dyn Fn() -> bool + Sync);

/// The longest side of a tile. A whole fundus at the usual scale fits in one, and so pays for no overlap.
const TILE: usize = 768;
/// Lines that follow the rim are damped this deep inside the field, in pixels, to no less than this share. Real vessels
/// do follow it, and can still be tracked there.
const RIM_DEPTH: f32 = 5.0;
const RIM_SHARE: f32 = 0.4;

/// Runs the network on `contrast`, in which vessels are negative. Every output is 0 where `inside` is false.
///
/// The result does not depend on the number of threads. It is `None` if `keep_going` said no.
pub(crate) fn predict(
    contrast: &Plane,
    inside: &Plane<bool>,
    keep_going: &(dyn Fn() -> bool + Sync),
) -> Option<Prediction> {
    if contrast.data.is_empty() {
        return Some(Prediction::empty(contrast.width, contrast.height));
    }
    let (prediction, rim) =
        rayon::join(|| predict_in_tiles(contrast, inside, TILE, keep_going), || Rim::new(inside, RIM_DEPTH));
    let mut prediction = prediction?;
    for k in 0..ORIENTATIONS {
        for (pixel, share) in rim.shares(k as f32 * PI / ORIENTATIONS as f32, RIM_SHARE) {
            let level = &mut prediction.centreline[pixel * ORIENTATIONS + k];
            *level = (f32::from(*level) * share) as u8;
        }
    }
    Some(prediction)
}

/// An upper estimate of what [`predict`] allocates for a plane of this size, its result included.
pub(crate) fn peak_bytes(width: usize, height: usize) -> usize {
    let window = |side: usize| side.min(TILE + 2 * REACH) + 4 * STRIDE;
    let per_pixel = ORIENTATIONS + 3 * size_of::<f32>();
    width.saturating_mul(height).saturating_mul(per_pixel).saturating_add(window(width) * window(height) * 128)
}

fn predict_in_tiles(contrast: &Plane, inside: &Plane<bool>, tile: usize, keep_going: KeepGoing) -> Option<Prediction> {
    let mut prediction = Prediction::empty(contrast.width, contrast.height);
    let normalised = input::normalised(contrast, inside);
    for rows in spans(contrast.height, tile) {
        for columns in spans(contrast.width, tile) {
            let window = input::window(&normalised, inside, &columns.read, &rows.read);
            let decoded = NETWORK.decode(window, keep_going)?;
            prediction.fill(&columns, &rows, inside, &|row| keep_going().then(|| NETWORK.answer(&decoded, row)))?;
        }
    }
    Some(prediction)
}

/// A tile's extent along one axis.
struct Span {
    /// The pixels that the tile answers for.
    kept: Range<usize>,
    /// Those and all that they depend on, in whole cells of the network's coarsest grid.
    read: Range<usize>,
}

/// Splits `length` pixels evenly into spans of at most `tile`.
fn spans(length: usize, tile: usize) -> impl Iterator<Item = Span> {
    let step = length.div_ceil(length.div_ceil(tile)).next_multiple_of(STRIDE);
    (0..length).step_by(step).map(move |start| Span {
        kept: start..length.min(start + step),
        read: start.saturating_sub(REACH)..length.next_multiple_of(STRIDE).min(start + step + REACH),
    })
}
