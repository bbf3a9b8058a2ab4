//! Comparing what `auto` says of an eye with the labels.

use super::case::Case;
use super::judge::{DISC, labelled_points, matches};
use super::named::Average::Mean;
use super::named::Named;
use crate::Answer;
use crate::retina::{Eye, equivalent};
use crate::vessels::Kind;

/// The width in units below which the labels say little.
const THIN: f64 = 3.0;
/// A disc's radius in units, for an answer that gives none.
const USUAL_DISC: f64 = 40.0;
/// The confidence above which a kind counts as sure.
const SURE: f64 = 0.9;

/// A point of the answer that lies on a labelled vessel.
struct Match {
    /// `None` if the labels have no kinds.
    is_right: Option<bool>,
    is_sure: bool,
    /// Not a number if none is given.
    width: f64,
    true_width: f64,
}

pub(super) fn judge(answer: &Answer, case: &Case, longer_side: f64, figures: &mut Named) {
    let eye = answer.eyes.iter().flatten().next();
    if let Some([x, y]) = case.fovea {
        let gap = eye.and_then(|eye| eye.fovea).map(|fovea| (fovea.x - x).hypot(fovea.y - y));
        figures.push("fovea_found", Mean, [gap.is_some_and(|gap| gap <= longer_side / 25.0)]);
    }
    if let [x, y, radius] = case.disc[..] {
        let errors = eye
            .and_then(|eye| eye.disc)
            .map(|it| ((it.x - x).hypot(it.y - y) / radius, (it.radius / radius - 1.0).abs()));
        let (offset, error) = errors.filter(|errors| errors.0 <= 1.0).unzip();
        figures.push("disc_found", Mean, [offset.is_some()]);
        figures.push("disc_offset", Mean, offset);
        figures.push("disc_radius_error", Mean, error);
    }
    if case.trees.is_empty() {
        return;
    }
    let points = on_vessels(answer, case);
    let (wide, measured) = (|it: &&Match| it.true_width >= THIN * case.unit, |it: &&Match| it.width.is_finite());
    figures.push("kind", Mean, points.iter().filter_map(|it| it.is_right));
    figures.push("sure", Mean, points.iter().map(|it| it.is_sure));
    figures.push("sure_right", Mean, points.iter().filter(|it| it.is_sure).filter_map(|it| it.is_right));
    figures.push("width_given", Mean, points.iter().filter(wide).map(|it| it.width.is_finite()));
    let errors = || points.iter().filter(wide).filter(measured).map(|it| it.width / it.true_width - 1.0);
    figures.push("width_error", Mean, errors().map(f64::abs));
    figures.push("width_bias", Mean, errors());
    figures.push(
        "width_wild",
        Mean,
        points.iter().filter(measured).map(|it| it.width > 2.0 * (it.true_width + case.unit)),
    );
    calibres(eye, case, figures);
}

/// For each point on a labelled vessel, whether it has that vessel's kind.
pub(super) fn kinds(answer: &Answer, case: &Case) -> Vec<bool> {
    on_vessels(answer, case).iter().filter_map(|it| it.is_right).collect()
}

fn on_vessels(answer: &Answer, case: &Case) -> Vec<Match> {
    let truths = case
        .trees
        .iter()
        .enumerate()
        .flat_map(|(index, tree)| tree.paths.iter().map(move |path| (path.clone(), index)));
    let (wanted, tree): (Vec<_>, Vec<_>) = labelled_points(truths, case.unit).unzip();
    let lines = answer.features.iter().enumerate().filter_map(|(index, feature)| {
        let vertices = feature.vertices()?.iter().zip(feature.properties.width.as_ref()?);
        Some((vertices.map(|(&[x, y], width)| [x, y, width.unwrap_or(f64::NAN)]).collect(), index))
    });
    let outside = |(at, _): &([f64; 3], usize)| (at[0] - case.disc[0]).hypot(at[1] - case.disc[1]) > DISC * case.unit;
    let got: Vec<_> = labelled_points(lines, case.unit).filter(outside).collect();
    let (nearest, _) = matches(&got.iter().map(|&([x, y, _], _)| [x, y, 0.0]).collect::<Vec<_>>(), &wanted, case.unit);
    let matched = |(&([_, _, width], feature), nearest): (&([f64; 3], usize), Option<usize>)| {
        let (it, truth) = (&answer.features[feature].properties, case.trees[tree[nearest?]].kind.as_str());
        Some(Match {
            is_right: ["artery", "vein"].contains(&truth).then(|| it.kind.is_some_and(|kind| kind.name() == truth)),
            is_sure: it.kind_confidence.is_some_and(|confidence| confidence > SURE),
            width,
            true_width: 2.0 * wanted[nearest?][2],
        })
    };
    got.iter().zip(nearest).filter_map(matched).collect()
}

fn calibres(eye: Option<&Eye>, case: &Case, figures: &mut Named) {
    let usual = [case.disc[0], case.disc[1], USUAL_DISC * case.unit];
    let disc = eye.and_then(|eye| eye.disc).map_or(usual, |disc| [disc.x, disc.y, disc.radius]);
    let [Some(crae), Some(crve)] = [Kind::Artery, Kind::Vein].map(|kind| true_calibre(case, kind, disc)) else {
        return;
    };
    let found = eye.map(|eye| &eye.measurements).filter(|numbers| numbers.get("avr").is_some());
    figures.push("avr_given", Mean, [found.is_some()]);
    figures.push("avr_error", Mean, found.and_then(|it| it.get("avr")).map(|avr| (avr - crae / crve).abs()));
    figures.push("crae_error", Mean, found.and_then(|it| it.get("crae_px")).map(|width| (width / crae - 1.0).abs()));
    figures.push("crve_error", Mean, found.and_then(|it| it.get("crve_px")).map(|width| (width / crve - 1.0).abs()));
}

/// From the six widest labelled vessels that enter zone B. `None` with fewer than four.
fn true_calibre(case: &Case, kind: Kind, [x, y, radius]: [f64; 3]) -> Option<f64> {
    let mut entries: Vec<([f64; 3], f64)> = Vec::new();
    for path in case.trees.iter().filter(|tree| tree.kind == kind.name()).flat_map(|tree| &tree.paths) {
        let inside: Vec<_> =
            path.iter().filter(|at| (2.0..=3.0).contains(&((at[0] - x).hypot(at[1] - y) / radius))).collect();
        let mut radii: Vec<f64> = inside.iter().map(|at| at[2]).collect();
        radii.sort_by(f64::total_cmp);
        let [first, _, _, _, ..] = inside[..] else { continue };
        let width = radii[radii.len() / 2] + radii[(radii.len() - 1) / 2];
        match entries.iter_mut().find(|(at, _)| (at[0] - first[0]).hypot(at[1] - first[1]) < 3.0 * case.unit) {
            Some(entry) => entry.1 = entry.1.max(width),
            None => entries.push((*first, width)),
        }
    }
    entries.sort_by(|a, b| b.1.total_cmp(&a.1));
    (entries.len() >= 4).then(|| equivalent(entries.iter().take(6).map(|entry| entry.1).collect(), kind))
}
