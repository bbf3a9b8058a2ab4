//! Sorts the pieces of a retina's forest into two kinds, arteries and veins.
//!
//! A vessel keeps its kind downstream. Vessels that cross are of opposite kinds, those side by side tend to be, and
//! the network leans one way or the other. The sorting that suits all of these best changes kind where the front took a wrong turn.

use super::RetinaTuning;
use crate::cost::{CostMap, KindMap};
use crate::geometry::{Pixels, quantile};
use crate::vessels::{Forest, Nearby, PIECE, Pieces, Vertex, crossings};
use crate::{Control, Error};

/// The changes for the worse that are tried in a row, in the hope of a better one after them.
const PATIENCE: usize = 5;

/// How one piece appears.
pub(super) struct Look {
    /// Its width, as a share of that of the picture's main vessels.
    pub strength: f32,
    /// The network's mean logit: above 0 for a vein and below for an artery.
    pub leaning: f32,
}

pub(super) fn looks(forest: &Forest, pieces: &Pieces, map: &CostMap, kinds: &KindMap) -> Vec<Look> {
    let look = |vertices: &[usize]| {
        let vertices = || vertices.iter().map(|&id| &forest.vertices[id]);
        let width = |it: &Vertex| map.widths.as_ref().map_or(it.width, |widths| widths.nearest(it.pose.at));
        let leaning = |it: &Vertex| kinds.at(it.pose.at, it.pose.theta) * map.evidence.peak.nearest(it.pose.at).sqrt();
        Look {
            strength: quantile(&mut vertices().map(width).collect::<Vec<_>>(), 0.5).max(1.0),
            leaning: vertices().map(leaning).sum::<f32>() / vertices().len() as f32,
        }
    };
    let mut looks: Vec<Look> = pieces.all.iter().map(|piece| look(&piece.vertices)).collect();
    let main = quantile(&mut looks.iter().map(|look| look.strength).collect::<Vec<_>>(), 0.85);
    looks.iter_mut().for_each(|look| look.strength /= main);
    looks
}

/// Two pieces that should be of one kind if the weight is above 0, and of two if it is below.
struct Bond {
    pieces: [usize; 2],
    weight: f32,
}

/// For each piece, 1 for a vein or -1 for an artery.
pub(super) fn sort(
    forest: &Forest,
    pieces: &Pieces,
    looks: &[Look],
    tuning: &RetinaTuning,
    control: &Control,
) -> Result<Vec<f32>, Error> {
    let trust: Vec<f32> = looks.iter().map(|look| look.strength.min(1.0).powf(tuning.faintness)).collect();
    let size = |piece: usize| pieces.all[piece].vertices.len() as f32 / PIECE;
    let nearby = forest.nearby();
    let mut bonds: Vec<Bond> =
        (0..looks.len()).filter_map(|piece| continuity(forest, &nearby, pieces, looks, tuning, piece)).collect();
    for crossing in crossings(forest, &nearby) {
        if let [Some(one), Some(other)] = crossing.vertices.map(|id| pieces.of_vertex[id]) {
            bonds.push(Bond { pieces: [one, other], weight: -tuning.crossing });
        }
    }
    for (one, piece) in pieces.all.iter().enumerate() {
        for (other, neighbour) in pieces.all[..one].iter().enumerate() {
            let gap = piece.centre.distance(neighbour.centre);
            if gap < tuning.beside_most && !pieces.are_kin(one, other, 20) {
                let parallel = piece.heading.dot(neighbour.heading).powi(2) * size(one) * size(other);
                bonds.push(Bond {
                    pieces: [one, other],
                    weight: -tuning.beside * parallel * (-gap / tuning.beside_reach).exp(),
                });
            }
        }
    }
    bonds.iter_mut().for_each(|bond| bond.weight *= trust[bond.pieces[0]].min(trust[bond.pieces[1]]));
    let hints: Vec<f32> = (0..looks.len()).map(|piece| tuning.leaning * looks[piece].leaning * size(piece)).collect();
    settle(pieces, &hints, &bonds, control)
}

/// The bond of a piece with its parent.
fn continuity(
    forest: &Forest,
    nearby: &Nearby,
    pieces: &Pieces,
    looks: &[Look],
    tuning: &RetinaTuning,
    index: usize,
) -> Option<Bond> {
    let (piece, parent) = (&pieces.all[index], pieces.all[index].parent?);
    let (start, before) = (forest.vertices[piece.vertices[0]].pose.at, &pieces.all[parent].vertices);
    let is_foreign = |&id: &usize| {
        pieces.of_vertex[id]
            .is_some_and(|other| pieces.parting(index, other).is_none_or(|fork| fork < parent && fork != other))
    };
    let foreign = nearby.within(start, 1.5 * tuning.touching_reach).filter(is_foreign);
    let gap = foreign.map(|id| forest.vertices[id].pose.at.distance(start)).fold(f32::INFINITY, f32::min);
    let arriving = forest.heading(&before[before.len().saturating_sub(8)..]);
    let turn = arriving.dot(forest.heading(&piece.vertices[..piece.vertices.len().min(8)])).clamp(-1.0, 1.0).acos();
    let swelling = (looks[index].strength / looks[parent].strength).max(1.0);
    let weight = if piece.forks { tuning.at_fork } else { tuning.along }
        * (1.0 - tuning.touching * (-(gap / tuning.touching_reach).powi(2)).exp())
        * (-tuning.turned * turn).exp()
        * swelling.powf(-tuning.swollen);
    Some(Bond { pieces: [index, parent], weight })
}

/// The kinds that suit the hints and the bonds of pieces with their parents best. On trees that can be found exactly.
fn on_trees(pieces: &Pieces, hints: &[f32], bonds: &[Bond]) -> Vec<f32> {
    let (mut fields, mut holds) = (hints.to_vec(), vec![0.0f32; hints.len()]);
    for &Bond { pieces: [one, other], weight } in bonds {
        if pieces.all[one].parent == Some(other) && weight > 0.0 {
            holds[one] += weight;
        }
    }
    for (index, piece) in pieces.all.iter().enumerate().rev() {
        piece.parent.iter().for_each(|&parent| fields[parent] += fields[index].max(-holds[index]).min(holds[index]));
    }
    for (index, piece) in pieces.all.iter().enumerate() {
        fields[index] = (fields[index] + piece.parent.map_or(0.0, |parent| holds[index] * fields[parent])).signum();
    }
    fields
}

/// Raises Σ hint · kind + Σ weight · kind · kind by Kernighan and Lin's search. A move swaps the kinds in a subtree.
fn settle(pieces: &Pieces, hints: &[f32], bonds: &[Bond], control: &Control) -> Result<Vec<f32>, Error> {
    let partings: Vec<_> = bonds.iter().map(|bond| pieces.parting(bond.pieces[0], bond.pieces[1])).collect();
    // A bond changes when the subtree holds just one of its ends, so it is taken out again where they part.
    let losses = |kinds: &[f32]| {
        let mut losses: Vec<f32> = hints.iter().zip(kinds).map(|(hint, kind)| hint * kind).collect();
        for (&Bond { pieces: [one, other], weight }, parting) in bonds.iter().zip(&partings) {
            let worth = weight * kinds[one] * kinds[other];
            losses[one] += worth;
            losses[other] += worth;
            parting.iter().for_each(|&fork| losses[fork] -= 2.0 * worth);
        }
        for (index, piece) in pieces.all.iter().enumerate().rev() {
            piece.parent.iter().for_each(|&parent| losses[parent] += losses[index]);
        }
        losses
    };
    let mut best = on_trees(pieces, hints, bonds);
    let (mut kinds, mut moved, mut lost) = (best.clone(), Vec::new(), 0.0);
    while moved.len() < PATIENCE {
        control.check()?;
        let moves = losses(&kinds).into_iter().enumerate().filter(|(piece, _)| !moved.contains(piece));
        let Some((piece, loss)) = moves.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        kinds[pieces.all[piece].subtree.clone()].iter_mut().for_each(|kind| *kind = -*kind);
        moved.push(piece);
        lost += loss;
        if lost < -0.01 {
            (best, moved, lost) = (kinds.clone(), Vec::new(), 0.0);
        }
    }
    Ok(best)
}
