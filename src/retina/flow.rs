//! Chooses where each piece of vessel gets its blood from, for all pieces at once.
//!
//! A piece is entered at one of its ends: from a piece that it was grown on, across a gap, or as a root. Each way has a
//! price for bare ground, for a gain in width, for turning, and for a change of kind. The cheapest whole is found
//! exactly. So a tree that a front entered by a twig is turned round, and one that the field's edge cuts off stays a part.

use rayon::prelude::*;

use super::RetinaTuning;
use super::kinds::Look;
use crate::geometry::{Arrow, Circle, GridPoint, Pixels, Plane, arborescence};
use crate::vessels::{Forest, Nearby, Pieces};

/// The vertices over which the direction of an end is taken.
const END: usize = 10;

/// What the picture says, beside the forest.
pub(super) struct Ground<'a> {
    /// 1 on background, and falling to 0 on a vessel.
    pub bare: &'a Plane,
    pub inside: &'a Plane<bool>,
    pub discs: &'a [Circle],
}

/// An end of a piece.
#[derive(Clone, Copy)]
struct End {
    piece: usize,
    vertex: usize,
    at: GridPoint,
    /// The unit direction into the piece.
    inward: GridPoint,
}

/// One way into a piece.
#[derive(Clone, Copy)]
struct Way {
    /// A vertex, unless it is a root.
    from: Option<usize>,
    to: End,
    price: f32,
}

struct Pricer<'a> {
    forest: &'a Forest,
    pieces: &'a Pieces,
    kinds: &'a [f32],
    looks: &'a [Look],
    ground: &'a Ground<'a>,
    /// The price of joining two kinds, if that is allowed.
    mixing: Option<f32>,
    tuning: &'a RetinaTuning,
}

/// Gives each vertex its kind, and its parent anew.
pub(super) fn direct(
    forest: &mut Forest,
    (pieces, kinds, looks): (&Pieces, &[f32], &[Look]),
    ground: &Ground,
    mixing: Option<f32>,
    tuning: &RetinaTuning,
) {
    let ways = Pricer { forest, pieces, kinds, looks, ground, mixing, tuning }.ways();
    let arrow =
        |way: &Way| Arrow { from: way.from.and_then(|it| pieces.of_vertex[it]), to: way.to.piece, price: way.price };
    // Every piece may be a root, so there is always a choice.
    let chosen = arborescence(pieces.all.len(), &ways.iter().map(arrow).collect::<Vec<_>>()).unwrap_or_default();
    let grown: Vec<Option<usize>> = forest.vertices.iter().map(|vertex| vertex.parent).collect();
    for Way { from, to, .. } in chosen.into_iter().map(|way| ways[way]) {
        let own = own_vertices(pieces, to.piece);
        own.iter().for_each(|&id| forest.vertices[id].sign = kinds[to.piece]);
        forest.vertices[own[0]].parent = None;
        if to.vertex != own[0] {
            forest.reroot(to.vertex);
        }
        match from {
            Some(from) if grown[to.vertex] == Some(from) || grown[from] == Some(to.vertex) => {
                forest.vertices[to.vertex].parent = Some(from)
            }
            Some(from) => forest.bridge(from, to.vertex),
            None => {}
        }
    }
}

/// A root that two pieces start from belongs to one of them.
fn own_vertices(pieces: &Pieces, piece: usize) -> &[usize] {
    let all = &pieces.all[piece].vertices;
    &all[usize::from(pieces.of_vertex[all[0]] != Some(piece))..]
}

fn turn(arriving: GridPoint, leaving: GridPoint) -> f32 {
    arriving.dot(leaving).clamp(-1.0, 1.0).acos()
}

impl Pricer<'_> {
    fn ways(&self) -> Vec<Way> {
        let ends: Vec<[End; 2]> = (0..self.pieces.all.len()).map(|piece| self.ends(piece)).collect();
        // Where pieces were grown on an end, by its vertex: that end, and theirs.
        let mut joints: Vec<Vec<End>> = vec![Vec::new(); self.forest.vertices.len()];
        for [first, _] in &ends {
            let parent = self.forest.vertices[first.vertex].parent;
            let Some((parent, piece)) = parent.and_then(|it| Some((it, self.pieces.of_vertex[it]?))) else { continue };
            if joints[parent].is_empty() {
                joints[parent].push(ends[piece][usize::from(ends[piece][1].vertex == parent)]);
            }
            joints[parent].push(*first);
        }
        let mut ways: Vec<Way> = joints.iter().flat_map(|joint| self.through(joint)).collect();
        let mut is_held = vec![false; joints.len()];
        let of_one_kind = |way: &&Way| {
            way.from
                .and_then(|it| self.pieces.of_vertex[it])
                .is_some_and(|it| self.kinds[it] == self.kinds[way.to.piece])
        };
        ways.iter().filter(of_one_kind).for_each(|way| is_held[way.to.vertex] = true);
        let (nearby, loose) = (self.forest.nearby(), ends.as_flattened().par_iter().filter(|end| !is_held[end.vertex]));
        ways.par_extend(loose.flat_map_iter(|&end| self.across_gaps(end, &ends, &is_held, &nearby)));
        ways.extend(ends.iter().flatten().map(|&end| Way { from: None, to: end, price: self.as_root(end) }));
        ways.iter_mut().for_each(|way| way.price += self.against_the_flow(way.to));
        ways
    }

    /// The end that it was grown from, and the other.
    fn ends(&self, piece: usize) -> [End; 2] {
        let own = own_vertices(self.pieces, piece);
        let end = |vertex: usize, inward: GridPoint| End {
            piece,
            vertex,
            at: self.forest.vertices[vertex].pose.at,
            inward: inward.unit(),
        };
        let [first, last] =
            [&own[..own.len().min(END)], &own[own.len().saturating_sub(END)..]].map(|it| self.forest.heading(it));
        [end(own[0], first), end(own[own.len() - 1], last * -1.0)]
    }

    /// The ways between the first end of a joint and each of the others, in both directions.
    fn through(&self, joint: &[End]) -> Vec<Way> {
        let Some((&trunk, branches)) = joint.split_first() else { return Vec::new() };
        let shape = |from: End, to: End| {
            self.swelling(from.piece, to.piece) + self.tuning.flow_turning * turn(from.inward * -1.0, to.inward)
        };
        let way = |from: End, to: End, more: f32| {
            let bare: f32 = own_vertices(self.pieces, from.piece)
                .iter()
                .map(|&id| self.ground.bare.nearest(self.forest.vertices[id].pose.at))
                .sum();
            let price = self.mixed(from.piece, to.piece)? + shape(from, to) + self.tuning.flow_bare * bare + more;
            Some(Way { from: Some(from.vertex), to, price })
        };
        let both = |&branch: &End| {
            // If blood comes by a branch, the other branches get it from that one too.
            let others = branches
                .iter()
                .filter(|it| it.piece != branch.piece && self.kinds[it.piece] == self.kinds[trunk.piece]);
            [way(trunk, branch, 0.0), way(branch, trunk, others.map(|&it| shape(branch, it) - shape(trunk, it)).sum())]
        };
        branches.iter().flat_map(both).flatten().collect()
    }

    /// The best way to a loose end from each piece nearby.
    fn across_gaps(&self, to: End, ends: &[[End; 2]], is_held: &[bool], nearby: &Nearby) -> Vec<Way> {
        let (tuning, mut best) = (self.tuning, std::collections::BTreeMap::<usize, (f32, usize)>::new());
        for from in nearby.within(to.at, tuning.join_farthest) {
            let Some(piece) = self.pieces.of_vertex[from].filter(|&piece| piece != to.piece) else { continue };
            let Some(mixed) = self.mixed(piece, to.piece) else { continue };
            let at = self.forest.vertices[from].pose.at;
            let (length, chord) = (to.at.distance(at), (to.at - at + to.inward * 4.0).unit());
            let shape = match ends[piece].iter().find(|end| end.vertex == from && !is_held[from]) {
                Some(end) => tuning.join_from_end * length + tuning.join_turning * turn(end.inward * -1.0, chord),
                None => tuning.join_from_side * length + tuning.join_branching,
            };
            let price = mixed + shape + tuning.join_turning * turn(chord, to.inward) + self.swelling(piece, to.piece);
            if price < tuning.root_anywhere && best.get(&piece).is_none_or(|&best| (price, from) < best) {
                best.insert(piece, (price, from));
            }
        }
        let way = |(price, from): (f32, usize)| {
            let mut steps = bareness(self.ground.bare, self.forest.vertices[from].pose.at, to.at);
            let add = |price: f32, bare| Some(price + tuning.join_bare * bare).filter(|&it| it < tuning.root_anywhere);
            Some(Way { from: Some(from), to, price: steps.try_fold(price, add)? })
        };
        best.into_values().filter_map(way).collect()
    }

    fn as_root(&self, End { at, inward, .. }: End) -> f32 {
        let GridPoint { x, y } = at - inward * self.tuning.edge_reach;
        if self.ground.discs.iter().any(|disc| at.distance(disc.centre) < disc.radius + 2.0) {
            0.0
        } else if x < 0.0 || y < 0.0 || self.ground.inside.get([y as usize, x as usize]) != Some(&true) {
            self.tuning.root_at_edge
        } else {
            self.tuning.root_anywhere
        }
    }

    /// Vessels lead away from the disc.
    fn against_the_flow(&self, End { piece, at, .. }: End) -> f32 {
        let centre = self.pieces.all[piece].centre;
        let nearest =
            self.ground.discs.iter().map(|disc| disc.centre).min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
        nearest.map_or(0.0, |disc| self.tuning.flow_inward * (at.distance(disc) - centre.distance(disc)).max(0.0))
    }

    fn swelling(&self, from: usize, to: usize) -> f32 {
        self.tuning.flow_swelling * (self.looks[to].strength / self.looks[from].strength).max(1.0).ln()
    }

    fn mixed(&self, one: usize, other: usize) -> Option<f32> {
        if self.kinds[one] == self.kinds[other] { Some(0.0) } else { self.mixing }
    }
}

/// How far each pixel of the straight way between two points is on no vessel.
fn bareness(bare: &Plane, from: GridPoint, to: GridPoint) -> impl Iterator<Item = f32> {
    let steps = from.distance(to) as usize;
    (0..steps).map(move |step| {
        let at = from + (to - from) * (step as f32 / steps as f32);
        bare.around(at, 1.5).map(|(x, y)| bare.at(x, y)).fold(1.0, f32::min)
    })
}
