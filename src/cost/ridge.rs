//! A ridge filter on the orientation score that saturates, so that a thin vessel is as cheap as a thick one.

use rayon::prelude::*;

use super::rim::Rim;
use super::{CostTuning, LineMap};
use crate::geometry::{Grid, Plane, dilated, quantile};
use crate::geometry::{NewPlane, Pixels};
use crate::lift::{Derivatives, Score};
use crate::picture::Working;
use crate::{Control, Error};

/// The default scales, in working pixels. The first is that of thin vessels.
pub(crate) const RIDGE_SCALES: [f64; 2] = [0.85, 2.0];

/// V = r² / (r² + knee²), with r the most over scales of σ^0.3 (σ (A₂²U − 1.5 |A₁²U|) − 0.3 |A₂U|)₊.
pub(super) fn ridge(
    score: &Score,
    working: &Working,
    grid: Grid,
    scales: &[f32],
    tuning: &CostTuning,
    control: &Control,
) -> Result<LineMap, Error> {
    let rim = Rim::new(&working.inside, tuning.ridge_rim_depth, tuning);
    let respond = |k: usize, layer: Plane| {
        let mut response = Plane::filled(grid.width, grid.height, 0.0f32);
        for &sigma in scales {
            let mut derivatives = Derivatives::new(grid.width, grid.theta(k), sigma);
            let [by_across, by_along, by_slope] = [sigma, sigma * tuning.ridge_spot, tuning.ridge_edge]
                .map(|weight| weight * sigma.powf(tuning.ridge_wide));
            for (y, row) in response.values_mut().chunks_mut(grid.width).enumerate() {
                derivatives.row(&layer, y, row, |most, slope, along, across| {
                    *most = most.max(by_across * across - by_along * along.abs() - by_slope * slope.abs());
                });
            }
        }
        rim.shares([grid.theta(k)], tuning).for_each(|(pixel, [share])| response.values_mut()[pixel] *= share);
        (Grain::of(&response), response)
    };
    let layers = score.map_blurred(tuning.ridge_angular_sigma, control, respond)?;
    let (grains, responses): (Vec<_>, Vec<_>) = layers.into_iter().unzip();
    let gains = Grain::gains(&grains, tuning);

    let mut peak = Plane::filled(grid.width, grid.height, 0.0f32);
    peak.values_mut().par_chunks_mut(grid.width).enumerate().for_each(|(y, row)| {
        for (layer, gain) in responses.iter().zip(&gains) {
            row.iter_mut().zip(layer.row_values(y)).for_each(|(most, &value)| *most = most.max(gain * value));
        }
    });
    let typical = || {
        let mut peaks = peak.within(&working.inside);
        let strongest = peaks.iter().copied().fold(0.0, f32::max);
        quantile(&mut peaks, 0.5).max(tuning.ridge_noise_floor * strongest).max(1e-7)
    };
    let (typical, nearby) = rayon::join(typical, || dilated(&peak, tuning.ridge_shadow_reach as usize));
    Ok(LineMap::from_layers(grid, &working.inside, &responses, |k, y, row| {
        for (value, nearby) in row.iter_mut().zip(nearby.row_values(y)) {
            let (square, knee) =
                ((gains[k] * *value).powi(2), (tuning.ridge_half * typical).max(tuning.ridge_overshadow * nearby));
            *value = square / (square + knee * knee);
        }
    }))
}

/// How much one direction responds. Scan lines and compression make more noise in some directions than in others.
struct Grain {
    /// The square of the mean root, which the few strong lines hardly move.
    usual: f32,
    strongest: f32,
}

impl Grain {
    fn of(response: &Plane) -> Self {
        let (mut roots, mut most) = (vec![0.0f32; response.width()], vec![0.0f32; response.width()]);
        for row in response.values().chunks(response.width()) {
            roots.iter_mut().zip(row).for_each(|(sum, value)| *sum += value.sqrt());
            most.iter_mut().zip(row).for_each(|(most, value)| *most = most.max(*value));
        }
        let mean = roots.iter().sum::<f32>() / response.values().len() as f32;
        Self { usual: mean * mean, strongest: most.into_iter().fold(0.0, f32::max) }
    }

    /// What each direction is multiplied by to even the noise out.
    fn gains(all: &[Self], tuning: &CostTuning) -> Vec<f32> {
        let floor = all.iter().map(|grain| tuning.ridge_grain_floor * grain.strongest).fold(1e-12, f32::max);
        let mean = all.iter().map(|grain| grain.usual).sum::<f32>() / all.len() as f32;
        all.iter().map(|grain| ((mean + floor) / (grain.usual + floor)).clamp(0.5, 2.0)).collect()
    }
}
