//! The lines that leave a point.

use std::f32::consts::{PI, TAU};

use super::LineMap;
use crate::geometry::{GridPoint, angle_between};

/// The directions that are looked in.
const RAYS: usize = 32;
/// A ray starts this many working pixels out.
const NEAREST: usize = 4;
/// It ends this many out.
const FARTHEST: usize = 12;
/// The most that a line bends in passing through a crossing, in radians.
const MOST_BEND: f32 = 0.6;

/// A line that leaves a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arm {
    pub angle: f32,
    /// The mean of V along it.
    pub strength: f32,
}

impl Arm {
    /// How far the way in by one arm and out by the other is from straight, in radians.
    pub fn bend(self, other: Self) -> f32 {
        PI - angle_between(self.angle, other.angle).abs()
    }
}

/// Looks outward from points along fixed rays.
pub(super) struct Star<'a> {
    lines: &'a LineMap,
    /// Each ray's layer and the offsets of its pixels.
    rays: Vec<(usize, Vec<[isize; 2]>)>,
}

impl<'a> Star<'a> {
    /// The rays start a little way out, since a thick vessel hides a thin one close to it.
    pub fn new(lines: &'a LineMap) -> Self {
        let ray = |index: usize| {
            let angle = index as f32 * TAU / RAYS as f32;
            let pixel = |radius: usize| GridPoint::heading(angle) * radius as f32;
            let pixels = (NEAREST..=FARTHEST).map(pixel).map(|at| [at.x.round() as isize, at.y.round() as isize]);
            (lines.grid.layer(angle), pixels.collect())
        };
        Self { lines, rays: (0..RAYS).map(ray).collect() }
    }

    /// The arms at a pixel with a strength of `least` or more, strongest first.
    pub fn arms(&self, x: usize, y: usize, least: f32) -> Vec<Arm> {
        let grid = self.lines.grid;
        let strengths: [f32; RAYS] = std::array::from_fn(|ray| {
            let (layer, offsets) = &self.rays[ray];
            let value = |&[dx, dy]: &[isize; 2]| {
                let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
                if x < grid.width && y < grid.height { self.lines.at(x, y, *layer) } else { 0.0 }
            };
            offsets.iter().map(value).sum::<f32>() / offsets.len() as f32
        });
        let arm = |ray: usize| {
            let [far_left, left, here, right, far_right] =
                [RAYS - 2, RAYS - 1, 0, 1, 2].map(|turn| strengths[(ray + turn) % RAYS]);
            let angle = (ray as f32 + 0.5 * (right - left) / (2.0 * here - left - right)) * TAU / RAYS as f32;
            (here >= least && here > left.max(far_left) && here >= right.max(far_right))
                .then_some(Arm { angle, strength: here })
        };
        let mut arms: Vec<Arm> = (0..RAYS).filter_map(arm).collect();
        arms.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        arms
    }
}

/// Whether the first four arms pair off into two nearly straight lines.
pub(super) fn cross(arms: &[Arm]) -> bool {
    let straight = |[a, b, c, d]: [Arm; 4]| a.bend(b).max(c.bend(d)) < MOST_BEND;
    arms.first_chunk().is_some_and(|&[a, b, c, d]| [[a, b, c, d], [a, c, b, d], [a, d, b, c]].into_iter().any(straight))
}
