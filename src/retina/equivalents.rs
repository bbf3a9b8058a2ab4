//! The central retinal artery and vein equivalents of Knudtson et al. (2003), as a mean over plausible choices.
//!
//! One choice of a ring, of each vessel's kind and of the six widest makes a number jump from one photograph to the
//! next. The mean over many is steady, and their spread says how far to trust it.

use std::ops::RangeInclusive;

use super::RetinaTuning;
use super::estimate::Estimate;
use super::rings::{Passage, Ring};
use crate::vessels::Kind;

/// The guesses at the kinds of all vessels. It is a power of two.
const GUESSES: usize = 32;
const KINDS: [Kind; 2] = [Kind::Artery, Kind::Vein];

/// Arteries come first in each pair, and lengths are in image pixels.
#[derive(Default)]
pub(super) struct Equivalents {
    pub calibres: [Option<Estimate>; 2],
    pub ratio: Option<Estimate>,
    /// The vessels of each kind that pass a typical ring, and how many of a kind are used there.
    pub found: [usize; 2],
    pub used: usize,
    /// The numbers of the segments that are used on any ring, if every kind is as it is drawn.
    pub segments: Vec<usize>,
}

impl Equivalents {
    /// From the `wanted` vessels. A kind needs the least of `counts` on a typical ring, and uses up to the most.
    pub fn new(
        rings: &[Ring],
        counts: RangeInclusive<usize>,
        wanted: impl Fn(&Passage) -> bool,
        tuning: &RetinaTuning,
    ) -> Self {
        let rings: Vec<Ring> = rings.iter().map(|ring| ring.iter().copied().filter(&wanted).collect()).collect();
        let found = KINDS.map(|kind| {
            let mut counts: Vec<usize> =
                rings.iter().map(|ring| ring.iter().filter(|it| it.kind == kind).count()).collect();
            counts.sort_unstable();
            counts.get(2 * counts.len() / 3).copied().unwrap_or(0)
        });
        let is_given = found.map(|count| count >= *counts.start());
        // The formula grows with the count, so a ratio needs as many of each kind.
        let used = |found: [usize; 2]| {
            (0..2).filter(|&kind| is_given[kind]).map(|kind| found[kind]).fold(*counts.end(), usize::min)
        };
        let chosen = |ring: &Ring, is_vein: &dyn Fn(&Passage) -> bool| {
            let mut own =
                [false, true].map(|vein| ring.iter().copied().filter(|it| is_vein(it) == vein).collect::<Ring>());
            let used = used([own[0].len(), own[1].len()]);
            (0..2).for_each(|kind| own[kind].truncate(if is_given[kind] && counts.contains(&used) { used } else { 0 }));
            own
        };
        let guessed = |ring: &Ring, guess: usize| {
            let own = chosen(ring, &|it| is_guessed_vein(it, guess));
            [0, 1].map(|kind| equivalent(own[kind].iter().map(|it| it.calibre.into()).collect(), KINDS[kind]))
        };
        let table: Vec<[[f64; 2]; GUESSES]> =
            rings.iter().map(|ring| std::array::from_fn(|guess| guessed(ring, guess))).collect();
        let drawn: Ring = rings.iter().flat_map(|ring| chosen(ring, &|it| it.kind == Kind::Vein)).flatten().collect();
        // The network is sometimes sure of a kind and wrong, which no guess allows for.
        let unconfirmed = drawn.iter().filter(|it| !it.is_confirmed).count() as f32 / drawn.len().max(1) as f32;
        let mean = |number: &dyn Fn([f64; 2]) -> f64| {
            Some(mean(&table, number, tuning)?.loosened(tuning.unconfirmed_doubt * unconfirmed))
        };
        let calibres = [0, 1].map(|kind| mean(&|pair| pair[kind]));
        let ratio = || Some(Estimate { value: calibres[0]?.value / calibres[1]?.value, ..mean(&|[a, v]| a / v)? });
        let mut segments: Vec<usize> = drawn.iter().map(|it| it.segment).collect();
        segments.sort_unstable();
        segments.dedup();
        Self { calibres, ratio: ratio(), found, used: used(found), segments }
    }
}

/// In one guess a tree's doubtful vessels change kind together. Over all guesses each does so as often as it may be wrong.
fn is_guessed_vein(passage: &Passage, guess: usize) -> bool {
    let mixed = (passage.tree as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let place = (guess * ((mixed >> 58) as usize | 1) + (mixed >> 40) as u8 as usize) % GUESSES;
    let (luck, is_vein) = ((place as f32 + 0.5) / GUESSES as f32, passage.kind == Kind::Vein);
    is_vein != (luck < if is_vein { 1.0 - passage.vein } else { passage.vein })
}

/// Over rings and guesses. Its spread is that between the guesses, and a share of that between the rings.
fn mean(table: &[[[f64; 2]; GUESSES]], number: impl Fn([f64; 2]) -> f64, tuning: &RetinaTuning) -> Option<Estimate> {
    let mean_of = |cells: &mut dyn Iterator<Item = &[f64; 2]>| {
        Some(Estimate::of_all(cells.map(|&cell| number(cell)).filter(|it| it.is_normal()))?.value)
    };
    let by_guess =
        Estimate::of_all((0..GUESSES).filter_map(|guess| mean_of(&mut table.iter().map(|ring| &ring[guess]))))?;
    let by_ring = Estimate::of_all(table.iter().filter_map(|ring| mean_of(&mut ring.iter())))?;
    let spread = (f64::from(tuning.guess_doubt) * by_guess.spread).hypot(f64::from(tuning.ring_doubt) * by_ring.spread);
    Some(Estimate::new(mean_of(&mut table.iter().flatten())?, spread))
}

/// Joins the widest to the narrowest as k·√(a² + b²), round after round, until one is left.
pub(crate) fn equivalent(mut widths: Vec<f64>, kind: Kind) -> f64 {
    let k = if kind == Kind::Artery { 0.88 } else { 0.95 };
    while widths.len() > 1 {
        widths.sort_by(f64::total_cmp);
        let (half, count) = (widths.len() / 2, widths.len());
        let joined = (0..half).map(|index| k * widths[index].hypot(widths[count - 1 - index]));
        widths = joined.chain(widths[half..count - half].iter().copied()).collect();
    }
    widths.first().copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::GridPoint;

    #[test]
    fn six_widths_give_the_worked_example() {
        let widths = vec![110.0, 60.0, 100.0, 90.0, 80.0, 70.0];
        assert!((equivalent(widths.clone(), Kind::Artery) - 151.527).abs() < 1e-3);
        assert!((equivalent(widths, Kind::Vein) - 185.300).abs() < 1e-3);
    }

    #[test]
    fn sure_kinds_give_the_formula_and_a_doubtful_trunk_the_mean_of_both_readings() {
        let with_trunk = |kind, vein| {
            let passage = |(tree, (calibre, kind, vein))| Passage {
                at: GridPoint::default(),
                calibre,
                kind,
                vein,
                is_confirmed: true,
                segment: tree,
                tree,
            };
            let plain = [(10.0, Kind::Vein, 1.0); 6].into_iter().chain([(8.0, Kind::Artery, 0.0); 6]);
            let ring: Ring = [(14.0, kind, vein)].into_iter().chain(plain).enumerate().map(passage).collect();
            Equivalents::new(&[ring], 4..=6, |_| true, &RetinaTuning::default()).calibres[0].unwrap()
        };
        let [vein, artery] = [(Kind::Vein, 1.0), (Kind::Artery, 0.0)].map(|(kind, vein)| with_trunk(kind, vein));
        assert!((vein.value - equivalent(vec![8.0; 6], Kind::Artery)).abs() < 1e-9 && vein.spread < 1e-5);
        for doubtful in [Kind::Artery, Kind::Vein].map(|kind| with_trunk(kind, 0.5)) {
            assert!((2.0 * doubtful.value - vein.value - artery.value).abs() < 1e-9 && doubtful.spread > 0.5);
        }
    }
}
