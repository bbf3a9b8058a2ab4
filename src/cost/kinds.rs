//! Which of two kinds a line is at each position and orientation, so that a crossing has both.
//!
//! A leaning is a logit: above 0 for the second kind, a vein, and below 0 for the first, an artery.

use std::f32::consts::PI;

use super::{CostTuning, LineMap};
use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{GridPoint, Pixels, Plane, prefetch};

/// The orientations in half a turn that a leaning is stored for.
pub(super) const KIND_ORIENTATIONS: usize = 8;
pub(super) const STEPS_PER_LOGIT: f32 = 16.0;

pub(crate) struct KindMap(pub(super) Plane<[i8; KIND_ORIENTATIONS]>);

impl KindMap {
    /// Takes a `share` of the mean leaning along all lines out of every leaning.
    ///
    /// An eye has about as much artery as vein, so a mean far from 0 comes from the camera, not from the eye.
    pub(super) fn balance(&mut self, lines: &LineMap, tuning: &CostTuning) {
        let crests = lines.crests_among(0.5, |_, y| y % 2 == 0).into_iter();
        let leanings = crests.map(|crest| self.at(crest.at, lines.grid.theta(crest.node.k)).clamp(-3.0, 3.0));
        let (sum, count) =
            leanings.fold((0.0, tuning.kind_prior), |(sum, count), leaning| (sum + leaning, count + 1.0));
        let shift = (tuning.kind_balance * sum / count * STEPS_PER_LOGIT).round() as i8;
        self.0.values_mut().as_flattened_mut().iter_mut().for_each(|leaning| *leaning = leaning.saturating_sub(shift));
    }

    /// The leaning at a point in a direction.
    pub fn at(&self, point: GridPoint, theta: f32) -> f32 {
        let (stored, place) = (self.0.nearest(point), theta.rem_euclid(PI) / PI * KIND_ORIENTATIONS as f32);
        let [below, above] = [0, 1].map(|next| f32::from(stored[(place as usize + next) % KIND_ORIENTATIONS]));
        (below + place.fract() * (above - below)) / STEPS_PER_LOGIT
    }

    /// The leaning at each vertex of a curve.
    pub fn along(&self, curve: &[Pose]) -> Vec<f32> {
        curve.iter().enumerate().map(|(index, pose)| self.at(pose.at, tangent(curve, index, 3).angle())).collect()
    }

    /// The mean leaning of the lines within a few pixels of a point, and near a direction if one is given.
    pub fn around(&self, evidence: &LineMap, point: GridPoint, layer: Option<usize>) -> f32 {
        let (grid, mut sum, mut total) = (evidence.grid, 0.0, 0.2);
        let is_near = |k: &usize| layer.is_none_or(|layer| (k + grid.layers() + 1 - layer) % grid.layers() <= 2);
        for (x, y) in self.0.around(point, 2.0) {
            for k in (0..grid.layers()).filter(is_near) {
                let weight = evidence.at(x, y, k).powi(2);
                (sum, total) = (sum + weight * self.at(GridPoint::of_pixel(x, y), grid.theta(k)), total + weight);
            }
        }
        sum / total
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// The share of V that a front which keeps to one kind finds at each node.
pub(crate) struct Preference<'a> {
    map: &'a KindMap,
    /// For each direction, the stored orientation before it and the sixteenths of the way to the next.
    places: Vec<(usize, i32)>,
    /// For each stored leaning, from the lowest.
    shares: [f32; 256],
}

impl<'a> Preference<'a> {
    /// `share` gets the leaning, from −8 to 8.
    pub fn new(map: &'a KindMap, orientations: usize, share: impl Fn(f32) -> f32) -> Self {
        let place = |k: usize| 16 * 2 * KIND_ORIENTATIONS * k / orientations;
        let places = (0..orientations).map(place).map(|at| (at / 16 % KIND_ORIENTATIONS, (at % 16) as i32)).collect();
        Self { map, places, shares: std::array::from_fn(|step| share((step as f32 - 128.0) / STEPS_PER_LOGIT)) }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, pixel: usize) {
        prefetch(self.map.0.values(), pixel + 1);
    }

    /// The shares for some directions at a pixel.
    #[inline(always)]
    pub(super) fn shares_in<const N: usize>(&self, x: usize, y: usize, directions: [usize; N]) -> [f32; N] {
        let stored = self.map.0.at(x, y);
        let mut shares = [0.0; N];
        for (share, k) in shares.iter_mut().zip(directions) {
            let (before, way) = self.places[k];
            let (below, above) = (stored[before % KIND_ORIENTATIONS], stored[(before + 1) % KIND_ORIENTATIONS]);
            let leaning = i32::from(below) * (16 - way) + i32::from(above) * way;
            *share = self.shares[((leaning + 128 * 16) >> 4) as usize % 256];
        }
        shares
    }
}
