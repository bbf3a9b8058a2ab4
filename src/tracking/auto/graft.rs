//! Cuts the trees where their kind changes, and joins each loose part to a vessel of its own kind.

use super::colour::Look;
use super::disc::Disc;
use super::network::Network;
use super::pieces::Pieces;
use crate::geometry::{GridPoint, Plane, angle_between};

/// The farthest that a part is joined to another, in working pixels.
const FARTHEST: f32 = 60.0;
/// The highest price at which it is. The rest are the prices of a join's faults.
const DEAREST: f32 = 6.0;
/// For each pixel of its length, if it continues a vessel that ends, and if it leaves the side of one.
const FROM_END: f32 = 0.025;
const FROM_SIDE: f32 = 0.08;
/// For leaving the side of a vessel at all.
const BRANCHING: f32 = 0.7;
/// For each pixel of bare background. Most joins run along the other vessel that hid this one.
const BARE: f32 = 0.2;
/// For each radian that it turns.
const TURNING: f32 = 1.3;

/// A way to join a loose part.
struct Join {
    price: f32,
    from: usize,
    root: usize,
}

/// `bare` is 1 on background and falls to 0 on a vessel.
pub(super) fn graft(network: &mut Network, pieces: &Pieces, kinds: &[f32], looks: &[Look], bare: &Plane, disc: Disc) {
    for (piece, kind) in pieces.all.iter().zip(kinds) {
        if piece.parent.is_some_and(|parent| kinds[parent] != *kind) {
            network.vertices[piece.vertices[0]].parent = None;
        }
    }
    let (nearby, children, mut joins) = (network.nearby(), network.children(), Vec::new());
    for (index, piece) in pieces.all.iter().enumerate() {
        let (root, start) = (piece.vertices[0], network.vertices[piece.vertices[0]].pose.at);
        if network.vertices[root].parent.is_some() || start.distance(disc.centre) < disc.radius + 2.0 {
            continue;
        }
        let leaving = network.heading(&piece.vertices[..piece.vertices.len().min(10)]).unit();
        for from in nearby.within(start, FARTHEST) {
            let Some(other) = pieces.of_vertex[from].filter(|&other| kinds[other] == kinds[index]) else { continue };
            let pose = network.vertices[from].pose;
            let (length, chord) = (start.distance(pose.at), (start - pose.at + leaving * 4.0).angle());
            let shape = if children[from].is_empty() {
                FROM_END * length + TURNING * angle_between(pose.theta, chord).abs()
            } else {
                FROM_SIDE * length + BRANCHING
            };
            let swelling = (looks[index].strength / looks[other].strength).max(1.0).ln();
            let price = shape + TURNING * angle_between(chord, leaving.angle()).abs() + swelling;
            if price < DEAREST {
                joins.push(Join { price: price + BARE * bare_length(bare, pose.at, start), from, root });
            }
        }
    }
    joins.sort_by(|a, b| a.price.total_cmp(&b.price).then(a.from.cmp(&b.from)));
    for &Join { from, root, .. } in joins.iter().take_while(|join| join.price < DEAREST) {
        if network.vertices[root].parent.is_none() && network.lineage(from).all(|above| above != root) {
            network.bridge(from, root);
        }
    }
}

/// The length of the straight way between two points that is on no vessel.
fn bare_length(bare: &Plane, from: GridPoint, to: GridPoint) -> f32 {
    let steps = from.distance(to) as usize;
    let bareness = |step: usize| {
        let at = from + (to - from) * (step as f32 / steps as f32);
        bare.disc(at, 1.5).map(|(x, y)| bare.at(x, y)).fold(1.0, f32::min)
    };
    (0..steps).map(bareness).sum()
}
