//! Runs any of our convolutional networks. A network is a file in `weights/`, which `training/` writes.

mod aligned;
mod convolution;
mod features;
mod file;
mod network;
mod pointwise;
mod product;
#[cfg(test)]
mod tests;
mod tiles;
mod weights;

use std::f32::consts::{LN_2, LOG2_E};

use crate::geometry::ROUNDER;
pub(crate) use network::Network;
pub(crate) use tiles::peak_bytes;
pub(crate) use weights::Weights;

/// The probability that a logit stands for.
#[inline(always)]
pub(crate) fn sigmoid(logit: f32) -> f32 {
    // Unlike `clamp`, this makes a number of NaN.
    let logit = if logit > -30.0 { logit } else { -30.0 };
    1.0 / (1.0 + exponential(-logit.min(30.0)))
}

/// Of a power between −80 and 80. Unlike the library's, it can be vectorised.
#[inline(always)]
pub(crate) fn exponential(power: f32) -> f32 {
    let whole = ROUNDER + power * LOG2_E;
    let rest = power - (whole - ROUNDER) * LN_2;
    let series =
        [120.0, 24.0, 6.0, 2.0, 1.0, 1.0].iter().fold(1.0 / 720.0, |sum, factorial| sum * rest + 1.0 / factorial);
    series * f32::from_bits(whole.to_bits().wrapping_add(127) << 23)
}

/// What the networks get in place of a ratio: nearly the same while it is small, and never beyond ±6.4.
pub(crate) fn bounded(ratio: f32) -> f32 {
    0.8 * ratio / (1.0 + ratio.abs() / 8.0)
}
