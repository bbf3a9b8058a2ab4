//! Runs any of our convolutional networks. A network is a file in `weights/`, which `training/` writes.

mod convolution;
mod features;
mod file;
mod network;
mod product;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use file::Weights;
pub(crate) use network::Network;
pub(crate) use tiles::peak_bytes;

/// The probability that a logit stands for.
pub(crate) fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit.max(-30.0)).exp())
}

/// What the networks get in place of a ratio: nearly the same while it is small, and never beyond ±6.4.
pub(crate) fn bounded(ratio: f32) -> f32 {
    0.8 * ratio / (1.0 + ratio.abs() / 8.0)
}
