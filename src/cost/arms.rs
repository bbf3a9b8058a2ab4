//! The lines that leave a point.

use std::f32::consts::{PI, TAU};

use rayon::prelude::*;

use super::line_map::FULL;
use super::{CostTuning, LineMap};
use crate::geometry::Pixels;
use crate::geometry::{GridPoint, angle_between};
use crate::{Control, Error};

/// The directions that are looked in.
const RAYS: usize = 32;
/// A ray starts this many working pixels out.
const NEAREST: usize = 4;
/// It ends this many out.
const FARTHEST: usize = 12;
const LENGTH: usize = FARTHEST - NEAREST + 1;

/// A pixel that three lines or more leave.
pub(super) struct Meeting {
    pub x: usize,
    pub y: usize,
    /// Strongest first.
    pub arms: Vec<Arm>,
    /// The strength of the fourth arm, if the first four pair off into two nearly straight lines, or else 0.
    pub crossing: f32,
}

impl Meeting {
    /// The meetings among the pixels that are `wanted`, in row order.
    pub fn all(
        lines: &LineMap,
        wanted: impl Fn(usize, usize) -> bool + Sync,
        tuning: &CostTuning,
        control: &Control,
    ) -> Result<Vec<Self>, Error> {
        let star = Star::new(lines);
        let row = |y| {
            let peaks = lines.peak.row_values(y).iter().enumerate();
            let meetings = peaks
                .filter(|&(x, &peak)| peak > tuning.arms_on_line && wanted(x, y))
                .map(|(x, _)| Self::new(x, y, star.arms(x, y, tuning.faintest_arm), tuning))
                .filter(|it| it.arms.len() >= 3);
            control.check().map(|()| meetings.collect())
        };
        let rows: Vec<Vec<Self>> = (0..lines.grid.height).into_par_iter().map(row).collect::<Result<_, _>>()?;
        Ok(rows.into_iter().flatten().collect())
    }

    fn new(x: usize, y: usize, arms: Vec<Arm>, tuning: &CostTuning) -> Self {
        let straight = |[a, b, c, d]: [Arm; 4]| a.bend(b).max(c.bend(d)) < tuning.crossing_bend;
        let pair_off =
            |&&[a, b, c, d]: &&[Arm; 4]| [[a, b, c, d], [a, c, b, d], [a, d, b, c]].into_iter().any(straight);
        Self { x, y, crossing: arms.first_chunk().filter(pair_off).map_or(0.0, |four| four[3].strength), arms }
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
    /// The offsets of each ray's pixels.
    rays: Vec<[[isize; 2]; LENGTH]>,
    /// The same, in the ray's own layer, as steps through the map's values.
    steps: Vec<[isize; LENGTH]>,
}

impl<'a> Star<'a> {
    /// The rays start a little way out, since a thick vessel hides a thin one close to it.
    fn new(lines: &'a LineMap) -> Self {
        let ray = |index: usize| {
            let angle = index as f32 * TAU / RAYS as f32;
            let pixel = |step: usize| GridPoint::heading(angle) * (NEAREST + step) as f32;
            (
                lines.grid.layer(angle),
                std::array::from_fn(pixel).map(|at| [at.x.round() as isize, at.y.round() as isize]),
            )
        };
        let rays: Vec<(usize, [_; LENGTH])> = (0..RAYS).map(ray).collect();
        let (width, layers) = (lines.grid.width as isize, lines.grid.layers() as isize);
        let steps =
            rays.iter().map(|(layer, pixels)| pixels.map(|[dx, dy]| (dy * width + dx) * layers + *layer as isize));
        Self { lines, steps: steps.collect(), rays: rays.into_iter().map(|ray| ray.1).collect() }
    }

    /// The arms at a pixel, strongest first.
    fn arms(&self, x: usize, y: usize, faintest: f32) -> Vec<Arm> {
        let grid = self.lines.grid;
        let (values, own) = (self.lines.stored(), (y * grid.width + x) * grid.layers());
        let is_clear = x.min(y) >= FARTHEST && x + FARTHEST < grid.width && y + FARTHEST < grid.height;
        let mut strengths = [0.0; RAYS];
        for (ray, strength) in strengths.iter_mut().enumerate() {
            let mut sum = 0;
            for (&step, &[dx, dy]) in self.steps[ray].iter().zip(&self.rays[ray]) {
                if is_clear || x.wrapping_add_signed(dx) < grid.width && y.wrapping_add_signed(dy) < grid.height {
                    sum += u32::from(values[own.wrapping_add_signed(step)]);
                }
            }
            *strength = sum as f32 / (FULL * LENGTH as f32);
        }
        let arm = |ray: usize| {
            let beside = |turn: usize| strengths[(ray + turn) % RAYS];
            let (left, here, right) = (beside(RAYS - 1), beside(0), beside(1));
            let is_arm =
                (here >= faintest) & (here > left) & (here > beside(RAYS - 2)) & (here >= right) & (here >= beside(2));
            let angle = || (ray as f32 + 0.5 * (right - left) / (2.0 * here - left - right)) * TAU / RAYS as f32;
            is_arm.then(|| Arm { angle: angle(), strength: here })
        };
        let mut arms: Vec<Arm> = (0..RAYS).filter_map(arm).collect();
        arms.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        arms
    }
}
