//! Runs a network over a picture of any size, in tiles that bound the memory.

use std::ops::Range;

use rayon::prelude::*;

use super::Network;
use super::features::{BAND, Features};
use crate::geometry::{NewPlane, Pixels, Plane, PlaneRef, bounds, repeated, vectorised};
use crate::{Control, Error};

/// The longest side of a tile. A whole fundus at the usual scale fits in one, and so pays for no overlap.
const TILE: usize = 768;
/// No network of ours reaches farther, in pixels.
pub(super) const FARTHEST_REACH: usize = 288;

/// The network sees this much beyond the box round the pixels that are wanted. There is nothing else to see.
const MARGIN: usize = 8;

/// An upper estimate of what running a network on a plane of this size allocates, beside its result.
pub(crate) fn peak_bytes(width: usize, height: usize) -> usize {
    let window = |side: usize| side.min(TILE + 2 * FARTHEST_REACH) + 32;
    window(width) * window(height) * 128
}

/// A tile's extent along one axis.
struct Span {
    /// The pixels that the tile answers for.
    kept: Range<usize>,
    /// Those and all that they depend on, in whole cells of the network's coarsest level.
    read: Range<usize>,
}

impl Network {
    /// What `read` makes of the logits of each pixel that is `wanted`. The others get the default.
    ///
    /// The result does not depend on the number of threads.
    pub fn run<T: Copy + Default + Send>(
        &self,
        inputs: &[Plane],
        wanted: &PlaneRef<bool>,
        control: &Control,
        read: impl Fn(&[f32]) -> T + Sync,
    ) -> Result<Plane<T>, Error> {
        self.run_in_tiles(TILE, inputs, wanted, control, read)
    }

    pub(super) fn run_in_tiles<T: Copy + Default + Send>(
        &self,
        tile: usize,
        inputs: &[Plane],
        wanted: &PlaneRef<bool>,
        control: &Control,
        read: impl Fn(&[f32]) -> T + Sync,
    ) -> Result<Plane<T>, Error> {
        let (width, height, outputs) = (wanted.width(), wanted.height(), self.outputs());
        let (mut result, head, [across, down]) = (None, self.head(), bounds(wanted).unwrap_or_default());
        let blank = || Plane::from_values(width, height, repeated(T::default(), width * height));
        for rows in self.spans(&down, height, tile) {
            for columns in self.spans(&across, width, tile) {
                let decoded = self.decode(window(inputs, &columns.read, &rows.read, control)?, control)?;
                // Made only now, it takes the place of the activations that were just freed.
                let result = result.get_or_insert_with(blank);
                let band = &mut result.values_mut()[rows.kept.start * width..rows.kept.end * width];
                band.par_chunks_mut(2 * BAND * width).with_max_len(1).enumerate().try_for_each(|(index, out)| {
                    let top = rows.kept.start + 2 * BAND * index;
                    let is_needed = |&x: &usize| (top..top + out.len() / width).any(|y| wanted.at(x, y));
                    let Some(first) = columns.kept.clone().find(is_needed).map(|first| first & !1) else {
                        return Ok(());
                    };
                    let needed = first..=columns.kept.clone().rfind(is_needed).unwrap_or(first);
                    let blocks = (first - columns.read.start) / 2..(needed.end() - columns.read.start) / 2 + 1;
                    head.answer(&decoded, (top - rows.read.start) / 2, blocks, control, |row, logits| {
                        for (dy, out) in out.chunks_mut(width).enumerate().skip(2 * row).take(2) {
                            let wanted = wanted.row_values(top + dy);
                            vectorised(
                                #[inline(always)]
                                || {
                                    for x in needed.clone() {
                                        let at = (x - first) / 2 * 4 + dy % 2 * 2 + x % 2;
                                        if wanted[x] {
                                            out[x] = read(&logits[at * outputs..][..outputs]);
                                        }
                                    }
                                },
                            );
                        }
                    })
                })?;
            }
        }
        Ok(result.unwrap_or_else(blank))
    }

    /// Splits the `wanted` part of `length` pixels evenly into spans of at most `tile`.
    fn spans(&self, wanted: &Range<usize>, length: usize, tile: usize) -> impl Iterator<Item = Span> {
        let first = wanted.start.saturating_sub(MARGIN) / self.stride * self.stride;
        let last = if wanted.is_empty() { first } else { length.min(wanted.end + MARGIN) };
        let step = (last - first).div_ceil((last - first).div_ceil(tile).max(1)).max(1).next_multiple_of(self.stride);
        (first..last).step_by(step).map(move |start| Span {
            kept: start..last.min(start + step),
            read: start.saturating_sub(self.reach).max(first)
                ..last.next_multiple_of(self.stride).min(start + step + self.reach),
        })
    }
}

/// A part of the planes, with each 2x2 block as the channels `[dy][dx][plane]` of one pixel. Any overhang is zeros.
fn window(planes: &[Plane], columns: &Range<usize>, rows: &Range<usize>, control: &Control) -> Result<Features, Error> {
    let count = planes.len();
    let mut window = Features::zeros(columns.len() / 2, rows.len() / 2, 4 * count);
    window.update_rows(control, &|y, row| {
        for (dy, y) in (rows.start + 2 * y..).take(2).enumerate() {
            for (channel, plane) in planes.iter().enumerate().filter(|(_, plane)| y < plane.height()) {
                for (block, pair) in row.chunks_exact_mut(4 * count).zip(plane.row_values(y)[columns.start..].chunks(2))
                {
                    block[2 * dy * count + channel] = pair[0];
                    block[(2 * dy + 1) * count + channel] = pair.get(1).copied().unwrap_or(0.0);
                }
            }
        }
    })?;
    Ok(window)
}
