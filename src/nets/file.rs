//! The files of weights, as `training/export.py` writes them.
//!
//! After the four bytes `VTN1` each layer is, little-endian: its step, size, inputs and outputs as `u16`; its weights
//! as `[dy][dx][input][output]` in `f16`; its biases in `f16`.

use half::f16;
use half::slice::HalfFloatSliceExt;
use pulp::Arch;

use super::convolution::Convolution;
use super::network::{Network, Step};
use crate::Error;

/// The networks that are built into the program. docs/model-card.md describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Weights {
    Retina,
    Landmarks,
    Lines,
    Survey,
}

impl Weights {
    /// Unpacks the network for this processor, which takes a millisecond or two.
    pub fn load(self) -> Result<Network, Error> {
        let bytes: &[u8] = match self {
            Self::Retina => include_bytes!("../../weights/retina.net"),
            Self::Landmarks => include_bytes!("../../weights/landmarks.net"),
            Self::Lines => include_bytes!("../../weights/lines.net"),
            Self::Survey => include_bytes!("../../weights/survey.net"),
        };
        read(bytes).ok_or(Error::internal("a network's file is damaged"))
    }
}

pub(super) fn read(bytes: &[u8]) -> Option<Network> {
    let (mut words, mut layers) = (bytes.strip_prefix(b"VTN1")?.as_chunks::<2>().0, Vec::new());
    while let Some((header, rest)) = words.split_first_chunk() {
        let [step, size, inputs, outputs] = header.map(|word| usize::from(u16::from_le_bytes(word)));
        if !matches!(size, 1 | 3) || outputs == 0 || outputs % 16 != 0 {
            return None;
        }
        let (own, rest) = rest.split_at_checked((size * size * inputs + 1) * outputs)?;
        let values = own.iter().map(|&word| f16::from_le_bytes(word)).collect::<Vec<_>>().to_f32_vec();
        let (weights, biases) = values.split_at(values.len() - outputs);
        layers.push((*Step::ALL.get(step)?, Convolution::new(Arch::new(), size, weights, biases)));
        words = rest;
    }
    Network::new(layers)
}
