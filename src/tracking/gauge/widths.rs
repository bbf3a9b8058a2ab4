//! The width at each vertex of a curve: a fit to each cut, smoothed along it.

use super::along::smoothed;
use super::fit::{Prior, Shape, fit};
use super::profile::{Profile, SIDE, mean_round};
use super::walls::{both_walls, seeming_half};
use super::{Gauge, Lumen};
use crate::geometry::polyline::Pose;
use crate::geometry::quantile;
use crate::options::Polarity;

/// Neighbouring cuts share their noise, which can pass for a vessel on fewer vertices than this.
const FEWEST_VERTICES: usize = 3;

impl Gauge<'_> {
    /// The widths in image pixels, with the picture's blur taken out, and the clarities. Off a vessel only a close fit counts.
    pub(in crate::tracking) fn widths(&self, curve: &[Pose], on_vessel: &[bool]) -> (Vec<Option<f32>>, Vec<f32>) {
        let tuning = self.tuning;
        let (every, weights, usual): (_, &[f32], _) = match self.lumen {
            Lumen::Blood => (2, &[1.0, 2.0, 3.0, 2.0, 1.0], tuning.slow_change),
            Lumen::Dye => (1, &[1.0, 2.0, 1.0], tuning.quick_change),
            Lumen::Open => (1, &[1.0, 2.0, 2.0, 2.0, 1.0], tuning.quick_change),
        };
        let profiles = self.paths(curve, every);
        let cut = |index: usize| {
            let profile = mean_round(&profiles, index, weights);
            (profile, self.prior(&profile, self.expected_width(curve, index * every)))
        };
        let cuts: Vec<(Profile, Prior)> = (0..profiles.len()).map(cut).collect();
        let mut shapes: Vec<_> = cuts.iter().map(|(profile, prior)| fit(profile, prior, tuning)).collect();
        if self.lumen == Lumen::Dye {
            shapes = (0..cuts.len()).map(|index| self.by_depth(&cuts[index], &shapes, index)).collect();
        }
        let told = |(index, (shape, (_, prior))): (usize, (Option<Shape>, &(Profile, Prior)))| {
            let least = if on_vessel[index * every] { tuning.least_closeness } else { tuning.close_fit };
            let shape = shape.filter(|it| it.closeness > least && self.is_own(it, prior))?;
            let clarity = Some(shape.seen / self.optics.clutter).filter(|&it| it > tuning.least_clarity)?;
            let is_alone = shape.beside < tuning.clear_neighbour * self.optics.clutter;
            let width =
                if self.lumen == Lumen::Dye { tuning.dye_diameter * shape.half } else { shape.width(prior.blur.0) };
            Some((((width * self.step()).ln(), shape.variance), if is_alone { clarity } else { 0.0 }))
        };
        let mut told: Vec<_> = shapes.into_iter().zip(&cuts).enumerate().map(told).collect();
        let runs = told.chunk_by_mut(|a, b| a.is_some() == b.is_some());
        runs.filter(|run| run.len() * every < FEWEST_VERTICES.min(curve.len())).for_each(|run| run.fill(None));
        let smooth = smoothed(&told.iter().map(|it| it.map(|it| it.0)).collect::<Vec<_>>(), usual, tuning.real_step);
        let cuts = (0..curve.len()).map(|vertex| vertex / every);
        cuts.map(|cut| (smooth[cut].map(f32::exp), told[cut].map_or(0.0, |it| it.1))).unzip()
    }

    /// Profiles in which a vessel's dip is as deep as the path through it.
    pub(super) fn paths(&self, curve: &[Pose], every: usize) -> Vec<Profile> {
        let mut profiles = self.profiles(curve, every);
        if self.lumen == Lumen::Dye && self.polarity != Polarity::Bright {
            profiles.as_flattened_mut().iter_mut().for_each(|value| *value = (*value + 0.02).ln());
        }
        profiles
    }

    pub(super) fn roundness(&self) -> f32 {
        match self.lumen {
            Lumen::Blood => self.tuning.blood_roundness,
            Lumen::Dye => self.tuning.dye_roundness,
            Lumen::Open => self.tuning.open_roundness,
        }
    }

    /// From the walls that a quick look finds, and the width in samples that a network `expected`.
    pub(super) fn prior(&self, profile: &Profile, expected: Option<f32>) -> Prior {
        let (tuning, blur) = (self.tuning, (self.optics.blur / self.step()).max(self.tuning.least_blur));
        let is_bound = |half: f32| {
            let within = |it: f32| (tuning.least_width * it..tuning.most_width * it).contains(&half);
            self.lumen != Lumen::Blood || expected.is_none_or(|it| within(seeming_half(it, tuning).hypot(blur)))
        };
        let walls = both_walls(profile, expected.map(|it| seeming_half(it, tuning)), tuning);
        let seen = walls.map(|[one, other]| [one - other, one + other].map(|it| it / 2.0)).filter(|it| is_bound(it[1]));
        let sharpened = |half: f32| (half.powi(2) - blur.powi(2)).max(0.5 * blur.powi(2)).sqrt();
        let first_half = seen.map(|it| sharpened(it[1])).or(expected.map(|it| it / 2.0)).unwrap_or(2.0 * blur);
        Prior {
            middle: seen.map_or(0.0, |it| it[0]),
            first_half,
            half: match expected {
                Some(width) if self.lumen == Lumen::Blood => (width / 2.0, tuning.expected_spread),
                _ => (first_half, tuning.seen_spread),
            },
            blur: (blur, tuning.blur_spread),
            roundness: self.roundness(),
            has_reflex: self.lumen != Lumen::Dye,
            clutter: tuning.clutter_weight * self.optics.clutter,
            density: None,
        }
    }

    /// A cut of dye fitted again, as dense as the well resolved `shapes` round it are.
    fn by_depth(&self, (profile, prior): &(Profile, Prior), shapes: &[Option<Shape>], index: usize) -> Option<Shape> {
        let (tuning, reach) = (self.tuning, self.tuning.density_reach as usize);
        let near = shapes[index.saturating_sub(reach)..shapes.len().min(index + reach + 1)].iter().step_by(2).flatten();
        let near = near.filter(|it| it.closeness > tuning.least_closeness && it.half > tuning.resolved * prior.blur.0);
        let mut densities: Vec<f32> = near.map(|it| it.depth / it.half).collect();
        if densities.len() < 4 {
            return shapes[index];
        }
        let density = Some((quantile(&mut densities, 0.5), tuning.density_spread));
        let (middle, first_half) = shapes[index].map_or((prior.middle, prior.first_half), |it| (it.middle, it.half));
        fit(profile, &Prior { middle, first_half, density, ..*prior }, tuning)
    }

    /// Whether a shape is that of the vessel which the curve runs in, and all of it was seen.
    fn is_own(&self, shape: &Shape, prior: &Prior) -> bool {
        let (tuning, ratio) = (self.tuning, shape.half / prior.half.0);
        let is_expected = self.lumen != Lumen::Blood || (tuning.least_width..tuning.most_width).contains(&ratio);
        let is_whole = shape.middle.abs() + shape.half + shape.softness < SIDE as f32;
        is_expected && is_whole && shape.middle.abs() < shape.half + shape.softness + 1.0
    }
}
