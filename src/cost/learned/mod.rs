//! V from a network that says where centrelines run, in which orientation, and where they meet.
//!
//! `training/` makes its weights; `docs/model-card.md` describes it.

mod input;
mod reading;
#[cfg(test)]
mod tests;

use std::f32::consts::PI;

use rayon::prelude::*;

use super::junctions::Opinion;
use super::rim::Rim;
use super::{CostTuning, KindMap, LineMap};
use crate::geometry::{Grid, NewPlane, Pixels, Plane};
use crate::nets::{self, Weights};
use crate::picture::Working;
use crate::{Control, Error};
use reading::{ORIENTATIONS, Reading};

/// An upper estimate of what running the network on a grid of this size allocates.
pub(crate) fn peak_bytes(width: usize, height: usize) -> usize {
    width
        .saturating_mul(height)
        .saturating_mul(size_of::<Reading>() + 16)
        .saturating_add(nets::peak_bytes(width, height))
}

/// A network's outputs on the working grid.
pub(super) struct Prediction {
    /// V is the probability that a centreline passes a pixel in an orientation.
    pub lines: LineMap,
    pub opinion: Opinion,
    /// In working pixels; 0 away from any centreline.
    pub widths: Plane,
    pub kinds: KindMap,
}

pub(super) fn predicted(
    weights: Weights,
    working: &Working,
    grid: Grid,
    tuning: &CostTuning,
    control: &Control,
) -> Result<Prediction, Error> {
    let readings = read(weights, working, tuning, control)?;
    let between = |k: usize| {
        let at = (k * ORIENTATIONS) as f32 / grid.layers() as f32;
        (at as usize, (at as usize + 1) % ORIENTATIONS, at.fract())
    };
    let sources: Vec<_> = (0..grid.layers()).map(between).collect();
    let lines = || {
        LineMap::from_rows(grid, &working.inside, |y, row| {
            if grid.layers() == ORIENTATIONS {
                let columns = row.as_chunks_mut().0.iter_mut().zip(readings.row_values(y));
                return columns
                    .for_each(|(column, given)| *column = given.centreline.map(|value| 257 * u16::from(value)));
            }
            for (column, Reading { centreline: given, .. }) in row.chunks_mut(grid.layers()).zip(readings.row_values(y))
            {
                for (out, &(below, above, share)) in column.iter_mut().zip(&sources) {
                    *out = (257.0 * (f32::from(given[below]) * (1.0 - share) + f32::from(given[above]) * share)) as u16;
                }
            }
        })
    };
    let (lines, (opinion, widths, mut kinds)) = rayon::join(lines, || planes_of(&readings));
    kinds.balance(&lines, tuning);
    Ok(Prediction { lines, opinion, widths, kinds })
}

/// All but the centrelines, in one pass.
fn planes_of(readings: &Plane<Reading>) -> (Opinion, Plane, KindMap) {
    let (height, width) = readings.dim();
    let [mut bifurcation, mut crossing, mut widths] = [(); 3].map(|()| Plane::filled(width, height, 0.0));
    let mut kinds = Plane::filled(width, height, Default::default());
    let [a, b, c] =
        [&mut bifurcation, &mut crossing, &mut widths].map(|plane| plane.values_mut().par_chunks_mut(width));
    let rows = (readings.values().par_chunks(width), a, b, c, kinds.values_mut().par_chunks_mut(width));
    rows.into_par_iter().for_each(|(readings, bifurcation, crossing, widths, kinds)| {
        for (x, it) in readings.iter().enumerate() {
            (bifurcation[x], crossing[x], widths[x], kinds[x]) = (it.bifurcation, it.crossing, it.width(), it.kinds);
        }
    });
    (Opinion { bifurcation, crossing }, widths, KindMap(kinds))
}

/// What the network sees at each pixel of the field of view, with lines along its rim damped.
fn read(weights: Weights, working: &Working, tuning: &CostTuning, control: &Control) -> Result<Plane<Reading>, Error> {
    let (inputs, (network, rim)) = rayon::join(
        || input::planes(working),
        || (weights.load(), Rim::new(&working.inside, tuning.learned_rim_depth, tuning)),
    );
    #[allow(clippy::redundant_closure, reason = "only a closure is inlined, and so vectorised")]
    let mut readings = network?.run(
        &inputs,
        &working.inside,
        control,
        #[inline(always)]
        |logits| Reading::of(logits),
    )?;
    let thetas: [f32; ORIENTATIONS] = std::array::from_fn(|k| k as f32 * PI / ORIENTATIONS as f32);
    for (pixel, shares) in rim.shares(thetas, tuning) {
        for (level, share) in readings.values_mut()[pixel].centreline.iter_mut().zip(shares) {
            *level = (f32::from(*level) * share) as u8;
        }
    }
    Ok(readings)
}
