//! The files of weights, as `training/export.py` writes them.
//!
//! After the four bytes `VTN1` each layer is, little-endian: its step, size, inputs and outputs as `u16`; its weights
//! as `[dy][dx][input][output]` in `f16`; its biases in `f16`.

use half::f16;
use half::slice::HalfFloatSliceExt;

use super::aligned::Aligned;

/// What a convolution is used for. Each but the last ends with a rectifier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// Halves the resolution, and keeps what it had for the way up.
    Descend,
    Convolve,
    /// The two halves of a residual block.
    Branch,
    Merge,
    /// Doubles the resolution, and adds what was kept.
    Ascend,
    /// Gives the logits of a 2x2 block of input pixels.
    Answer,
}

impl Step {
    /// In the order of their numbers in a file.
    pub const ALL: [Self; 6] = [Self::Descend, Self::Convolve, Self::Branch, Self::Merge, Self::Ascend, Self::Answer];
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
    pub fn unpack(&self) -> (Aligned, Aligned) {
        let unpacked = |words: &[[u8; 2]]| {
            let mut values = Aligned::zeros(words.len());
            words.iter().map(|&word| f16::from_le_bytes(word)).collect::<Vec<_>>().convert_to_f32_slice(&mut values);
            values
        };
        let (weights, biases) = self.words.split_at(self.words.len() - self.outputs);
        (unpacked(weights), unpacked(biases))
    }
}

pub(super) fn read(bytes: &'static [u8]) -> Option<Vec<(Step, Layer)>> {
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
    Some(layers)
}
