//! From a registered pair to its stretches and the changes of the eye.

use rayon::prelude::*;

use super::absence::lone_parts;
use super::atlas::Atlas;
use super::change::Change;
use super::matching::{Stretch, carried_over, stretches};
use super::registration::{Pair, Registration};
use super::report::{EyeChanges, MatchedStretch, PercentChange, StretchAsTraced, StretchChanges, StretchProperties};
use super::sight::{Spot, Vessel};
use super::widths::widths;
use super::winding::winding;
use crate::analysis::{FeatureType, Geometry};
use crate::quantity::rounded;
use crate::vessels::Kind;

/// The fewest vessels that give a change of the eye.
const FEWEST_VESSELS: usize = 3;

pub(super) struct Measured {
    pub stretches: Vec<MatchedStretch>,
    pub changes: EyeChanges,
    /// Of the first picture, and of the second.
    pub lone: [Vec<MatchedStretch>; 2],
    /// Whether the two differ too much in focus for their widths to be compared.
    pub is_out_of_focus: bool,
}

/// With `by_levels` false the pictures' levels are not alike, and only the lines are compared.
pub(super) fn measure(pair: &Pair, registration: &Registration, by_levels: bool) -> Measured {
    let (warp, tuning, after) = (&registration.warp, pair.tuning, &pair.after.vessels);
    let carried = carried_over(pair, warp);
    let (earlier, later) = rayon::join(|| Atlas::of(&carried), || Atlas::of(after));
    let stretches = stretches(&earlier, after, tuning);
    let mut widths = widths(pair, warp, &later, &stretches);
    let is_out_of_focus = widths.blur.abs() > tuning.most_blur;
    if is_out_of_focus || !by_levels {
        widths.changes.fill(None);
        widths.cuts.clear();
    }
    let windings: Vec<_> =
        stretches.par_iter().map(|it| winding(it, &carried[it.before], &after[it.after], tuning)).collect();

    // What moves all widths alike: the pulse, the hour of the day, and what is left of a difference in focus.
    let common = tuning.eye_spread + tuning.spread_by_blur * widths.blur.abs();
    let of_eye = |changes: &[Option<Change>], kind: Kind, common: f32| {
        let is_of_kind = |it: &Stretch| after[it.after].kind == kind && carried[it.before].kind == kind;
        let own: Vec<_> = stretches.iter().zip(changes).filter(|it| is_of_kind(it.0)).collect();
        let of_vessel = |own: &[(&Stretch, &Option<Change>)]| {
            Change::pooled(&own.iter().filter_map(|it| *it.1).collect::<Vec<_>>(), 0.0)
        };
        let vessels: Vec<Change> = own.chunk_by(|a, b| a.0.after == b.0.after).filter_map(of_vessel).collect();
        let pooled = Change::pooled(&vessels, tuning.vessel_spread).filter(|_| vessels.len() >= FEWEST_VESSELS);
        pooled.map(|it| PercentChange::of(it.loosened(common)))
    };
    let changes = EyeChanges {
        artery_width: of_eye(&widths.changes, Kind::Artery, common),
        vein_width: of_eye(&widths.changes, Kind::Vein, common),
        artery_tortuosity: of_eye(&windings, Kind::Artery, tuning.winding_spread),
        vein_tortuosity: of_eye(&windings, Kind::Vein, tuning.winding_spread),
    };
    let of_stretch = |change: Option<Change>, common: f32, most: f32| {
        let own = change.map(|it| Change { variance: it.variance * tuning.stretch_slack.powi(2), ..it });
        own.filter(|it| it.variance < most * most)
            .map(|it| PercentChange::of(it.loosened(common).loosened(tuning.stretch_spread)))
    };
    let describe = |(index, it): (usize, &Stretch)| {
        let changes = StretchChanges {
            width: of_stretch(widths.changes[index], common, tuning.most_width_doubt),
            tortuosity: of_stretch(windings[index], tuning.winding_spread, tuning.most_winding_doubt),
        };
        let partners = |vessel: &Vessel| it.partners.iter().map(|&at| vessel.spots[at]).collect::<Vec<_>>();
        let (own, other) = (&after[it.after].spots[it.spots.clone()], partners(&carried[it.before]));
        let traced =
            [Some(as_traced(pair, carried[it.before].kind, &other)), Some(as_traced(pair, after[it.after].kind, own))];
        feature(pair, [&partners(&pair.before.vessels[it.before]), own], traced, changes)
    };
    let lone = |side: usize, vessels: &[Vessel], others| {
        let describe = |(index, range): (usize, std::ops::Range<usize>)| {
            let (spots, mut traced) = (&vessels[index].spots[range], [None, None]);
            let back = |it: &Spot| Spot { at: warp.back(it.at, Default::default()).unwrap_or(it.at), ..*it };
            traced[side] = Some(as_traced(pair, vessels[index].kind, spots));
            feature(pair, [&spots.iter().map(back).collect::<Vec<_>>(), spots], traced, StretchChanges::default())
        };
        lone_parts((pair, registration), (side, vessels), others, &widths.cuts).into_iter().map(describe).collect()
    };
    Measured {
        stretches: stretches.par_iter().enumerate().map(describe).collect(),
        lone: [lone(0, &carried, &later), lone(1, after, &earlier)],
        changes,
        is_out_of_focus,
    }
}

fn as_traced(pair: &Pair, kind: Kind, spots: &[Spot]) -> StretchAsTraced {
    let segments = spots.chunk_by(|a, b| a.segment == b.segment).map(|it| it[0].segment).collect();
    let width = spots.iter().map(|it| it.width.map(|width| rounded(width * pair.after.lens.unit, 2))).collect();
    StretchAsTraced { kind, segments, width }
}

/// From its spots in each picture.
fn feature(
    pair: &Pair,
    spots: [&[Spot]; 2],
    traced: [Option<StretchAsTraced>; 2],
    changes: StretchChanges,
) -> MatchedStretch {
    let [coordinates_before, coordinates] = [(pair.before, spots[0]), (pair.after, spots[1])]
        .map(|(sight, spots)| spots.iter().map(|it| sight.lens.coordinates(it.at)).collect());
    let length: f32 = spots[1].windows(2).map(|two| two[0].at.distance(two[1].at)).sum();
    let (length_px, [before, after]) = (rounded(length * pair.after.lens.unit, 2), traced);
    let kind = after.as_ref().or(before.as_ref()).map_or(Kind::Unknown, |it| it.kind);
    MatchedStretch {
        kind: FeatureType::Feature,
        geometry: Geometry::LineString { coordinates },
        properties: StretchProperties { kind, length_px, coordinates_before, before, after, changes },
    }
}
