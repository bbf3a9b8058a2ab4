//! A residual U-Net of any depth, as a list of steps. `Network.forward` in `training/network.py` runs the same list.

use super::convolution::Convolution;
use super::features::{BAND, Features};
use crate::{Control, Error};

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

pub(crate) struct Network {
    body: Vec<(Step, Convolution)>,
    /// The last two layers run a band at a time, since their outputs are the largest.
    hidden: Convolution,
    answer: Convolution,
    /// Input pixels to a cell of the coarsest level. The sides of an input are multiples of it.
    pub(super) stride: usize,
    /// No output depends on an input farther away than this, which is a multiple of the stride.
    pub(super) reach: usize,
}

impl Network {
    /// `None` unless the steps end as every network's do.
    pub(super) fn new(mut body: Vec<(Step, Convolution)>) -> Option<Self> {
        let (mut cell, mut stride, mut reach) = (1, 1, 0);
        for (step, layer) in &body {
            match step {
                Step::Descend => cell *= 2,
                Step::Ascend => cell /= 2,
                _ => {}
            }
            (stride, reach) = (stride.max(cell), reach + layer.size / 2 * cell);
        }
        let (Some((Step::Answer, answer)), Some((Step::Convolve, hidden))) = (body.pop(), body.pop()) else {
            return None;
        };
        (cell == 2 && stride >= 2 * BAND).then(|| Self {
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

    /// Runs all but the last two layers.
    pub(super) fn decode(&self, mut features: Features, control: &Control) -> Result<Features, Error> {
        // Fresh memory takes longer to get from the system than to fill, so what a step has finished with is used again.
        let convolve = |layer: &Convolution, input: &Features, floor, spare: &mut Option<Features>| {
            let shape = (input.width, input.height, layer.outputs);
            let fitting = spare.take().filter(|spare| (spare.width, spare.height, spare.channels) == shape);
            let mut output = fitting.unwrap_or_else(|| Features::zeros(shape.0, shape.1, shape.2));
            let write = |y, rows: &mut [&mut [f32]]| {
                rows.iter_mut().for_each(|row| row.fill(0.0));
                layer.add_band(input, y, floor, rows);
            };
            output.update_bands(control, &write).map(|()| output)
        };
        let (mut kept, mut spare) = (Vec::new(), None);
        for (step, layer) in &self.body {
            match step {
                Step::Convolve | Step::Answer => {
                    let output = convolve(layer, &features, 0.0, &mut spare)?;
                    spare = Some(std::mem::replace(&mut features, output));
                }
                Step::Descend | Step::Branch => {
                    let folded = (*step == Step::Descend).then(|| features.folded(control)).transpose()?;
                    let output = convolve(layer, folded.as_ref().unwrap_or(&features), 0.0, &mut spare)?;
                    kept.push(std::mem::replace(&mut features, output));
                }
                Step::Merge | Step::Ascend => {
                    let mut sum = kept.pop().ok_or(Error::internal("a network's steps do not pair off"))?;
                    if *step == Step::Merge {
                        sum.update_bands(control, &|y, rows| layer.add_band(&features, y, 0.0, rows))?;
                    } else {
                        sum.add_unfolded(&convolve(layer, &features, f32::MIN, &mut spare)?, control)?;
                    }
                    spare = Some(std::mem::replace(&mut features, sum));
                }
            }
        }
        Ok(features)
    }

    /// The logits of the band of `decoded` from row `y` on. Each of its rows holds two of the input's, as
    /// `[x / 2][dy][dx][output]`.
    pub(super) fn answer(&self, decoded: &Features, y: usize, control: &Control) -> Result<Features, Error> {
        let [mut hidden, mut logits] =
            [&self.hidden, &self.answer].map(|layer| Features::zeros(decoded.width, BAND, layer.outputs));
        hidden.update_bands(control, &|_, rows| self.hidden.add_band(decoded, y, 0.0, rows))?;
        logits.update_bands(control, &|_, rows| self.answer.add_band(&hidden, 0, f32::MIN, rows))?;
        Ok(logits)
    }
}
