//! Where the lines of a forest intersect without being joined.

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
    let mut found: Vec<Crossing> = Vec::new();
    for (one, start, along) in (0..forest.vertices.len()).filter_map(step) {
        for (other, other_start, other_along) in nearby.within(start, 2.5).filter(|&id| id < one).filter_map(step) {
            let share = |way: GridPoint| (other_start - start).across().dot(way) / along.across().dot(other_along);
            let at = start + along * share(other_along);
            if [along, other_along].iter().all(|&way| (0.0..1.0).contains(&share(way)))
                && !forest.lineage(one).take(KIN).any(|id| forest.lineage(other).take(KIN).any(|same| same == id))
                && found.iter().all(|known| known.at.distance(at) > APART)
            {
                found.push(Crossing { at, vertices: [one, other] });
            }
        }
    }
    found
}
