//! Where the lines of a forest intersect without being joined.

use rayon::prelude::*;

use super::{Forest, Nearby};
use crate::geometry::GridPoint;

/// Two lines that part within this many vertices upstream are a bifurcation's branches.
const KIN: usize = 15;
/// Crossings nearer than this, in working pixels, are one.
const APART: f32 = 3.0;

pub(crate) struct Crossing {
    pub at: GridPoint,
    /// One on each line.
    pub vertices: [usize; 2],
}

pub(crate) fn crossings(forest: &Forest, nearby: &Nearby) -> Vec<Crossing> {
    let step = |id: usize| {
        let at = forest.vertices[id].pose.at;
        forest.vertices[id].parent.map(|parent| (id, at, forest.vertices[parent].pose.at - at))
    };
    let earlier = |(one, start, along): (usize, GridPoint, GridPoint)| {
        let others = nearby.within(start, 2.5).filter(move |&id| id < one).filter_map(step);
        others.filter_map(move |(other, other_start, other_along)| {
            let share = |way: GridPoint| (other_start - start).across().dot(way) / along.across().dot(other_along);
            let is_crossing = [along, other_along].iter().all(|&way| (0.0..1.0).contains(&share(way)))
                && !forest.lineage(one).take(KIN).any(|id| forest.lineage(other).take(KIN).any(|same| same == id));
            is_crossing.then(|| Crossing { at: start + along * share(other_along), vertices: [one, other] })
        })
    };
    let steps = (0..forest.vertices.len()).into_par_iter().with_min_len(1000).filter_map(step);
    let mut found: Vec<Crossing> = Vec::new();
    for crossing in steps.flat_map_iter(earlier).collect::<Vec<_>>() {
        if found.iter().all(|known| known.at.distance(crossing.at) > APART) {
            found.push(crossing);
        }
    }
    found
}
