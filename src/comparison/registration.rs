//! Finds the map between two pictures from their vessels, or finds that there is none.
//!
//! From each start the map grows: centrelines refine it where it is sure enough to pair them, which makes it sure
//! farther out (after Stewart, Tsai and Roysam, 2003).

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::ComparisonTuning;
use super::atlas::Atlas;
use super::sight::{Sight, Spot};
use super::starts::{Start, outlooks, starts};
use super::warp::{Evidence, Similarity, Warp};
use crate::geometry::{GridPoint, quantile};

const MOST_ROUNDS: usize = 20;
/// The powers of the step of zoom that are tried, in this order.
const ZOOMS: [i32; 7] = [0, 1, -1, 2, -2, 3, -3];

pub(super) struct Registration {
    pub warp: Warp,
    pub agreement: Agreement,
}

/// How well the vessels meet under a map, where both pictures show the retina and the map is sure.
pub(super) struct Agreement {
    /// The share of the thin vessels that meet one, in the picture that has fewer. All eyes have like arcades.
    pub thin: f32,
    /// The regions of the second picture in which hardly any do, and their share. A map can fit one part of an eye and
    /// miss the rest, and a tumour can move the vessels over it.
    astray: BTreeSet<[i32; 2]>,
    pub astray_share: f32,
    /// The length that meets, in the units of the coarser picture.
    pub length: f32,
    /// The typical distance between centrelines that meet.
    pub error: f32,
}

impl Agreement {
    /// A short length meets by chance more easily.
    fn holds(&self, tuning: &ComparisonTuning) -> bool {
        (self.thin - tuning.least_agreement) * self.length > tuning.chance_length
            && self.astray_share <= tuning.most_astray
    }
}

fn region(at: GridPoint, tuning: &ComparisonTuning) -> [i32; 2] {
    [at.x, at.y].map(|it| (it / tuning.region).floor() as i32)
}

impl Registration {
    /// Whether nothing speaks against the map at a place of the second picture.
    pub fn fits(&self, at: GridPoint, tuning: &ComparisonTuning) -> bool {
        self.agreement.astray_share <= tuning.chance_astray || !self.agreement.astray.contains(&region(at, tuning))
    }

    /// Where a place of the first picture lies in the second, if that is known.
    pub fn carry(&self, at: GridPoint, tuning: &ComparisonTuning) -> Option<GridPoint> {
        let is_sure = self.warp.doubt(at) < tuning.most_doubt && self.warp.growth(at) > 0.0;
        Some(self.warp.apply(at)).filter(|&to| is_sure && self.fits(to, tuning))
    }
}

pub(super) struct Pair<'a> {
    pub before: &'a Sight<'a>,
    pub after: &'a Sight<'a>,
    pub tuning: &'a ComparisonTuning,
}

impl Pair<'_> {
    pub fn register(&self, is_cancelled: &dyn Fn() -> bool) -> Option<Registration> {
        let (before, after, tuning) = (self.before, self.after, self.tuning);
        let (own, atlas) = rayon::join(|| Atlas::of(&before.vessels), || Atlas::of(&after.vessels));
        let theirs = outlooks(&atlas, &after.junctions, (usize::MAX, 1.0), tuning);
        let by_junctions = ZOOMS.into_iter().flat_map(|power| {
            let zoom = tuning.zoom_step.powi(power);
            starts(&outlooks(&own, &before.junctions, (1, zoom.recip()), tuning), &theirs, zoom, tuning)
        });
        let by_landmarks = before.disc.zip(after.disc).zip(before.fovea.zip(after.fovea));
        let by_landmarks = by_landmarks
            .map(|(discs, foveas)| Start { similarity: Similarity::through([discs, foveas]), pairs: vec![discs] });
        let tried = by_junctions.chain(by_landmarks).take_while(|_| !is_cancelled());
        let mut best: Option<Registration> = None;
        for warp in tried.filter_map(|start| self.grow(&start, &atlas)) {
            let agreement = self.agreement(&warp, &atlas);
            if agreement.holds(tuning) && best.as_ref().is_none_or(|it| agreement.length > it.agreement.length) {
                let is_clear =
                    agreement.thin > tuning.clear_agreement && agreement.astray_share <= tuning.chance_astray;
                best = Some(Registration { warp, agreement });
                if is_clear {
                    break;
                }
            }
        }
        best
    }

    /// `None` as soon as it is plain that the start is wrong.
    fn grow(&self, start: &Start, atlas: &Atlas) -> Option<Warp> {
        let tuning = self.tuning;
        let spots: Vec<&Spot> = self.before.vessels.iter().flat_map(|it| it.spots.iter().skip(2).step_by(4)).collect();
        let (prior, scale) = (Evidence::prior(start.similarity, tuning), start.similarity.axis.length().max(1.0));
        let anchored = |spread: f32| {
            let mut evidence = prior.clone();
            start.pairs.iter().for_each(|&(from, to)| evidence.observe_point(from, to, scale * spread));
            evidence
        };
        let mut warp = anchored(tuning.junction_error).warp()?;
        for round in 0..MOST_ROUNDS {
            let pairing = |&spot: &&Spot| {
                let (to, doubt) = (warp.apply(spot.at), warp.doubt(spot.at));
                (doubt < scale * tuning.most_doubt && self.after.lens.sees(to, 2.0)).then(|| {
                    let slack = (scale * tuning.line_error).hypot(doubt);
                    let heading = warp.step(spot.at, spot.heading).unit();
                    let other = atlas.spot(atlas.beside(to, heading, 2.5 * slack + 0.5, tuning.like_lines)?);
                    let normal = (other.heading + heading * heading.dot(other.heading).signum()).unit().across();
                    Some((spot.at, other.at, normal, (other.at - to).dot(normal), slack))
                })
            };
            let pairings: Vec<_> = spots.par_iter().with_min_len(256).filter_map(pairing).collect();
            let met = pairings.iter().flatten().filter(|it| it.3.abs() < scale * tuning.meeting).count();
            if round >= 2 && (met as f32) <= tuning.hopeless * pairings.len() as f32 {
                return None;
            }
            let mut evidence = anchored(3.0 * tuning.junction_error);
            for &(from, to, normal, off, slack) in pairings.iter().flatten() {
                let weight = (scale * tuning.spot_error).powi(-2) / (1.0 + (off / slack).powi(2));
                evidence.observe(from, to, normal, weight);
            }
            let last = std::mem::replace(&mut warp, evidence.warp()?);
            let is_settled = |spot: &&Spot| {
                let (to, doubt) = (warp.apply(spot.at), warp.doubt(spot.at));
                let is_still =
                    to.distance(last.apply(spot.at)) < 0.1 * doubt.max(0.5) && doubt > 0.9 * last.doubt(spot.at);
                is_still || !self.after.lens.sees(to, 2.0)
            };
            if spots.iter().step_by(16).all(is_settled) {
                break;
            }
        }
        Some(warp)
    }

    /// Whether both pictures show a place of the first, and the map is sure of it.
    pub fn shares(&self, warp: &Warp, at: GridPoint, margin: f32) -> bool {
        let is_seen = self.before.lens.sees(at, margin) && self.after.lens.sees(warp.apply(at), margin);
        is_seen && warp.doubt(at) < self.tuning.sure * warp.growth(at).sqrt().max(1.0) && warp.growth(at) > 0.0
    }

    /// The share of the smaller field of view that both show.
    pub fn overlap(&self, warp: &Warp) -> f32 {
        let [(own, area), (theirs, later_area)] = [self.before, self.after].map(|it| it.lens.samples());
        let shared: Vec<f32> =
            own.iter().filter(|&&at| self.shares(warp, at, 0.0)).map(|&at| warp.growth(at)).collect();
        let of_second = area * shared.iter().sum::<f32>() / (later_area * theirs.len().max(1) as f32);
        (shared.len() as f32 / own.len().max(1) as f32).max(of_second).min(1.0)
    }

    fn agreement(&self, warp: &Warp, atlas: &Atlas) -> Agreement {
        let tuning = self.tuning;
        let [own, theirs] = [self.before, self.after]
            .map(|sight| sight.vessels.iter().flat_map(|it| it.spots.iter().step_by(3)).collect::<Vec<&Spot>>());
        let widest_thin = quantile(&mut own.iter().map(|it| it.calibre).collect::<Vec<_>>(), tuning.thin_share);
        let meeting = |spot: &&Spot| {
            let (to, step) = (warp.apply(spot.at), warp.step(spot.at, spot.heading));
            let other = atlas.beside(to, step.unit(), tuning.meeting * step.length().max(1.0), tuning.like_lines);
            let off = other.map(|it| atlas.spot(it)).map(|it| (it.at - to).dot(it.heading.across()).abs());
            (to, 3.0 * step.length(), spot.calibre <= widest_thin, off)
        };
        let meetings: Vec<_> = own.par_iter().filter(|it| self.shares(warp, it.at, 3.0)).map(meeting).collect();
        let is_shared =
            |at: &GridPoint| warp.back(*at, GridPoint::default()).is_some_and(|it| self.shares(warp, it, 3.0));
        let theirs: Vec<GridPoint> = theirs.par_iter().map(|it| it.at).filter(is_shared).collect();

        // For each region: the length of vessel in each picture, and the length that meets.
        let (mut regions, mut thin) = (BTreeMap::<[i32; 2], [f32; 3]>::new(), [0.0; 2]);
        theirs.iter().for_each(|&at| regions.entry(region(at, tuning)).or_default()[1] += 3.0);
        for &(to, length, is_thin, off) in &meetings {
            let (sums, met) = (regions.entry(region(to, tuning)).or_default(), off.map_or(0.0, |_| length));
            (sums[0], sums[2]) = (sums[0] + length, sums[2] + met);
            thin = if is_thin { [thin[0] + length, thin[1] + met] } else { thin };
        }
        let [earlier, later, length] = [0, 1, 2].map(|at| regions.values().map(|it| it[at]).sum::<f32>());
        // What the second picture lacks is taken to be thin.
        let shown = thin[0] - (earlier - later).clamp(0.0, 0.5 * thin[0]);
        let judged = regions.iter().map(|(&at, it)| (it[0].min(it[1]), it[2], at)).filter(|it| it.0 > tuning.region);
        let astray: BTreeSet<_> = judged.clone().filter(|it| it.1 < tuning.hopeless * it.0).map(|it| it.2).collect();
        Agreement {
            thin: thin[1] / shown.max(thin[1]).max(1.0),
            astray_share: astray.len() as f32 / judged.count().max(1) as f32,
            astray,
            length: length / warp.growth(GridPoint::default()).sqrt().max(1.0),
            error: 1.5 * quantile(&mut meetings.iter().filter_map(|it| it.3).collect::<Vec<_>>(), 0.5),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_holds_only_if_enough_meets() {
        let holds = |thin, length, astray_share| {
            Agreement { thin, length, astray_share, astray: BTreeSet::new(), error: 0.0 }.holds(&Default::default())
        };
        // A sum of no lengths is −0.
        let refused = [holds(0.0, -0.0, 0.0), holds(0.9, 150.0, 0.0), holds(0.3, 9000.0, 0.0), holds(0.7, 9000.0, 0.4)];
        assert_eq!((refused, holds(0.9, 400.0, 0.0)), ([false; 4], true));
    }
}
