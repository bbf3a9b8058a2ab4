//! The files of weights, as `training/export.py` writes them.
//!
//! After the four bytes `VTN1` each layer is, little-endian: its step, size, inputs and outputs as `u16`; its weights
//! as `[dy][dx][input][output]` in `f16`; its biases in `f16`.

use half::f16;
use half::slice::HalfFloatSliceExt;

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
    pub fn load(self) -> Result<Network, Error> {
        let bytes: &'static [u8] = match self {
            Self::Retina => include_bytes!("../../weights/retina.net"),
            Self::Landmarks => include_bytes!("../../weights/landmarks.net"),
            Self::Lines => include_bytes!("../../weights/lines.net"),
            Self::Survey => include_bytes!("../../weights/survey.net"),
        };
        read(bytes).ok_or(Error::internal("a network's file is damaged"))
    }
}

/// A layer as its file has it.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub size: usize,
    pub inputs: usize,
    pub outputs: usize,
    pub words: &'static [[u8; 2]],
}

impl Layer {
    /// Its weights and its biases.
    pub fn unpack(&self) -> (Vec<f32>, Vec<f32>) {
        let mut weights = self.words.iter().map(|&word| f16::from_le_bytes(word)).collect::<Vec<_>>().to_f32_vec();
        let biases = weights.split_off(weights.len() - self.outputs);
        (weights, biases)
    }
}

pub(super) fn read(bytes: &'static [u8]) -> Option<Network> {
    let (mut words, mut layers) = (bytes.strip_prefix(b"VTN1")?.as_chunks::<2>().0, Vec::new());
    while let Some((header, rest)) = words.split_first_chunk() {
        let [step, size, inputs, outputs] = header.map(|word| usize::from(u16::from_le_bytes(word)));
        // Whole vectors of any width cover a multiple of 16.
        if [inputs, outputs].iter().any(|&count| count == 0 || count % 16 != 0) {
            return None;
        }
        let (own, rest) = rest.split_at_checked((size * size * inputs + 1) * outputs)?;
        layers.push((*Step::ALL.get(step)?, Layer { size, inputs, outputs, words: own }));
        words = rest;
    }
    Network::new(layers)
}
