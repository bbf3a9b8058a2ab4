//! The scheme's own upwind flow: the way back to the sources from each node.
//!
//! Plain differences of W would reach across a vessel's wall or into nodes never visited, and mislead.

use super::Scheme;
use super::field::Field;
use super::selling::Offset;
use crate::geometry::Node;

/// The flows worked out so far. Paths share their trunks, and a data-driven stencil is dear to rebuild.
#[derive(Default)]
pub(super) struct Flows {
    /// For each group of 8 cells, one more than the index of its block, or 0.
    index: Vec<u32>,
    blocks: Vec<[Option<[f32; 3]>; 8]>,
}

impl Flows {
    /// The unit vector, in grid steps, along Σ weight · (W(p) − W(q))₊ · (q − p) at an accepted node. Zero at a source.
    pub fn at(&mut self, field: &Field, scheme: &Scheme, node: Node) -> [f32; 3] {
        let cell = field.index(node);
        if self.index.len() <= cell / 8 {
            self.index.resize(field.cells.len().div_ceil(8), 0);
        }
        if self.index[cell / 8] == 0 {
            self.blocks.push([None; 8]);
            self.index[cell / 8] = self.blocks.len() as u32;
        }
        *self.blocks[self.index[cell / 8] as usize - 1][cell % 8].get_or_insert_with(|| {
            let mut flow = [0.0; 3];
            upwind(field, scheme, node).for_each(|(offset, pull)| {
                flow.iter_mut().zip(offset).for_each(|(sum, step)| *sum += pull * step as f32);
            });
            unit(flow).unwrap_or_default()
        })
    }

    pub fn bytes(&self) -> usize {
        4 * self.index.len() + size_of_val(self.blocks.as_slice())
    }
}

pub(super) fn unit(vector: [f32; 3]) -> Option<[f32; 3]> {
    let length = vector.iter().map(|entry| entry * entry).sum::<f32>().sqrt();
    (length > 1e-18).then(|| vector.map(|entry| entry / length))
}

/// The offset to each neighbour that a node's distance came from, and how strongly it pulls.
pub(super) fn upwind(field: &Field, scheme: &Scheme, node: Node) -> impl Iterator<Item = (Offset, f32)> {
    let (stencil, here) = (scheme.stencil(node), field.distance(node).unwrap_or(0.0));
    let drop = move |offset| {
        field.grid.shifted(node, offset).and_then(|to| field.distance(to)).map_or(0.0, |there| here - there)
    };
    let pairs = stencil.symmetric.into_iter().filter(|term| term.weight > 0.0).map(move |term| {
        let (ahead, behind) = (drop(term.offset()), drop(term.opposite()));
        (if ahead > behind { term.offset() } else { term.opposite() }, term.weight * ahead.max(behind))
    });
    let singles = stencil.forward.into_iter().filter(|term| term.weight > 0.0);
    pairs
        .chain(singles.map(move |term| (term.opposite(), term.weight * drop(term.opposite()))))
        .filter(|pull| pull.1 > 0.0)
}
