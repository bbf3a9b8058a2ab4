//! A forest cut into short pieces, each of which is one kind of vessel.

use std::ops::Range;

use super::Forest;
use crate::geometry::GridPoint;

/// About how many vertices a piece has.
pub(crate) const PIECE: f32 = 16.0;

pub(crate) struct Piece {
    /// From the root's side on.
    pub vertices: Vec<usize>,
    pub parent: Option<usize>,
    /// Whether it starts at a bifurcation.
    pub forks: bool,
    /// It and the pieces downstream of it.
    pub subtree: Range<usize>,
    pub centre: GridPoint,
    /// The mean of its unit tangents, which is shorter the more it bends.
    pub heading: GridPoint,
    /// The length from the root to its end, in vertices.
    depth: usize,
}

/// Every piece is followed by those downstream of it.
pub(crate) struct Pieces {
    pub all: Vec<Piece>,
    /// The piece of each vertex that is joined to another.
    pub of_vertex: Vec<Option<usize>>,
}

impl Pieces {
    pub fn new(forest: &Forest) -> Self {
        let (mut all, mut of_vertex) = (Vec::<Piece>::new(), vec![None; forest.vertices.len()]);
        let mut last_pieces = Vec::new();
        for segment in forest.stretches() {
            let mut parent: Option<usize> = segment.parent.map(|segment| last_pieces[segment]);
            let own = &segment.vertices[usize::from(parent.is_some())..];
            let count = ((own.len() as f32 / PIECE).round() as usize).max(1);
            for (index, vertices) in own.chunks(own.len().div_ceil(count)).enumerate() {
                let sum = vertices.iter().fold(GridPoint::default(), |sum, &id| sum + forest.vertices[id].pose.at);
                vertices.iter().for_each(|&id| of_vertex[id] = Some(all.len()));
                all.push(Piece {
                    vertices: vertices.to_vec(),
                    parent,
                    forks: index == 0,
                    subtree: all.len()..all.len() + 1,
                    centre: sum * (vertices.len() as f32).recip(),
                    heading: forest.heading(vertices),
                    depth: parent.map_or(0, |parent| all[parent].depth) + vertices.len(),
                });
                parent = Some(all.len() - 1);
            }
            last_pieces.push(all.len() - 1);
        }
        for index in (0..all.len()).rev() {
            if let Some(parent) = all[index].parent {
                all[parent].subtree.end = all[parent].subtree.end.max(all[index].subtree.end);
            }
        }
        Self { all, of_vertex }
    }

    /// The last piece that the ways from a root to two pieces share.
    pub fn parting(&self, one: usize, other: usize) -> Option<usize> {
        let mut lineage = std::iter::successors(Some(one), |&piece| self.all[piece].parent);
        lineage.find(|&piece| self.all[piece].subtree.contains(&other))
    }

    /// Whether one of two pieces is downstream of the other, or its middle is within `length` of where they part.
    pub fn are_kin(&self, one: usize, other: usize, length: usize) -> bool {
        let middle = |piece: usize| self.all[piece].depth - self.all[piece].vertices.len() / 2;
        self.parting(one, other).is_some_and(|fork| middle(one).min(middle(other)) <= self.all[fork].depth + length)
    }
}
