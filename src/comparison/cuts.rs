//! Brightness across one place of a vessel in both pictures, and how the two profiles differ.
//!
//! One profile is the other under another contrast, background and centre, stretched and blurred. A stretch and a blur
//! look much alike, so a fit gives the two together, with how each trades for the other.

use super::ComparisonTuning;
use super::sight::Lens;
use crate::geometry::{GridPoint, Kernel, NormalEquations, filter_rows};
use crate::vessels::Kind;

/// The spots that one cut is the mean of.
pub(super) const SPOTS: usize = 8;
/// The samples to each side, and those in a unit.
const SIDE: usize = 27;
const PER_UNIT: u8 = 2;
const SAMPLES: usize = 2 * SIDE + 2;

pub(super) type Profile = [f32; SAMPLES];

/// The mean along some places, each with the step of a unit across the vessel.
pub(super) fn profile(lens: &Lens, places: impl Iterator<Item = (GridPoint, GridPoint)>) -> Profile {
    let (mut sums, mut count) = ([0.0; SAMPLES], 0.0);
    for (at, across) in places {
        let step = across * f32::from(PER_UNIT).recip();
        lens.add_levels(at - step * SIDE as f32, step, &mut sums);
        count += 1.0;
    }
    sums.map(|sum| sum / count + 0.004)
}

pub(super) struct Cut {
    /// The index of its stretch.
    pub stretch: usize,
    pub kind: Kind,
    /// In the second picture.
    pub at: GridPoint,
    pub heading: GridPoint,
    pub calibre: f32,
    /// What the widths of the two tracings give.
    pub traced_widening: f32,
    pub profiles: [Profile; 2],
    /// The vessel alone: the mean of the cuts round it and of their mirror images, in which the background evens out.
    pub plain: Profile,
    /// How far the second profile lies from the first, in units, and the logarithm of its contrast over the first's.
    pub shift: f32,
    pub gain: f32,
}

/// What one cut says. The widening is a logarithm, and the blur a variance in units.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub blur: f32,
    pub blur_variance: f32,
    /// If the blur is as it was read.
    pub widening: f32,
    pub variance: f32,
    /// What the widening changes by for each unit of blur more.
    pub trade: f32,
}

impl Reading {
    /// The widening and its variance, if other cuts say that the blur is `blur`, give or take `spread`.
    pub fn under(&self, blur: f32, spread: f32) -> (f32, f32) {
        let share = self.blur_variance / (self.blur_variance + spread * spread);
        let left = self.blur_variance * (1.0 - share);
        (self.widening + self.trade * share * (blur - self.blur), self.variance + self.trade.powi(2) * left)
    }
}

impl Cut {
    /// One step of Gauss and Newton's method, from a guess at the widening and the blur.
    pub fn read(&mut self, widening: f32, blur: f32, tuning: &ComparisonTuning) -> Option<Reading> {
        let (per_unit, smoothing) = (f32::from(PER_UNIT), tuning.smoothing.powi(2));
        let place = |index: usize| (index as f32 - SIDE as f32) / per_unit;
        // A vessel that widens does not widen the picture's blur with it, as stretching a profile does.
        let own = tuning.usual_blur.powi(2);
        let blur_left = blur - 2.0 * own * widening;
        let [first, second] = [(0, -1.0), (1, 1.0)].map(|(side, sign): (usize, f32)| {
            let scale = (sign * widening / 2.0).exp();
            let smooth = blurred(&self.profiles[side], (smoothing + (-sign * blur_left).max(0.0)) * scale * scale);
            let (contrast, level) = ((-sign * self.gain / 2.0).exp(), smooth[SIDE]);
            let at = |index| SIDE as f32 + per_unit * (place(index) * scale + sign * self.shift / 2.0);
            std::array::from_fn::<f32, SAMPLES, _>(|index| contrast * (cubic(&smooth, at(index)) - level))
        });
        let reach = self.calibre / 2.0 + tuning.cut_margin + 2.0 * blur.abs().sqrt();
        let (mut columns, mut wanted, mut count, mut extremes) =
            ([[0.0; SAMPLES]; 6], [0.0; SAMPLES], 0.0, [0.0f32; 2]);
        let mean = |index: usize| 0.5 * (first[index] + second[index]);
        // The background's own ripples do not widen. In this column they would draw every reading toward 0.
        let plain = blurred(&self.plain, smoothing + blur.abs() / 2.0);
        for index in 1..SAMPLES - 1 {
            let (x, level) = (place(index), mean(index));
            let window = (1.0 - (x / reach).powi(4)).max(0.0);
            let [(slope, bend), (plain_slope, plain_bend)] =
                [[mean(index - 1), level, mean(index + 1)], [plain[index - 1], plain[index], plain[index + 1]]]
                    .map(|[a, b, c]| (0.5 * per_unit * (c - a), per_unit * per_unit * (a + c - 2.0 * b)));
            let widened = -x * plain_slope - (own + smoothing + blur.abs()) * plain_bend;
            let row = [1.0, x, level, -slope, 0.5 * bend, widened];
            columns.iter_mut().zip(row).for_each(|(column, value)| column[index] = window * value);
            wanted[index] = window * (second[index] - first[index]);
            (count, extremes) =
                (count + window * window, [extremes[0].min(window * level), extremes[1].max(window * level)]);
        }
        let (equations, _) = NormalEquations::of(columns.each_ref().map(|it| &it[..]), &wanted);
        let (found, with_free_blur) = equations.solve()?;
        let left = |index: usize| wanted[index] - (0..6).map(|it| found[it] * columns[it][index]).sum::<f32>();
        let misfit = (0..SAMPLES).map(|index| left(index).powi(2)).sum::<f32>() / count;
        let noise = tuning.misfit_weight * misfit
            + tuning.level_error.powi(2)
            + (tuning.shape_error * (extremes[1] - extremes[0])).powi(2);

        // The same with the blur held tells how the two trade, and with them swapped how sure the blur is.
        let held = [0, 1, 2, 3, 5].map(|it| &columns[it][..]);
        let (by_blur, with_known_blur) = NormalEquations::of(held, &columns[4]).0.solve()?;
        let trade = -by_blur[4];
        self.gain = (self.gain + found[2].clamp(-1.0, 1.0)).clamp(-2.0, 2.0);
        self.shift = (self.shift + found[3].clamp(-1.0, 1.0)).clamp(-3.0, 3.0);
        let reading = Reading {
            blur: blur + found[4],
            blur_variance: noise * (with_free_blur - with_known_blur) / (trade * trade),
            widening: widening + found[5],
            variance: noise * with_known_blur,
            trade,
        };
        Some(reading).filter(|it| it.blur_variance.is_normal() && it.blur_variance > 0.0 && it.variance.is_normal())
    }
}

/// In logarithms, so that exposure only adds a constant. The variance is in units.
fn blurred(profile: &Profile, variance: f32) -> Profile {
    let mut smooth = [0.0; SAMPLES];
    filter_rows(profile, SAMPLES, &Kernel::of_variance(variance * f32::from(PER_UNIT).powi(2)), &mut smooth);
    smooth.map(f32::ln)
}

/// How far a vessel of some width, within a unit of `place`, differs from what lies on both its sides. Dark is positive.
pub(super) fn depth(profile: &Profile, place: f32, calibre: f32, tuning: &ComparisonTuning) -> f32 {
    let (smooth, aside) = (blurred(profile, tuning.smoothing.powi(2)), calibre / 2.0 + tuning.ground_margin);
    let level = |at: f32| cubic(&smooth, SIDE as f32 + f32::from(PER_UNIT) * (place + at));
    let depths = [-1.0, 0.0, 1.0].map(|at| 0.5 * (level(at - aside) + level(at + aside)) - level(at));
    depths.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default()
}

/// Gives each of the cuts of one stretch its `plain` profile.
pub(super) fn even_out(cuts: &mut [Cut]) {
    const REACH: usize = 3;
    for index in 0..cuts.len() {
        let near =
            cuts[index.saturating_sub(REACH)..cuts.len().min(index + REACH + 1)].iter().flat_map(|it| &it.profiles);
        let add = |sums: Profile, it: &Profile| {
            std::array::from_fn(|at| sums[at] + it[at] + it[(2 * SIDE).saturating_sub(at)])
        };
        cuts[index].plain = near.fold([0.0; SAMPLES], add);
    }
}

/// Catmull and Rom's interpolation, which unlike a straight line adds next to no blur.
fn cubic(values: &Profile, at: f32) -> f32 {
    let at = at.clamp(1.0, SAMPLES as f32 - 2.001);
    let (first, t) = ((at as usize).max(1) - 1, at.fract());
    let [a, b, c, d] = [0, 1, 2, 3].map(|offset| values[first + offset]);
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}
