//! The network's answer for one pixel. `training/targets.py` lays out the same outputs.

use crate::cost::kinds::{KIND_ORIENTATIONS, STEPS_PER_LOGIT};
use crate::geometry::ROUNDER;
use crate::nets::{exponential, sigmoid};

/// Orientations in half a turn. Orientation `k` is at `k * π / 16` from +x toward +y.
pub(super) const ORIENTATIONS: usize = 16;
const BIFURCATION: usize = ORIENTATIONS;
const CROSSING: usize = ORIENTATIONS + 1;
const WIDTH: usize = ORIENTATIONS + 3;
const FIRST_KIND: usize = ORIENTATIONS + 4;
/// The output for the width runs from 0 to 1 over the logarithms of these.
const WIDTHS: [f32; 2] = [0.5, 32.0];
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
    /// The logit of the width.
    width: f32,
    /// For each orientation, the logit that a vessel here would be a vein. Zeros if the network knows no kinds.
    pub kinds: [i8; KIND_ORIENTATIONS],
}

impl Reading {
    #[inline(always)]
    pub fn of(logits: &[f32]) -> Self {
        let chance = |logit: f32| if logit > NEGLIGIBLE_LOGIT { sigmoid(logit) } else { 0.0 };
        let (bifurcation, crossing) = (chance(logits[BIFURCATION]), chance(logits[CROSSING]));
        let mut reading = Self { bifurcation, crossing, width: logits[WIDTH], ..Self::default() };
        let lines = &logits[..ORIENTATIONS];
        if lines.iter().fold(false, |any, &logit| any | (logit > NEGLIGIBLE_LOGIT)) {
            for (level, &logit) in reading.centreline.iter_mut().zip(lines) {
                *level = low_byte(255.0 * sigmoid(logit));
            }
        }
        if let Some(kinds) = logits[FIRST_KIND..].first_chunk::<KIND_ORIENTATIONS>() {
            for (kind, logit) in reading.kinds.iter_mut().zip(kinds) {
                *kind = low_byte((logit * STEPS_PER_LOGIT).clamp(-128.0, 127.0)) as i8;
            }
        }
        reading
    }

    /// The width of a vessel here in working pixels, or 0 where no centreline is near.
    #[inline(always)]
    pub fn width(&self) -> f32 {
        let [narrowest, widest] = WIDTHS;
        if self.centreline == [0; ORIENTATIONS] {
            0.0
        } else {
            narrowest * exponential((widest / narrowest).ln() * sigmoid(self.width))
        }
    }
}

/// Of the nearest whole number.
#[inline(always)]
fn low_byte(value: f32) -> u8 {
    (value + ROUNDER).to_bits() as u8
}
