//! Sorts the pieces of a retina's network into two kinds, arteries and veins.
//!
//! A vessel keeps its kind downstream. Vessels that cross are of opposite kinds, those side by side tend to be, and
//! colour gives a hint. The sorting that suits all of these best changes kind where the front took a wrong turn.

use super::colour::Look;
use super::crossings::crossings;
use super::network::{Nearby, Network};
use super::pieces::{PIECE, Pieces};
use crate::{Control, Error};

/// The price of changing kind along a strong vessel, and where it divides.
const ALONG: f32 = 3.6;
const AT_FORK: f32 = 2.0;
/// The share of that price that is waived where another vessel touches, and the distance over which this fades.
const TOUCHING: f32 = 0.65;
const TOUCHING_REACH: f32 = 10.0;
/// How fast the price falls with a turn, in radians, and with a gain in strength downstream.
const TURNED: f32 = 0.25;
const SWOLLEN: f32 = 1.6;
/// The price of two strong vessels of one kind crossing.
const CROSSING: f32 = 1.7;
/// The price of their touching side by side, and the distance over which this fades.
const BESIDE: f32 = 0.16;
const BESIDE_REACH: f32 = 24.0;
/// The farthest that pieces side by side affect each other.
const BESIDE_MOST: f32 = 40.0;
/// What is faint counts for less, by this power of its strength.
const FAINTNESS: f32 = 0.8;
/// The changes for the worse that are tried in a row, in the hope of a better one after them.
const PATIENCE: usize = 5;

/// Two pieces that should be of one kind if the weight is above 0, and of two if it is below.
struct Bond {
    pieces: [usize; 2],
    weight: f32,
}

/// For each piece, 1 for a vein or -1 for an artery. In a grey picture the two may be swapped.
pub(super) fn sort(network: &Network, pieces: &Pieces, looks: &[Look], control: &Control) -> Result<Vec<f32>, Error> {
    let trust: Vec<f32> = looks.iter().map(|look| look.strength.min(1.0).powf(FAINTNESS)).collect();
    let size = |piece: usize| pieces.all[piece].vertices.len() as f32 / PIECE;
    let nearby = network.nearby();
    let mut bonds: Vec<Bond> =
        (0..looks.len()).filter_map(|piece| continuity(network, &nearby, pieces, looks, piece)).collect();
    for crossing in crossings(network, &nearby) {
        if let [Some(one), Some(other)] = crossing.vertices.map(|id| pieces.of_vertex[id]) {
            bonds.push(Bond { pieces: [one, other], weight: -CROSSING });
        }
    }
    for (one, piece) in pieces.all.iter().enumerate() {
        for (other, neighbour) in pieces.all[..one].iter().enumerate() {
            let gap = piece.centre.distance(neighbour.centre);
            if gap < BESIDE_MOST && !pieces.are_kin(one, other, 20) {
                let parallel = piece.heading.dot(neighbour.heading).powi(2) * size(one) * size(other);
                bonds.push(Bond { pieces: [one, other], weight: -BESIDE * parallel * (-gap / BESIDE_REACH).exp() });
            }
        }
    }
    bonds.iter_mut().for_each(|bond| bond.weight *= trust[bond.pieces[0]].min(trust[bond.pieces[1]]));
    let hints: Vec<f32> = (0..looks.len()).map(|piece| looks[piece].veinlike * trust[piece] * size(piece)).collect();
    settle(pieces, &hints, &bonds, control)
}

/// The bond of a piece with its parent.
fn continuity(network: &Network, nearby: &Nearby, pieces: &Pieces, looks: &[Look], index: usize) -> Option<Bond> {
    let (piece, parent) = (&pieces.all[index], pieces.all[index].parent?);
    let (start, before) = (network.vertices[piece.vertices[0]].pose.at, &pieces.all[parent].vertices);
    let is_foreign = |&id: &usize| {
        pieces.of_vertex[id]
            .is_some_and(|other| pieces.parting(index, other).is_none_or(|fork| fork < parent && fork != other))
    };
    let foreign = nearby.within(start, 1.5 * TOUCHING_REACH).filter(is_foreign);
    let gap = foreign.map(|id| network.vertices[id].pose.at.distance(start)).fold(f32::INFINITY, f32::min);
    let arriving = network.heading(&before[before.len().saturating_sub(8)..]);
    let turn = arriving.dot(network.heading(&piece.vertices[..piece.vertices.len().min(8)])).clamp(-1.0, 1.0).acos();
    let swelling = (looks[index].strength / looks[parent].strength).max(1.0);
    let weight = if piece.forks { AT_FORK } else { ALONG }
        * (1.0 - TOUCHING * (-(gap / TOUCHING_REACH).powi(2)).exp())
        * (-TURNED * turn).exp()
        * swelling.powf(-SWOLLEN);
    Some(Bond { pieces: [index, parent], weight })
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
    let mut best = vec![1.0; hints.len()];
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
