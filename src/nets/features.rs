//! A network's activations.

use ndarray::Array3;
use rayon::prelude::*;

use crate::{Control, Error};

/// How many pixels of a row a convolution computes at once.
pub(super) const RUN: usize = 6;
/// How many rows it does.
pub(super) const BAND: usize = 4;

/// Values as `[y][x][channel]` in a frame of zeros: one pixel wide, and wide enough for a last whole run and band.
pub(super) struct Features {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    framed: Array3<f32>,
}

impl Features {
    pub fn zeros(width: usize, height: usize, channels: usize) -> Self {
        Self {
            width,
            height,
            channels,
            framed: Array3::zeros((height.next_multiple_of(BAND) + 2, width + RUN + 1, channels)),
        }
    }

    fn stride(&self) -> usize {
        (self.width + RUN + 1) * self.channels
    }

    /// Everything from a pixel on, in coordinates that count the frame.
    pub fn framed_from(&self, x: usize, y: usize) -> &[f32] {
        &self.framed.as_slice().unwrap_or_default()[y * self.stride() + x * self.channels..]
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.framed_from(1, y + 1)[..self.width * self.channels]
    }

    /// Lets `update` change each band of rows, in parallel. It gets the index of the first.
    pub fn update_bands(
        &mut self,
        control: &Control,
        update: &(impl Fn(usize, &mut [&mut [f32]]) + Sync),
    ) -> Result<(), Error> {
        let (stride, inner) = (self.stride(), self.channels..(self.width + 1) * self.channels);
        let rows = &mut self.framed.as_slice_mut().unwrap_or_default()[stride..(self.height + 1) * stride];
        rows.par_chunks_mut(BAND * stride).enumerate().try_for_each(|(band, rows)| {
            let mut rows: Vec<_> = rows.chunks_exact_mut(stride).map(|row| &mut row[inner.clone()]).collect();
            control.check().map(|()| update(BAND * band, &mut rows))
        })
    }

    /// The same for each row.
    pub fn update_rows(&mut self, control: &Control, update: &(dyn Fn(usize, &mut [f32]) + Sync)) -> Result<(), Error> {
        self.update_bands(control, &|first, rows| rows.iter_mut().zip(first..).for_each(|(row, y)| update(y, row)))
    }

    /// Halves the resolution; each 2x2 block becomes channels, in the order `[dy][dx][channel]`.
    pub fn folded(&self, control: &Control) -> Result<Self, Error> {
        let pair = 2 * self.channels;
        let mut folded = Self::zeros(self.width / 2, self.height / 2, 2 * pair);
        folded.update_rows(control, &|y, row| {
            let sources = self.row(2 * y).chunks_exact(pair).zip(self.row(2 * y + 1).chunks_exact(pair));
            for (block, (upper, lower)) in row.chunks_exact_mut(2 * pair).zip(sources) {
                block[..pair].copy_from_slice(upper);
                block[pair..].copy_from_slice(lower);
            }
        })?;
        Ok(folded)
    }

    /// Adds to each 2x2 block the channels of the pixel of `blocks` above it, and rectifies.
    pub fn add_unfolded(&mut self, blocks: &Self, control: &Control) -> Result<(), Error> {
        let pair = 2 * self.channels;
        self.update_rows(control, &|y, row| {
            let halves = blocks.row(y / 2).chunks_exact(pair).skip(y % 2).step_by(2);
            for (targets, terms) in row.chunks_exact_mut(pair).zip(halves) {
                for (target, term) in targets.iter_mut().zip(terms) {
                    *target = (*target + term).max(0.0);
                }
            }
        })
    }
}
