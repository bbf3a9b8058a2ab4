//! The mistake ratio of van den Berg et al. (2023), and the distance from the true centreline.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::case::TruePath;
use super::judge::{resample, without_radius};
use super::named::{Average, Named};
use crate::Answer;

/// A vessel is tortuous if its last stretch of so many units is this many times as long as its chord.
const END: usize = 50;
const TORTUOUS: f64 = 1.12;

/// Lengths, in points half a unit apart.
#[derive(Clone, Copy, Default)]
struct Sums {
    all: f64,
    on: f64,
    /// From the centreline, over the points that are on their vessel.
    distance: f64,
}

/// Adds one image's figures, over all its tracks and over those of tortuous vessels.
pub(super) fn judge(answer: &Answer, truths: &[&TruePath], unit: f64, named: &mut Named) {
    let mut groups = [Sums::default(); 2];
    for (feature, truth) in answer.features.iter().zip(truths) {
        let wanted = resample(truth, unit).0;
        let index = RTree::bulk_load(wanted.iter().map(|at| GeomWithData::new([at[0], at[1]], at[2])).collect());
        let end = &wanted[wanted.len().saturating_sub(2 * END + 1)..];
        let (first, last) = (end[0], end[end.len() - 1]);
        let is_tortuous = resample(end, unit).1 > TORTUOUS * (last[0] - first[0]).hypot(last[1] - first[1]);
        let got = feature.vertices().map(|track| resample(&without_radius(track), unit).0);
        let gap = |&[x, y, _]: &[f64; 3]| {
            let nearest = index.nearest_neighbor([x, y])?;
            Some((nearest.geom()[0] - x).hypot(nearest.geom()[1] - y)).filter(|&gap| gap <= nearest.data)
        };
        let gaps: Vec<f64> = got.iter().flatten().filter_map(gap).collect();
        for sums in &mut groups[..1 + usize::from(is_tortuous)] {
            // A missing track is wrong over the whole length of the truth.
            sums.all += got.as_ref().map_or(wanted.len(), Vec::len) as f64;
            sums.on += gaps.len() as f64;
            sums.distance += gaps.iter().sum::<f64>() / unit;
        }
    }
    for (sums, [mistake, distance]) in
        groups.iter().zip([["mistake", "distance"], ["tortuous_mistake", "tortuous_distance"]])
    {
        named.push(mistake, Average::Mean, (sums.all > 0.0).then(|| 1.0 - sums.on / sums.all));
        named.push(distance, Average::Mean, (sums.on > 0.0).then(|| sums.distance / sums.on));
    }
}
