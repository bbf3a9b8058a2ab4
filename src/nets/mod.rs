//! Runs any of our convolutional networks. A network is a file in `weights/`, which `training/` writes.

mod convolution;
mod features;
mod file;
mod network;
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
