//! Where vessels pass rings round the disc. On a ring each vessel counts once, however its line was cut or joined.

use std::ops::RangeInclusive;

use super::RetinaTuning;
use super::confidence::vein_chance;
use super::field::Outline;
use crate::geometry::{Circle, GridPoint};
use crate::vessels::{Graph, Kind, Segment};

/// In disc radii from the disc's centre.
pub(super) const ZONE_B: RangeInclusive<f32> = 2.0..=3.0;
pub(super) const ZONE_C: RangeInclusive<f32> = 2.0..=5.0;
/// The rings in a zone, with both its edges.
const RINGS: usize = 13;
/// The vertices before a vessel's end at which it is measured, if it leaves the field of view.
const BEFORE_THE_EDGE: usize = 8;

/// A vessel on one ring.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub at: GridPoint,
    /// In image pixels.
    pub calibre: f32,
    pub kind: Kind,
    /// The probability that it is a vein.
    pub vein: f32,
    /// Whether a grader gave its kind.
    pub is_confirmed: bool,
    pub segment: usize,
    pub tree: usize,
}

/// A ring's passages, widest first.
pub(super) type Ring = Vec<Passage>;

pub(super) fn radii(zone: &RangeInclusive<f32>) -> impl Iterator<Item = f32> {
    (0..RINGS).map(|ring| zone.start() + (zone.end() - zone.start()) * ring as f32 / (RINGS - 1) as f32)
}

/// A vessel that leaves the field of view before a ring counts there as it was last seen.
pub(super) fn rings(
    graph: &Graph,
    disc: Circle,
    field: &Outline,
    zone: RangeInclusive<f32>,
    tuning: &RetinaTuning,
) -> Vec<Ring> {
    let (mut rings, children) = (vec![Vec::new(); RINGS], graph.children());
    for (Segment { line, number, tree, .. }, children) in graph.segments.iter().zip(&children) {
        let (Some(vein), Some(verdict)) = (vein_chance(line, tuning), line.kind) else { continue };
        let out: Vec<f32> = line.poses.iter().map(|pose| disc.radii_to(pose.at)).collect();
        let (last, nearest, farthest) =
            (out.len() - 1, out.iter().copied().fold(f32::MAX, f32::min), out.iter().copied().fold(0.0, f32::max));
        let beyond = line.poses[last].at + (line.poses[last].at - disc.centre).unit() * tuning.edge_reach;
        let leaves = children.is_empty() && out[last] > out[0].max(tuning.nearest_leaving) && !field.holds(beyond);
        for (ring, radius) in rings.iter_mut().zip(radii(&zone)).filter(|(_, radius)| *radius > nearest) {
            let vertex = if radius > farthest {
                leaves.then(|| last.saturating_sub(BEFORE_THE_EDGE).max(last / 4))
            } else {
                out.windows(2).position(|pair| (pair[0] < radius) != (pair[1] < radius))
            };
            let passage = |vertex: usize| {
                let (at, calibre) = (line.poses[vertex].at, line.calibres[vertex]);
                Passage {
                    at,
                    calibre,
                    kind: verdict.kind,
                    vein,
                    is_confirmed: verdict.confidence >= 1.0,
                    segment: *number,
                    tree: *tree,
                }
            };
            ring.extend(
                vertex.map(passage).filter(|it| it.calibre > 0.0 && field.holds_round(it.at, tuning.edge_margin)),
            );
        }
    }
    rings.into_iter().map(|ring| each_once(ring, graph.frame.pixel_size())).collect()
}

/// Two lines of one kind within one vessel's walls, as just after a fork, are that vessel.
fn each_once(mut all: Ring, pixel: f32) -> Ring {
    all.sort_by(|a, b| b.calibre.total_cmp(&a.calibre));
    let mut kept: Ring = Vec::new();
    for one in all {
        if kept.iter().all(|wider| wider.kind != one.kind || 2.0 * pixel * wider.at.distance(one.at) > wider.calibre) {
            kept.push(one);
        }
    }
    kept
}
