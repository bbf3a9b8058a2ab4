//! A network's activations.

use rayon::prelude::*;

use super::aligned::Aligned;
use crate::{Control, Error};

/// How many pixels of a row, or tiles, a product computes at once.
pub(super) const RUN: usize = 6;
/// How many rows a convolution does, which is the side of a tile.
pub(super) const BAND: usize = 4;

/// Values as `[y][x][channel]` in a frame of zeros: one pixel wide, and wide enough for a last whole run and band.
pub(super) struct Features {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    framed: Aligned,
}

/// The room of features that are no longer needed. Fresh memory takes longer to get from the system than to fill.
#[derive(Default)]
pub(super) struct Spares(Vec<Aligned>);

impl Spares {
    pub fn keep(&mut self, features: Features) {
        self.0.push(features.framed);
        self.0.sort_by_key(|room| room.len());
    }

    /// Features whose values are left over from any earlier use, and must all be written.
    pub fn take(&mut self, width: usize, height: usize, channels: usize) -> Features {
        let (stride, rows) = ((width + 2 * RUN) * channels, height.next_multiple_of(BAND) + 2);
        let Some(fitting) = self.0.iter().position(|room| room.len() >= stride * rows) else {
            return Features { width, height, channels, framed: Aligned::zeros(stride * rows) };
        };
        let mut framed = self.0.remove(fitting);
        for (y, row) in framed.chunks_mut(stride).take(rows).enumerate() {
            let inner = if (1..=height).contains(&y) { width } else { 0 };
            row[..channels].fill(0.0);
            row[(1 + inner) * channels..].fill(0.0);
        }
        Features { width, height, channels, framed }
    }
}

impl Features {
    pub fn zeros(width: usize, height: usize, channels: usize) -> Self {
        Spares::default().take(width, height, channels)
    }

    fn stride(&self) -> usize {
        (self.width + 2 * RUN) * self.channels
    }

    /// Everything from a pixel on, in coordinates that count the frame.
    pub fn framed_from(&self, x: usize, y: usize) -> &[f32] {
        &self.framed[y * self.stride() + x * self.channels..]
    }

    #[cfg(test)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.framed_from(1, y + 1)[..self.width * self.channels]
    }

    /// Lets `update` change each band of rows, in parallel. It gets the index of the first.
    pub fn update_bands(
        &mut self,
        control: &Control,
        update: &(dyn Fn(usize, &mut [&mut [f32]]) + Sync),
    ) -> Result<(), Error> {
        let (stride, inner) = (self.stride(), self.channels..(self.width + 1) * self.channels);
        let rows = &mut self.framed[stride..(self.height + 1) * stride];
        rows.par_chunks_mut(BAND * stride).with_max_len(1).enumerate().try_for_each(|(band, rows)| {
            let mut rows: Vec<_> = rows.chunks_exact_mut(stride).map(|row| &mut row[inner.clone()]).collect();
            control.check().map(|()| update(BAND * band, &mut rows))
        })
    }

    /// The same for each row.
    pub fn update_rows(&mut self, control: &Control, update: &(dyn Fn(usize, &mut [f32]) + Sync)) -> Result<(), Error> {
        self.update_bands(control, &|first, rows| rows.iter_mut().zip(first..).for_each(|(row, y)| update(y, row)))
    }
}
