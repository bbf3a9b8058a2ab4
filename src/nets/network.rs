//! A residual U-Net of any depth, as a list of steps. `Network.forward` in `training/network.py` runs the same list.

use std::ops::Range;

use pulp::Arch;

use super::aligned::Aligned;
use super::convolution::Convolution;
use super::features::{BAND, Features, Spares};
use super::file::{Layer, Step};
use super::pointwise;
use super::product::{Finish, Matrix};
use crate::{Control, Error};

pub(crate) struct Network {
    body: Vec<(Step, Layer)>,
    hidden: Layer,
    answer: Layer,
    /// Input pixels to a cell of the coarsest level. The sides of an input are multiples of it.
    pub(super) stride: usize,
    /// No output depends on an input farther away than this, which is a multiple of the stride.
    pub(super) reach: usize,
}

impl Network {
    /// `None` unless the steps begin and end, and have the sizes, as every network's do.
    pub(super) fn new(mut body: Vec<(Step, Layer)>) -> Option<Self> {
        let (mut cell, mut stride, mut reach) = (1, 1, 0);
        for (step, layer) in &body {
            match step {
                Step::Descend => cell *= 2,
                Step::Ascend => cell /= 2,
                _ => {}
            }
            (stride, reach) = (stride.max(cell), reach + layer.size / 2 * cell);
        }
        // The input comes in blocks already.
        body.first_mut().filter(|(step, _)| *step == Step::Descend)?.0 = Step::Convolve;
        let size = |step| if matches!(step, Step::Descend | Step::Ascend | Step::Answer) { 1 } else { 3 };
        let has_sizes = body.iter().all(|(step, layer)| layer.size == size(*step));
        let (Some((Step::Answer, answer)), Some((Step::Convolve, hidden))) = (body.pop(), body.pop()) else {
            return None;
        };
        (has_sizes && cell == 2 && stride >= 2 * BAND).then(|| Self {
            body,
            hidden,
            answer,
            stride,
            reach: (reach + stride - 1).next_multiple_of(stride),
        })
    }

    /// The logits that it gives for each pixel.
    pub fn outputs(&self) -> usize {
        self.answer.outputs / 4
    }

    /// Runs all but the last two layers. Each pixel of `features` is a 2x2 block of the input.
    pub(super) fn decode(&self, mut features: Features, control: &Control) -> Result<Features, Error> {
        let (arch, mut kept, mut spares, mut last) = (Arch::new(), Vec::new(), Spares::default(), None);
        for (step, layer) in &self.body {
            let (width, height) = (features.width, features.height);
            let mut output = match step {
                Step::Merge | Step::Ascend => kept.pop().ok_or(Error::internal("a network's steps do not pair off"))?,
                Step::Descend => spares.take(width / 2, height / 2, layer.outputs),
                _ => spares.take(width, height, layer.outputs),
            };
            match step {
                Step::Descend => pointwise::descend(arch, layer, &features, &mut output, control)?,
                Step::Ascend => pointwise::ascend(arch, layer, &features, &mut output, control)?,
                _ => {
                    let finish = if *step == Step::Merge { Finish::ADDED } else { Finish::RECTIFIED };
                    let spent = last.take();
                    let convolution = &*last.insert(Convolution::new(arch, layer, spent));
                    output.update_bands(control, &|y, rows| convolution.band(&features, [0, y], finish, rows))?;
                }
            }
            match (step, std::mem::replace(&mut features, output)) {
                (Step::Descend | Step::Branch, input) => kept.push(input),
                (_, input) => spares.keep(input),
            }
        }
        Ok(features)
    }

    pub(super) fn head(&self) -> Head {
        let (arch, Layer { inputs, outputs, .. }) = (Arch::new(), self.answer);
        let answer = pointwise::part(arch, &self.answer, 0..inputs, 0..outputs);
        Head { arch, hidden: Convolution::new(arch, &self.hidden, None), answer, channels: [inputs, outputs] }
    }
}

/// The last two layers. They run a band at a time and only where they are wanted, since their outputs are the largest.
pub(super) struct Head {
    arch: Arch,
    hidden: Convolution,
    answer: Matrix,
    channels: [usize; 2],
}

impl Head {
    /// Hands `read` the logits of each row of a band of `decoded`, in some columns. A row holds two of the input's, as
    /// `[x / 2][dy][dx][output]`.
    pub fn answer(
        &self,
        decoded: &Features,
        y: usize,
        columns: Range<usize>,
        control: &Control,
        mut read: impl FnMut(usize, &[f32]),
    ) -> Result<(), Error> {
        let mut hidden = Features::zeros(columns.len(), BAND, self.channels[0]);
        hidden
            .update_bands(control, &|_, rows| self.hidden.band(decoded, [columns.start, y], Finish::RECTIFIED, rows))?;
        let mut logits = Aligned::zeros(columns.len() * self.channels[1]);
        for dy in 0..BAND {
            self.answer.write(self.arch, hidden.framed_from(1, dy + 1), self.channels[0], &mut logits, Finish::PLAIN);
            read(dy, &logits);
        }
        Ok(())
    }
}
