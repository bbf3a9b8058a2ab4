//! From an image to its orientation score, where crossing lines come apart, and the score's derivatives.

mod cake;
mod derivatives;
mod fft;
mod score;

pub(crate) use derivatives::Derivatives;
pub(crate) use score::{Score, lift};
