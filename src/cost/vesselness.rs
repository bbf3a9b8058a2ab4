//! The multi-scale, crossing-preserving vesselness of van den Berg et al. (2023), appendix on the cost function.

use rayon::prelude::*;

use super::LineMap;
use crate::geometry::{Grid, Plane, blur};
use crate::geometry::{NewPlane, Pixels};
use crate::lift::{Derivatives, Score};
use crate::picture::Working;
use crate::{Control, Error};

/// The paper's β of 0.75, read as samples of 32 orientations, in radians.
const ANGULAR_SIGMA: f32 = 0.15;
/// σ₁: the ratio of bending along to bending across at which a line is taken for a spot.
const ANISOTROPY: f32 = 0.5;
/// σ₂ as a share of the greatest structure.
const STRUCTURE: f32 = 0.5;

/// The sum over scales of the vesselness, each eroded over three neighbouring orientations, over its maximum.
pub(super) fn vesselness(
    score: &Score,
    working: &Working,
    grid: Grid,
    scales: &[f32],
    control: &Control,
) -> Result<LineMap, Error> {
    let score = score.map_blurred(ANGULAR_SIGMA, control, |_, layer| layer)?;
    let mut sums = vec![Plane::filled(grid.width, grid.height, 0.0f32); score.len()];
    for &sigma in scales {
        let bend = |(k, layer)| control.check().map(|()| bending(layer, grid.theta(k), sigma));
        let bends: Vec<[Plane; 2]> = score.par_iter().enumerate().map(bend).collect::<Result<_, _>>()?;
        let structure = |[along, across]: &[Plane; 2]| {
            along
                .zip(across, |a, b| a * a + b * b)
                .within(&working.inside)
                .into_iter()
                .fold(f32::MIN_POSITIVE, f32::max)
        };
        let greatest = bends.par_iter().map(structure).reduce(|| 0.0, f32::max);
        let measure = |along: f32, across: f32| {
            if across <= 0.0 {
                return 0.0;
            }
            let line = (-0.5 * (along / across / ANISOTROPY).powi(2)).exp();
            line * (1.0 - (-0.5 * (along * along + across * across) / greatest / STRUCTURE.powi(2)).exp())
        };
        let measured = |[along, across]: [Plane; 2]| control.check().map(|()| along.zip(&across, measure));
        let layers: Vec<Plane> = bends.into_par_iter().map(measured).collect::<Result<_, _>>()?;
        sums.par_iter_mut().enumerate().for_each(|(k, sum)| {
            let [before, here, after] = [k + layers.len() - 1, k, k + 1].map(|k| layers[k % layers.len()].values());
            for (at, sum) in sum.values_mut().iter_mut().enumerate() {
                *sum += before[at].min(here[at]).min(after[at]);
            }
        });
    }
    Ok(LineMap::normalised(grid, &working.inside, &sums))
}

/// A₁²U and A₂²U at a scale, blurred again at that scale: the paper's external regularisation.
fn bending(layer: &Plane, theta: f32, sigma: f32) -> [Plane; 2] {
    let mut derivatives = Derivatives::new(layer.width(), theta, sigma);
    [true, false].map(|wants_along| {
        let mut bend = Plane::filled(layer.width(), layer.height(), 0.0);
        for (y, row) in bend.values_mut().chunks_mut(layer.width()).enumerate() {
            derivatives.row(layer, y, row, |out, _, along, across| *out = if wants_along { along } else { across });
        }
        blur(&bend, sigma)
    })
}
