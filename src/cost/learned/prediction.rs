//! The network's answer, and how logits become it.

use rayon::prelude::*;

use super::Span;
use crate::geometry::Plane;

/// Orientations in half a turn. Orientation `k` is at `k * π / 16` from +x toward +y.
pub(crate) const ORIENTATIONS: usize = 16;
/// The orientations, then bifurcation, crossing, end and the logarithm of the width. The last two serve in training.
const OUTPUTS: usize = ORIENTATIONS + 4;
/// Below this logit a probability rounds to 0 of 255. Most are, which saves their exponentials.
const NEGLIGIBLE_LOGIT: f32 = -6.3;

/// What the network sees at each pixel.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prediction {
    /// 255 times the probability that a centreline passes, as `[y][x][orientation]`.
    pub centreline: Vec<u8>,
    /// Peaks, about 5 pixels across, where a branch meets its parent's centreline.
    pub bifurcation: Plane,
    /// Peaks where two centrelines cross.
    pub crossing: Plane,
}

impl Prediction {
    pub(super) fn empty(width: usize, height: usize) -> Self {
        let zeros = || Plane { width, height, data: vec![0.0; width * height] };
        let centreline = vec![0; width * height * ORIENTATIONS];
        Self { centreline, bifurcation: zeros(), crossing: zeros() }
    }

    /// Writes one tile. `logits` gives the tile's `n`th pair of rows as `[x / 2][dy][dx][output]`, or gives up.
    pub(super) fn fill(
        &mut self,
        columns: &Span,
        rows: &Span,
        inside: &Plane<bool>,
        logits: &(dyn Fn(usize) -> Option<Vec<f32>> + Sync),
    ) -> Option<()> {
        let stride = inside.width;
        let band = rows.kept.start * stride..rows.kept.end * stride;
        let centreline = &mut self.centreline.as_chunks_mut::<ORIENTATIONS>().0[band.clone()];
        let [bifurcation, crossing] = [&mut self.bifurcation, &mut self.crossing]
            .map(|plane| plane.data[band.clone()].par_chunks_mut(2 * stride));
        let inside = inside.data[band].par_chunks(2 * stride);
        let pairs = (centreline.par_chunks_mut(2 * stride), bifurcation, crossing, inside).into_par_iter();
        pairs.enumerate().try_for_each(|(pair, (centreline, bifurcation, crossing, inside))| {
            let logits = logits((rows.kept.start - rows.read.start) / 2 + pair)?;
            let (logits, _) = logits.as_chunks::<OUTPUTS>();
            for dy in 0..inside.len() / stride {
                for x in columns.kept.clone().filter(|x| inside[dy * stride + x]) {
                    let (at, x) = (dy * stride + x, x - columns.read.start);
                    let [ridges @ .., fork, cross, _, _] = &logits[x / 2 * 4 + dy * 2 + x % 2];
                    for (level, &logit) in centreline[at].iter_mut().zip(ridges) {
                        if logit > NEGLIGIBLE_LOGIT {
                            *level = (255.0 * sigmoid(logit) + 0.5) as u8;
                        }
                    }
                    (bifurcation[at], crossing[at]) = (sigmoid(*fork), sigmoid(*cross));
                }
            }
            Some(())
        })
    }
}

fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit.max(-30.0)).exp())
}
