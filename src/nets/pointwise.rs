//! Layers of size 1, among them those that halve and double the resolution.
//!
//! A 2x2 block is the channels of one pixel at half the resolution, as `[dy][dx][channel]`. Each row of a block lies
//! together in memory, so it has a matrix of its own and nothing is rearranged.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::features::Features;
use super::file::Layer;
use super::product::{Finish, Matrix};
use crate::{Control, Error};

/// The matrix from some of a layer's inputs to some of its outputs. The biases go with the first input.
pub(super) fn part(arch: Arch, layer: &Layer, inputs: Range<usize>, outputs: Range<usize>) -> Matrix {
    arch.dispatch(Part { layer, inputs, outputs })
}

struct Part<'a> {
    layer: &'a Layer,
    inputs: Range<usize>,
    outputs: Range<usize>,
}

impl WithSimd for Part<'_> {
    type Output = Matrix;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Matrix {
        let Self { layer, inputs, outputs } = self;
        let (weights, biases) = layer.unpack();
        let biases: Vec<f32> = biases[outputs.clone()].iter().map(|bias| f32::from(inputs.start == 0) * bias).collect();
        Matrix::new::<S>(inputs.len(), &biases, &weights[inputs.start * layer.outputs + outputs.start..], layer.outputs)
    }
}

/// Writes the rectified result for each block of `fine` to `coarse`.
pub(super) fn descend(
    arch: Arch,
    layer: &Layer,
    fine: &Features,
    coarse: &mut Features,
    control: &Control,
) -> Result<(), Error> {
    let pair = layer.inputs / 2;
    let [upper, lower] = [0..pair, pair..2 * pair].map(|inputs| part(arch, layer, inputs, 0..layer.outputs));
    coarse.update_rows(control, &|y, row| {
        upper.write(arch, fine.framed_from(1, 2 * y + 1), pair, row, Finish::PLAIN);
        lower.write(arch, fine.framed_from(1, 2 * y + 2), pair, row, Finish::ADDED);
    })
}

/// Adds the result for each pixel of `coarse` to its block of `fine`, and rectifies.
pub(super) fn ascend(
    arch: Arch,
    layer: &Layer,
    coarse: &Features,
    fine: &mut Features,
    control: &Control,
) -> Result<(), Error> {
    let pair = layer.outputs / 2;
    let halves = [0..pair, pair..2 * pair].map(|outputs| part(arch, layer, 0..layer.inputs, outputs));
    fine.update_rows(control, &|y, row| {
        halves[y % 2].write(arch, coarse.framed_from(1, y / 2 + 1), layer.inputs, row, Finish::ADDED);
    })
}
