//! The network's answer for one pixel. `training/targets.py` lays out the same outputs.

use crate::nets::sigmoid;

/// Orientations in half a turn. Orientation `k` is at `k * π / 16` from +x toward +y.
pub(super) const ORIENTATIONS: usize = 16;
const BIFURCATION: usize = ORIENTATIONS;
const CROSSING: usize = ORIENTATIONS + 1;
/// Below this logit a probability rounds to 0 of 255. Most are, which saves their exponentials.
const NEGLIGIBLE_LOGIT: f32 = -6.3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Reading {
    /// 255 times the probability that a centreline passes.
    pub centreline: [u8; ORIENTATIONS],
    /// Peaks, about 5 pixels across, where a branch meets its parent's centreline.
    pub bifurcation: f32,
    /// Peaks where two centrelines cross.
    pub crossing: f32,
}

impl Reading {
    pub fn of(logits: &[f32]) -> Self {
        let level = |logit: f32| if logit > NEGLIGIBLE_LOGIT { (255.0 * sigmoid(logit) + 0.5) as u8 } else { 0 };
        Self {
            centreline: std::array::from_fn(|k| level(logits[k])),
            bifurcation: sigmoid(logits[BIFURCATION]),
            crossing: sigmoid(logits[CROSSING]),
        }
    }
}
