//! Comparing tracks with the truth.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::case::{Case, Trial, TruePath};
use super::named::Named;
use crate::Answer;

/// The units beyond a vessel's wall that still count as on it.
const SLACK: f64 = 2.0;
/// The units of length that a right track may stray, and may leave out.
const STRAY: f64 = 10.0;
/// The radius, in units, of the unlabelled zone round the optic disc.
pub(super) const DISC: f64 = 55.0;

/// Counts and lengths, from which the figures are taken.
#[derive(Clone, Default)]
pub(super) struct Tally {
    tracks: f64,
    right: f64,
    off: f64,
    length: f64,
    wanted: f64,
    found: f64,
    got: f64,
    on: f64,
    pure: f64,
    whole: f64,
    pub seconds: Vec<f64>,
    /// The figures of an eye.
    pub named: Named,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.tracks += other.tracks;
        self.right += other.right;
        self.off += other.off;
        self.length += other.length;
        self.wanted += other.wanted;
        self.found += other.found;
        self.got += other.got;
        self.on += other.on;
        self.pure += other.pure;
        self.whole += other.whole;
        self.seconds.extend(&other.seconds);
        self.named.add(&other.named);
    }

    pub fn figures(&self, trial: Trial) -> Vec<(String, f64)> {
        if matches!(trial, Trial::Eye | Trial::Steadiness | Trial::Camera | Trial::Paper | Trial::Trunk) {
            return self.named.figures();
        }
        let mut shares = match trial {
            Trial::Auto => vec![
                ("recall", self.found, self.wanted),
                ("precision", self.on, self.got),
                ("purity", self.pure, self.on),
                ("wholeness", self.whole, self.found),
            ],
            // A twig covers only the end of its true path.
            Trial::Twig => vec![("mistake", self.off, self.length)],
            _ => vec![("right", self.right, self.tracks), ("mistake", self.off, self.length)],
        };
        shares.push(("seconds", self.seconds.iter().sum(), self.seconds.len() as f64));
        shares
            .into_iter()
            .map(|(name, part, whole)| (name.into(), (1000.0 * part / whole.max(1.0)).round() / 1000.0))
            .collect()
    }

    /// Counts the track of each tip against its true path. A missing one is wrong over the whole length of the truth.
    pub fn judge_tracks(&mut self, answer: &Answer, truths: &[&TruePath], unit: f64) {
        let tracks: HashMap<_, _> =
            answer.features.iter().filter_map(|it| Some((it.properties.tip?, it.vertices()?))).collect();
        for (tip, truth) in truths.iter().enumerate() {
            let (wanted, wanted_length) = resample(truth, unit);
            let (off, length, missed) =
                tracks.get(&tip).map_or((wanted_length, wanted_length, f64::INFINITY), |track| {
                    let (got, length) = resample(&without_radius(track), unit);
                    let (on, found) = matches(&got, &wanted, unit);
                    let unmatched = |matches: &[Option<usize>]| {
                        matches.iter().filter(|it| it.is_none()).count() as f64 / matches.len() as f64
                    };
                    (unmatched(&on) * length, length, unmatched(&found) * wanted_length)
                });
            self.tracks += 1.0;
            self.right += f64::from(off.max(missed) <= STRAY * unit);
            self.off += off;
            self.length += length;
        }
    }

    /// Counts how much of the true trees an answer covers, and how well it keeps them apart.
    pub fn judge_forest(&mut self, answer: &Answer, case: &Case) {
        let truths = case
            .trees
            .iter()
            .enumerate()
            .flat_map(|(index, tree)| tree.paths.iter().map(move |path| (path.clone(), index)));
        let (wanted, true_tree): (Vec<_>, Vec<_>) = labelled_points(truths, case.unit).unzip();
        let lines = answer.features.iter().filter_map(|it| Some((without_radius(it.vertices()?), it.properties.tree?)));
        let outside =
            |(at, _): &([f64; 3], usize)| (at[0] - case.disc[0]).hypot(at[1] - case.disc[1]) > DISC * case.unit;
        let (got, tree): (Vec<_>, Vec<_>) = labelled_points(lines, case.unit).filter(outside).unzip();
        let (on, found) = matches(&got, &wanted, case.unit);
        self.wanted += wanted.len() as f64;
        self.got += got.len() as f64;
        self.on += on.iter().flatten().count() as f64;
        self.found += found.iter().flatten().count() as f64;
        self.pure +=
            majority(on.iter().zip(&tree).filter_map(|(at, &tree)| Some((tree, &case.trees[true_tree[(*at)?]].kind))));
        self.whole += majority(found.iter().zip(&true_tree).filter_map(|(at, &truth)| Some((truth, tree[(*at)?]))));
    }
}

pub(super) fn without_radius(line: &[[f64; 2]]) -> Vec<[f64; 3]> {
    line.iter().map(|&[x, y]| [x, y, 0.0]).collect()
}

/// Points about half a unit apart along a line, and its length.
pub(super) fn resample(line: &TruePath, unit: f64) -> (Vec<[f64; 3]>, f64) {
    let mut along = vec![0.0];
    for pair in line.windows(2) {
        along.push(along[along.len() - 1] + (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]));
    }
    let length = along[along.len() - 1];
    let pieces = ((2.0 * length / unit) as usize).max(1);
    let point = |piece: usize| {
        let at = length * piece as f64 / pieces as f64;
        let next = along.partition_point(|&passed| passed <= at).min(line.len() - 1);
        let last = next.saturating_sub(1);
        let share = (at - along[last]) / (along[next] - along[last]).max(1e-12);
        std::array::from_fn(|axis| line[last][axis] + share.min(1.0) * (line[next][axis] - line[last][axis]))
    };
    ((0..=pieces).map(point).collect(), length)
}

/// Points along lines, each with its line's label. A shared trunk counts once.
pub(super) fn labelled_points(
    lines: impl Iterator<Item = (Vec<[f64; 3]>, usize)>,
    unit: f64,
) -> impl Iterator<Item = ([f64; 3], usize)> {
    let mut cells = BTreeMap::new();
    for (line, label) in lines {
        for at in resample(&line, unit).0 {
            cells.entry([at[0], at[1]].map(|value| (value / unit).round_ties_even() as i64)).or_insert((at, label));
        }
    }
    cells.into_values()
}

/// For each point got, the nearest wanted one if it is on that vessel; and the same for each point wanted.
pub(super) fn matches(got: &[[f64; 3]], wanted: &[[f64; 3]], unit: f64) -> (Vec<Option<usize>>, Vec<Option<usize>>) {
    let nearest = |from: &[[f64; 3]], among: &[[f64; 3]]| {
        let index = RTree::bulk_load(
            among.iter().enumerate().map(|(index, at)| GeomWithData::new([at[0], at[1]], index)).collect(),
        );
        // One of the two has no radius.
        let near = |at: &[f64; 3], other: &[f64; 3]| {
            (at[0] - other[0]).hypot(at[1] - other[1]) <= at[2] + other[2] + SLACK * unit
        };
        from.iter()
            .map(|at| index.nearest_neighbor([at[0], at[1]]).map(|it| it.data).filter(|&other| near(at, &among[other])))
            .collect()
    };
    (nearest(got, wanted), nearest(wanted, got))
}

/// How many members have the commonest value of their group.
fn majority<T: Hash + Eq>(members: impl Iterator<Item = (usize, T)>) -> f64 {
    let mut groups: HashMap<usize, HashMap<T, usize>> = HashMap::new();
    members.for_each(|(group, value)| *groups.entry(group).or_default().entry(value).or_default() += 1);
    groups.values().filter_map(|counts| counts.values().max()).sum::<usize>() as f64
}
