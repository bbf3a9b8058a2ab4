//! How much wider each stretch has become, once the difference in focus is taken out.
//!
//! That difference is smooth over the picture and the same for arteries and veins, so all cuts together tell it.

use rayon::prelude::*;

use super::ComparisonTuning;
use super::atlas::Atlas;
use super::change::Change;
use super::cuts::{Cut, Reading, SPOTS, even_out, profile};
use super::matching::Stretch;
use super::registration::Pair;
use super::sight::Spot;
use super::warp::Warp;
use crate::geometry::NormalEquations;

const ROUNDS: usize = 4;
/// The blur's terms: a quadratic in the place, and two for the direction.
const TERMS: usize = 8;
const KINDS: usize = 3;

/// The factors of the blur's terms, and the usual widening of each kind.
type Focus = [f32; TERMS + KINDS];

pub(super) struct Widths {
    /// For each stretch, if enough of it could be measured.
    pub changes: Vec<Option<Change>>,
    pub cuts: Vec<Cut>,
    /// By what variance the second picture is more blurred than the first, in units, on average.
    pub blur: f32,
}

/// `atlas` is of the second picture.
pub(super) fn widths(pair: &Pair, warp: &Warp, atlas: &Atlas, stretches: &[Stretch]) -> Widths {
    let tuning = pair.tuning;
    let of_stretch = |(index, stretch)| cuts(pair, warp, atlas, index, stretch);
    let mut cuts: Vec<Cut> = stretches.par_iter().enumerate().flat_map_iter(of_stretch).collect();
    let (mut changes, mut focus) = (vec![None; stretches.len()], [0.0; TERMS + KINDS]);
    for _ in 0..ROUNDS {
        let read = |cut: &mut Cut| {
            // A step reaches only so far, so a wide vessel starts from what its two tracings say.
            let first =
                if cut.calibre > tuning.plainly_wide { cut.traced_widening } else { focus[TERMS + cut.kind as usize] };
            let first = Change { value: first, variance: tuning.most_width_doubt.powi(2) };
            let known: Vec<Change> = changes[cut.stretch].into_iter().chain([first]).collect();
            let widening = Change::pooled(&known, 0.0).map_or(0.0, |it| it.value.clamp(-1.0, 1.0));
            cut.read(widening, blur_at(&focus, cut), tuning)
        };
        let readings: Vec<Option<Reading>> = cuts.par_iter_mut().map(read).collect();
        let read: Vec<(&Cut, Reading)> = cuts.iter().zip(readings).filter_map(|(cut, it)| Some((cut, it?))).collect();
        focus = (0..2).fold(focus, |last, _| refocused(&last, &read, tuning));
        changes.fill(None);
        for own in read.chunk_by(|a, b| a.0.stretch == b.0.stretch).filter(|own| own.len() > 1) {
            let under = own.iter().map(|(cut, it)| it.under(blur_at(&focus, cut), tuning.local_blur));
            let each: Vec<Change> = under.map(|(value, variance)| Change { value, variance }).collect();
            changes[own[0].0.stretch] = Change::pooled(&each, tuning.along_spread);
        }
    }
    let blur = cuts.iter().map(|cut| blur_at(&focus, cut)).sum::<f32>() / cuts.len().max(1) as f32;
    Widths { changes, cuts, blur }
}

/// Those that meet no other vessel and no edge.
fn cuts(pair: &Pair, warp: &Warp, atlas: &Atlas, index: usize, stretch: &Stretch) -> Vec<Cut> {
    let (before, after, tuning) =
        (&pair.before.vessels[stretch.before], &pair.after.vessels[stretch.after], pair.tuning);
    let cut = |(own, partners): (&[Spot], &[usize])| {
        let (middle, partner) = (own[SPOTS / 2], before.spots[partners[SPOTS / 2]]);
        let scale = warp.growth(partner.at).sqrt();
        let calibre = 0.5 * (middle.calibre + scale * partner.calibre);
        let is_other = |it: &(usize, usize)| {
            it.0 != stretch.after
                && atlas.spot(*it).at.distance(middle.at) < (calibre + atlas.spot(*it).calibre) / 2.0 + tuning.clearance
        };
        let is_clear = middle.width.or(partner.width).is_some()
            && !atlas.around(middle.at, calibre / 2.0 + 4.0 + tuning.clearance).any(|it| is_other(&it))
            && pair.shares(warp, partner.at, calibre / 2.0 + tuning.cut_margin + 3.0);
        let earlier = own.iter().zip(partners).map(|(spot, &partner)| {
            let at = before.spots[partner].at;
            (at, warp.step_back(at, spot.heading.across()))
        });
        let later = own.iter().map(|spot| (spot.at, spot.heading.across()));
        is_clear.then(|| {
            let profiles = [profile(&pair.before.lens, earlier), profile(&pair.after.lens, later)];
            Cut {
                stretch: index,
                kind: after.kind,
                at: middle.at,
                heading: middle.heading,
                calibre,
                traced_widening: (middle.calibre.max(1.0) / (scale * partner.calibre).max(1.0)).ln(),
                plain: profiles[0],
                profiles,
                shift: 0.0,
                gain: 0.0,
            }
        })
    };
    let mut cuts: Vec<Cut> = after.spots[stretch.spots.clone()]
        .chunks_exact(SPOTS)
        .zip(stretch.partners.chunks_exact(SPOTS))
        .filter_map(cut)
        .collect();
    even_out(&mut cuts);
    cuts
}

fn terms(cut: &Cut) -> [f32; TERMS] {
    let ([x, y], cos, sin) = ([cut.at.x, cut.at.y].map(|it| it / 270.0), cut.heading.x, cut.heading.y);
    [1.0, x, y, x * x, x * y, y * y, cos * cos - sin * sin, 2.0 * cos * sin]
}

fn blur_at(focus: &Focus, cut: &Cut) -> f32 {
    terms(cut).iter().zip(focus).map(|(term, factor)| term * factor).sum::<f32>().clamp(-9.0, 9.0)
}

/// A cut tells the blur by its shape. It also tells it by its widening, which should be near that of its kind: blur
/// makes a thin vessel seem much wider, and a trunk hardly. Cuts that disagree with the `last` fit count less.
fn refocused(last: &Focus, read: &[(&Cut, Reading)], tuning: &ComparisonTuning) -> Focus {
    let mut equations = NormalEquations::of([&[]; TERMS + KINDS], &[]).0;
    for term in 0..TERMS + KINDS {
        equations.observe(&[(term, 1.0)], 0.0, if (1..TERMS).contains(&term) { tuning.focus_spread } else { 3.0 });
    }
    let mut observe = |row: &[(usize, f32)], value: f32, variance: f32| {
        let off = value - row.iter().map(|it| last[it.0] * it.1).sum::<f32>();
        equations.observe(row, value, (variance + off * off / 4.0).sqrt());
    };
    for (cut, it) in read {
        let (terms, local) = (terms(cut), tuning.local_blur.powi(2));
        let row: [_; TERMS] = std::array::from_fn(|term| (term, terms[term]));
        observe(&row, it.blur, tuning.shape_doubt * it.blur_variance + local);
        let of_kind = (TERMS + cut.kind as usize, 1.0);
        let row: [_; TERMS + 1] =
            std::array::from_fn(|term| terms.get(term).map_or(of_kind, |own| (term, -it.trade * own)));
        observe(
            &row,
            it.widening - it.trade * it.blur,
            it.variance + it.trade.powi(2) * local + tuning.kind_spread.powi(2),
        );
    }
    equations.solve().map_or(*last, |it| it.0)
}
