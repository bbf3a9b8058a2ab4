//! A ridge filter on the orientation score that saturates, so that a thin vessel is as cheap as a thick one.

use rayon::prelude::*;

use super::LineMap;
use super::rim::Rim;
use crate::geometry::{Grid, Plane, dilated, quantile};
use crate::lift::{Derivatives, lift};
use crate::picture::Working;
use crate::{Control, Error};

/// The blur over θ, in radians.
const ANGULAR_SIGMA: f32 = 0.2;
/// How much the slope across a line counts against it, which tells a line from an edge.
const EDGE: f32 = 0.7;
/// The least level of noise assumed, as a share of the strongest response. A drawing has none.
const NOISE_FLOOR: f32 = 0.02;
/// Lines that follow the rim are damped this deep inside the field, in working pixels, to no less than this share.
const RIM_DEPTH: f32 = 9.0;
const RIM_SHARE: f32 = 0.04;
/// The response, in typical ones, at which V is a half.
const KNEE: f32 = 2.0;
/// That response is at least this share of the strongest within `SHADOW_REACH` pixels. A wavelet sees a faint chord
/// across each corner of a crossing, and in a clean picture that would be a cheap way onto the other line.
const OVERSHADOW: f32 = 0.2;
const SHADOW_REACH: usize = 3;

/// V = r² / (r² + 4), with r the most over scales of (σ (A₂²U − |A₁²U|)₊ − 0.7 |A₂U|)₊ in units of its typical value.
pub(super) fn ridge(working: &Working, grid: Grid, scales: &[f32], control: &Control) -> Result<LineMap, Error> {
    let rim = Rim::new(&working.inside, RIM_DEPTH);
    let respond = |k: usize, layer: Plane| {
        let mut response = Plane::filled(grid.width, grid.height, 0.0f32);
        for &sigma in scales {
            let mut derivatives = Derivatives::new(grid.width, grid.theta(k), sigma);
            for (y, row) in response.data.chunks_mut(grid.width).enumerate() {
                derivatives.row(&layer, y, row, |most, slope, along, across| {
                    *most = most.max(sigma * (across - along.abs()) - EDGE * slope.abs());
                });
            }
        }
        rim.shares(grid.theta(k), RIM_SHARE).for_each(|(pixel, share)| response.data[pixel] *= share);
        response
    };
    let mut responses = lift(&working.contrast, grid.orientations, ANGULAR_SIGMA, control, respond)?;

    let mut peak = Plane::filled(grid.width, grid.height, 0.0f32);
    peak.data.par_chunks_mut(grid.width).enumerate().for_each(|(y, row)| {
        for layer in responses.iter() {
            row.iter_mut().zip(layer.row(y)).for_each(|(most, &value)| *most = most.max(value));
        }
    });
    let mut peaks = working.inside.select(&peak);
    let strongest = peaks.iter().copied().fold(0.0, f32::max);
    let typical = quantile(&mut peaks, 0.5).max(NOISE_FLOOR * strongest).max(1e-7);
    let knee = (KNEE * typical).powi(2);
    let knees = dilated(&peak, SHADOW_REACH).map(|peak| knee.max((OVERSHADOW * peak).powi(2)));
    responses.par_iter_mut().for_each(|layer| {
        layer.data.iter_mut().zip(&knees.data).for_each(|(r, knee)| *r = *r * *r / (*r * *r + knee));
    });
    Ok(LineMap::from_layers(grid, &working.inside, &responses, |value| value))
}
