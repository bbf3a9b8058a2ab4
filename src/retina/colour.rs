//! How like a vein each piece looks. Among vessels of one size, a vein is the darker, most of all in red light.

use rayon::prelude::*;

use crate::geometry::{GridPoint, Plane, quantile};
use crate::geometry::{NewPlane, Pixels};
use crate::vessels::{Forest, Piece, Pieces};

/// The least optical density that is believed.
const FAINTEST: f32 = 0.02;
/// The distance over which pieces are compared, in working pixels.
const NEIGHBOURHOOD: f32 = 90.0;
/// The difference in the logarithm of their size over which they are.
const ALIKE: f32 = 0.25;
/// The weights of darkness in green for the width, in red for the width, and in red for the darkness in green.
const GREEN_BY_WIDTH: f32 = 0.05;
const RED_BY_WIDTH: f32 = 0.09;
const RED_BY_GREEN: f32 = 0.07;

pub(super) struct Look {
    /// Its optical density, as a share of that of the picture's main vessels.
    pub strength: f32,
    /// Above 0 for a vein and below for an artery.
    pub veinlike: f32,
}

/// A grey picture has no `red`, and its brightness stands for `green`.
pub(super) fn looks(forest: &Forest, pieces: &Pieces, green: &Plane, red: Option<&Plane>) -> Vec<Look> {
    let width = |piece: &Piece| forest.vertices[piece.vertices[piece.vertices.len() / 2]].width.min(12.0);
    let widths: Vec<f32> = pieces.all.iter().map(width).collect();
    let densities = |plane: &Plane| -> Vec<f32> {
        pieces.all.iter().zip(&widths).map(|(piece, &width)| density(plane, forest, piece, width)).collect()
    };
    let green: Vec<f32> = densities(green).iter().map(|it| it.max(FAINTEST)).collect();
    let mut cues = vec![(GREEN_BY_WIDTH, standing_out(pieces, &green, &widths))];
    if let Some(red) = red.map(densities) {
        let sizes: Vec<f32> = green.iter().map(|density| density + FAINTEST).collect();
        cues.push((RED_BY_WIDTH, standing_out(pieces, &red, &widths)));
        cues.push((RED_BY_GREEN, standing_out(pieces, &red, &sizes)));
    }
    let main = quantile(&mut green.clone(), 0.85);
    let look = |(index, density): (usize, &f32)| Look {
        strength: density / main,
        veinlike: cues.iter().map(|(weight, cue)| weight * cue[index]).sum(),
    };
    green.iter().enumerate().map(look).collect()
}

/// The logarithm of the light beside a piece over that on it: the median along it.
fn density(plane: &Plane, forest: &Forest, piece: &Piece, width: f32) -> f32 {
    let across = |&id: &usize| {
        let pose = forest.vertices[id].pose;
        let side = GridPoint::heading(pose.theta).across();
        let light = |offsets: &[f32]| {
            offsets.iter().map(|&offset| plane.between(pose.at + side * offset)).sum::<f32>() / offsets.len() as f32
        };
        let (inner, outer) = (width / 4.0, width / 2.0 + 2.0);
        ((light(&[-outer - 1.0, -outer, outer, outer + 1.0]) + 0.02) / (light(&[-inner, 0.0, inner]) + 0.02)).ln()
    };
    quantile(&mut piece.vertices.iter().map(across).collect::<Vec<_>>(), 0.5)
}

/// From -1 to 1: how far each value is above those of pieces nearby of about the same size, in mean deviations.
fn standing_out(pieces: &Pieces, values: &[f32], sizes: &[f32]) -> Vec<f32> {
    let places: Vec<(GridPoint, f32)> =
        pieces.all.iter().zip(sizes).map(|(it, size)| (it.centre * NEIGHBOURHOOD.recip(), size.ln() / ALIKE)).collect();
    let local_means = |values: &[f32]| -> Vec<f32> {
        let mean = |&(at, size): &(GridPoint, f32)| {
            let (mut sum, mut total) = (0.0, 0.0);
            for ((&(other, other_size), piece), value) in places.iter().zip(&pieces.all).zip(values) {
                let squared = (other - at).dot(other - at) + (other_size - size).powi(2);
                let weight = piece.vertices.len() as f32 * (1.0 - squared / 8.0).max(0.0).powi(3);
                (sum, total) = (sum + weight * value, total + weight);
            }
            sum / total
        };
        places.par_iter().map(mean).collect()
    };
    let excess: Vec<f32> = values.iter().zip(local_means(values)).map(|(value, mean)| value - mean).collect();
    let spreads = local_means(&excess.iter().map(|excess| excess.abs()).collect::<Vec<_>>());
    excess.iter().zip(spreads).map(|(excess, spread)| (excess / (spread + 1e-4)).clamp(-1.0, 1.0)).collect()
}
