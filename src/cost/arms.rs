//! The lines that leave a point.

use std::f32::consts::{PI, TAU};

use rayon::prelude::*;

use super::LineMap;
use crate::geometry::Pixels;
use crate::geometry::{GridPoint, angle_between};
use crate::{Control, Error};

/// The directions that are looked in.
const RAYS: usize = 32;
/// A ray starts this many working pixels out.
const NEAREST: usize = 4;
/// It ends this many out.
const FARTHEST: usize = 12;
/// The most that a line bends in passing through a crossing, in radians.
const MOST_BEND: f32 = 0.8;

/// The V that a pixel needs for its arms to be looked at, and the least strength of an arm.
const ON_LINE: f32 = 0.4;
const FAINTEST: f32 = 0.1;

/// A pixel that three lines or more leave.
pub(super) struct Meeting {
    pub x: usize,
    pub y: usize,
    /// Strongest first.
    pub arms: Vec<Arm>,
}

impl Meeting {
    /// The meetings among the pixels that are `wanted`, in row order.
    pub fn all(
        lines: &LineMap,
        wanted: impl Fn(usize, usize) -> bool + Sync,
        control: &Control,
    ) -> Result<Vec<Self>, Error> {
        let star = Star::new(lines);
        let row = |y| {
            let looked_at = (0..lines.grid.width).filter(|&x| lines.peak.at(x, y) > ON_LINE && wanted(x, y));
            let meetings = looked_at.map(|x| Self { x, y, arms: star.arms(x, y) }).filter(|it| it.arms.len() >= 3);
            control.check().map(|()| meetings.collect())
        };
        let rows: Vec<Vec<Self>> = (0..lines.grid.height).into_par_iter().map(row).collect::<Result<_, _>>()?;
        Ok(rows.into_iter().flatten().collect())
    }

    /// The strength of the fourth arm, if the first four pair off into two nearly straight lines, or else 0.
    pub fn crossing(&self) -> f32 {
        let Some(&[a, b, c, d]) = self.arms.first_chunk() else { return 0.0 };
        let straight = |[a, b, c, d]: [Arm; 4]| a.bend(b).max(c.bend(d)) < MOST_BEND;
        if [[a, b, c, d], [a, c, b, d], [a, d, b, c]].into_iter().any(straight) { d.strength } else { 0.0 }
    }
}

/// A line that leaves a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arm {
    pub angle: f32,
    /// The mean of V along it.
    pub strength: f32,
}

impl Arm {
    /// How far the way in by one arm and out by the other is from straight, in radians.
    fn bend(self, other: Self) -> f32 {
        PI - angle_between(self.angle, other.angle).abs()
    }
}

/// Looks outward from points along fixed rays.
struct Star<'a> {
    lines: &'a LineMap,
    /// Each ray's layer and the offsets of its pixels.
    rays: Vec<(usize, Vec<[isize; 2]>)>,
}

impl<'a> Star<'a> {
    /// The rays start a little way out, since a thick vessel hides a thin one close to it.
    fn new(lines: &'a LineMap) -> Self {
        let ray = |index: usize| {
            let angle = index as f32 * TAU / RAYS as f32;
            let pixel = |radius: usize| GridPoint::heading(angle) * radius as f32;
            let pixels = (NEAREST..=FARTHEST).map(pixel).map(|at| [at.x.round() as isize, at.y.round() as isize]);
            (lines.grid.layer(angle), pixels.collect())
        };
        Self { lines, rays: (0..RAYS).map(ray).collect() }
    }

    /// The arms at a pixel, strongest first.
    fn arms(&self, x: usize, y: usize) -> Vec<Arm> {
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
            (here >= FAINTEST && here > left.max(far_left) && here >= right.max(far_right))
                .then_some(Arm { angle, strength: here })
        };
        let mut arms: Vec<Arm> = (0..RAYS).filter_map(arm).collect();
        arms.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        arms
    }
}
