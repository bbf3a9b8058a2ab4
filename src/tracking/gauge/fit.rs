//! Fits a vessel's shape to one profile, by Gauss and Newton's method with priors. Lengths are in samples.
//!
//! The model is a sloping background, less a box with soft walls, plus a central reflex, less the near wall of a
//! neighbour. The walls' softness is the picture's blur and the vessel's own roundness together.

use super::profile::{Profile, SIDE};
use crate::geometry::{NormalEquations, vectorised};
use crate::tracking::TrackingTuning;

/// The model's numbers. `HALF` and `SOFTNESS` are logarithms, and levels are shares of the first guess at the depth.
const LEVEL: usize = 0;
const SLOPE: usize = 1;
const DEPTH: usize = 2;
const MIDDLE: usize = 3;
const SOFTNESS: usize = 4;
const REFLEX: usize = 5;
const NEIGHBOUR_DEPTH: usize = 6;
const NEIGHBOUR_WALL: usize = 7;
const HALF: usize = 8;
const NUMBERS: usize = 9;
const MOST_STEPS: usize = 6;
const LANES: usize = 8;

type Numbers = [f32; NUMBERS];

/// A value and its standard deviation. For a length or a ratio that is of its logarithm.
pub(super) type Belief = (f32, f32);

/// What is believed before the profile is looked at.
#[derive(Clone, Copy)]
pub(super) struct Prior {
    pub middle: f32,
    /// Where the fit starts.
    pub first_half: f32,
    pub half: Belief,
    pub blur: Belief,
    /// The vessel's own softness, as a share of its half width.
    pub roundness: f32,
    pub has_reflex: bool,
    /// How far a level may be off, though the model fits.
    pub clutter: f32,
    /// The depth over the half width, if that is known.
    pub density: Option<Belief>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub middle: f32,
    pub half: f32,
    /// The σ of its walls.
    pub softness: f32,
    /// Of the box, which a thin vessel does not reach under blur.
    pub depth: f32,
    /// The variance of the logarithm of `half`.
    pub variance: f32,
    /// The depth that it does reach.
    pub seen: f32,
    /// That over the root of the mean square of what the model leaves.
    pub closeness: f32,
    /// The depth of its neighbour, or 0.
    pub beside: f32,
}

impl Shape {
    /// The full width at half depth that it would have with no `blur`.
    pub fn width(&self, blur: f32) -> f32 {
        let own = (self.softness.powi(2) - blur.powi(2)).max(1e-4).sqrt();
        let height = |at: f32| soft_step((at + self.half) / own).0 - soft_step((at - self.half) / own).0;
        let (level, mut within) = (0.5 * height(0.0), [self.half, self.half + 1.3 * own]);
        for _ in 0..9 {
            let between = 0.5 * (within[0] + within[1]);
            within[usize::from(height(between) < level)] = between;
        }
        within[0] + within[1]
    }
}

/// A step from 0 to 1 under a blur of σ = 1, and its slope. The kernel is a polynomial that is close to a Gaussian.
#[inline(always)]
fn soft_step(at: f32) -> (f32, f32) {
    let u = (at / 3.0).clamp(-1.0, 1.0);
    let (square, rest) = (u * u, 1.0 - u * u);
    let area = u * (1.0 - square * (1.0 - square * (0.6 - square / 7.0)));
    (0.5 + 35.0 / 32.0 * area, 35.0 / 96.0 * rest * rest * rest)
}

/// The part of a profile that is fitted.
struct Window {
    ends: [usize; 2],
    /// The side that a neighbour is on, as −1 or 1, or 0 with none; its depth; and the place of its wall.
    neighbour: [f32; 3],
    level: f32,
    depth: f32,
}

impl Window {
    /// It reaches a little into the background on each side, or to the middle of the nearer neighbour.
    fn new(profile: &Profile, prior: &Prior, softness: f32, tuning: &TrackingTuning) -> Option<Self> {
        let index = |place: f32| ((place + SIDE as f32).round().max(0.0) as usize).min(2 * SIDE);
        let (middle, half) = (prior.middle, prior.first_half);
        let floor = profile[index(middle - half)..=index(middle + half)].iter().copied().fold(f32::MAX, f32::min);
        let reach = half + 2.0 * softness + tuning.fit_margin.max(0.5 * half);
        // On each side: the brightest sample, the window's end, and the bottom of a dip beyond the brightest.
        let sides = [-1.0, 1.0].map(|side: f32| {
            let (wall, end) = (index(middle + side * half), index(middle + side * reach));
            let next = |at: &usize| at.checked_add_signed(side as isize).filter(|&at| at <= 2 * SIDE);
            let mut top = wall;
            for at in std::iter::successors(Some(wall), next).take(wall.abs_diff(end) + 1) {
                top = if profile[at] > profile[top] { at } else { top };
                if profile[top] - profile[at] > tuning.neighbour_dip * (profile[top] - floor) && top != wall {
                    let falling =
                        std::iter::successors(Some(at), |at| next(at).filter(|&it| profile[it] < profile[*at]));
                    return (top, top, falling.take(LANES).last());
                }
            }
            (top, end, None)
        });
        let level = 0.5 * (profile[sides[0].0] + profile[sides[1].0]);
        let mut window = Self { ends: sides.map(|it| it.1), neighbour: [0.0; 3], level, depth: level - floor };
        let dips = (0..2).filter_map(|side| Some((side, sides[side].0, sides[side].2?)));
        if let Some((side, top, bottom)) = dips.min_by_key(|dip| dip.1.abs_diff(index(middle))) {
            let (depth, wall) = ((profile[top] - profile[bottom]) / window.depth, 0.5 * (top + bottom) as f32);
            (window.ends[side], window.neighbour) = (bottom, [2.0 * side as f32 - 1.0, depth, wall - SIDE as f32]);
        }
        (window.depth > tuning.least_depth && window.ends[1] - window.ends[0] > 4).then_some(window)
    }
}

/// `None` if there is no dip.
pub(super) fn fit(profile: &Profile, prior: &Prior, tuning: &TrackingTuning) -> Option<Shape> {
    let usual_softness = |half: f32| prior.blur.0.hypot(prior.roundness * half);
    let softness = usual_softness(prior.first_half);
    let window = Window::new(profile, prior, softness, tuning)?;
    let seen = |half: f32, softness: f32| 2.0 * soft_step(half / softness).0 - 1.0;
    let [_, beside, wall] = window.neighbour;
    let depth = 1.0 / seen(prior.first_half, softness);
    let mut now: Numbers = [0.0, 0.0, depth, prior.middle, softness.ln(), 0.0, beside, wall, prior.first_half.ln()];
    let (mut variance, mut misfit) = (0.0, 0.0);
    for _ in 0..MOST_STEPS {
        let (half, softness) = (now[HALF].exp(), now[SOFTNESS].exp());
        let reflex = (tuning.reflex_share * half).hypot(prior.blur.0);
        let (mut equations, squares) = vectorised(
            #[inline(always)]
            || linearised(profile, &window, &now, reflex),
        );
        misfit = (squares / (window.ends[1] - window.ends[0] - 3) as f32).sqrt();
        // Blur makes neighbouring samples err alike, and no real vessel is quite the model.
        let doubt = misfit.powi(2) + tuning.model_error.powi(2) + (prior.clutter / window.depth).powi(2);
        equations.scale(1.0 / (doubt * tuning.alike_samples * prior.blur.0));
        let mut hold =
            |number: usize, (mean, spread): Belief| equations.observe(&[(number, 1.0)], mean - now[number], spread);
        let shine = f32::from(prior.has_reflex) * tuning.reflex_spread * (tuning.reflex_share * half / reflex).powi(2);
        hold(SLOPE, (0.0, tuning.slope_spread));
        hold(MIDDLE, (prior.middle, 1.0 + half));
        hold(HALF, (prior.half.0.ln(), prior.half.1));
        hold(REFLEX, (0.0, shine + 1e-3));
        hold(NEIGHBOUR_DEPTH, (beside, beside + 1e-3));
        hold(NEIGHBOUR_WALL, (wall, 2.0));
        // A vessel may be much softer than the picture, but not sharper.
        let (usual, own) = (usual_softness(half), (prior.roundness * half / usual_softness(half)).powi(2));
        let softer = (softness / usual).ln();
        let spread = prior.blur.1.hypot(tuning.softer_freedom * softer.max(0.0));
        equations.observe(&[(SOFTNESS, 1.0), (HALF, -own)], -softer, spread);
        if let Some((density, spread)) = prior.density {
            let off = (now[DEPTH] * window.depth / (half * density)).ln();
            equations.observe(&[(DEPTH, 1.0 / now[DEPTH]), (HALF, -1.0)], -off, spread);
        }
        let step;
        (step, variance) = equations.solve()?;
        let longest = [step[HALF], step[SOFTNESS], step[MIDDLE] / 3.0, step[DEPTH] / now[DEPTH]].map(f32::abs);
        let longest = longest.into_iter().fold(0.0, f32::max);
        now.iter_mut().zip(step).for_each(|(number, step)| *number += step / (2.0 * longest).max(1.0));
        if longest < 0.02 {
            break;
        }
    }
    let (half, softness) = (now[HALF].exp(), now[SOFTNESS].exp());
    let depth = now[DEPTH] * window.depth;
    let seen = depth * seen(half, softness);
    let closeness = seen / (window.depth * misfit.max(1e-3));
    Some(Shape {
        middle: now[MIDDLE],
        half,
        softness,
        depth,
        variance,
        seen,
        closeness,
        beside: window.neighbour[1] * window.depth,
    })
}

/// The equations for a step from `now`, and the sum of the squares that the model leaves there.
#[inline(always)]
fn linearised(profile: &Profile, window: &Window, now: &Numbers, reflex: f32) -> (NormalEquations<NUMBERS>, f32) {
    let ([first, last], side) = (window.ends, window.neighbour[0]);
    let (half, sharpness) = (now[HALF].exp(), (-now[SOFTNESS]).exp());
    let (mut columns, mut left) = ([[0.0; 2 * SIDE + LANES]; NUMBERS], [0.0; 2 * SIDE + LANES]);
    let (count, padded) = (last - first + 1, (last - first + 1).next_multiple_of(LANES).min(2 * SIDE + LANES));
    left[..count].copy_from_slice(&profile[first..=last]);
    for at in 0..padded {
        let (place, within) = ((first + at) as i32 as f32 - SIDE as f32, f32::from(at < count));
        let away = place - now[MIDDLE];
        let (rising, falling) = ((away + half) * sharpness, (away - half) * sharpness);
        let ((up, up_slope), (down, down_slope)) = (soft_step(rising), soft_step(falling));
        let (beside, beside_slope) = soft_step(side * (place - now[NEIGHBOUR_WALL]) * sharpness);
        let (beside, shine) = (beside * side * side, soft_step(away / reflex).1 * (96.0 / 35.0));
        let model = now[LEVEL] + now[SLOPE] * away - now[DEPTH] * (up - down) + now[REFLEX] * shine
            - now[NEIGHBOUR_DEPTH] * beside;
        left[at] = within * ((left[at] - window.level) / window.depth - model);
        let steepness = within * now[DEPTH] * sharpness;
        columns[LEVEL][at] = within;
        columns[SLOPE][at] = within * away;
        columns[DEPTH][at] = within * (down - up);
        columns[MIDDLE][at] = steepness * (up_slope - down_slope);
        columns[SOFTNESS][at] = within * now[DEPTH] * (up_slope * rising - down_slope * falling);
        columns[REFLEX][at] = within * shine;
        columns[NEIGHBOUR_DEPTH][at] = -within * beside;
        columns[NEIGHBOUR_WALL][at] = within * now[NEIGHBOUR_DEPTH] * side * sharpness * beside_slope;
        columns[HALF][at] = -steepness * half * (up_slope + down_slope);
    }
    NormalEquations::of(columns.each_ref().map(|column| &column[..padded]), &left[..padded])
}
