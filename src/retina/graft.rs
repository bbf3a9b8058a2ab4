//! Cuts the trees where their kind changes, and joins each detached part to a vessel of its own kind.

use super::RetinaTuning;
use super::kinds::Look;
use crate::geometry::Pixels;
use crate::geometry::{Circle, GridPoint, Plane, angle_between};
use crate::vessels::{Forest, Pieces};

/// A way to join a detached part.
struct Join {
    price: f32,
    from: usize,
    root: usize,
}

/// `bare` is 1 on background and falls to 0 on a vessel.
pub(super) fn graft(
    forest: &mut Forest,
    pieces: &Pieces,
    kinds: &[f32],
    looks: &[Look],
    bare: &Plane,
    discs: &[Circle],
    tuning: &RetinaTuning,
) {
    for (piece, kind) in pieces.all.iter().zip(kinds) {
        piece.vertices.iter().for_each(|&id| forest.vertices[id].sign = *kind);
        if piece.parent.is_some_and(|parent| kinds[parent] != *kind) {
            forest.vertices[piece.vertices[0]].parent = None;
        }
    }
    let (nearby, children, mut joins) = (forest.nearby(), forest.children(), Vec::new());
    for (index, piece) in pieces.all.iter().enumerate() {
        let (root, start) = (piece.vertices[0], forest.vertices[piece.vertices[0]].pose.at);
        if forest.vertices[root].parent.is_some()
            || discs.iter().any(|disc| start.distance(disc.centre) < disc.radius + 2.0)
        {
            continue;
        }
        let leaving = forest.heading(&piece.vertices[..piece.vertices.len().min(10)]).unit();
        for from in nearby.within(start, tuning.join_farthest) {
            let Some(other) = pieces.of_vertex[from].filter(|&other| kinds[other] == kinds[index]) else { continue };
            let pose = forest.vertices[from].pose;
            let (length, chord) = (start.distance(pose.at), (start - pose.at + leaving * 4.0).angle());
            let shape = if children[from].is_empty() {
                tuning.join_from_end * length + tuning.join_turning * angle_between(pose.theta, chord).abs()
            } else {
                tuning.join_from_side * length + tuning.join_branching
            };
            let swelling = (looks[index].strength / looks[other].strength).max(1.0).ln();
            let price = shape + tuning.join_turning * angle_between(chord, leaving.angle()).abs() + swelling;
            if price < tuning.join_dearest {
                joins.push(Join { price: price + tuning.join_bare * bare_length(bare, pose.at, start), from, root });
            }
        }
    }
    joins.sort_by(|a, b| a.price.total_cmp(&b.price).then(a.from.cmp(&b.from)));
    for &Join { from, root, .. } in joins.iter().take_while(|join| join.price < tuning.join_dearest) {
        if forest.vertices[root].parent.is_none() && forest.lineage(from).all(|above| above != root) {
            forest.bridge(from, root);
        }
    }
}

/// The length of the straight way between two points that is on no vessel.
fn bare_length(bare: &Plane, from: GridPoint, to: GridPoint) -> f32 {
    let steps = from.distance(to) as usize;
    let bareness = |step: usize| {
        let at = from + (to - from) * (step as f32 / steps as f32);
        bare.around(at, 1.5).map(|(x, y)| bare.at(x, y)).fold(1.0, f32::min)
    };
    (0..steps).map(bareness).sum()
}
