//! Changes to a graph, after each of which it is a forest again and its segments have kept their numbers.

use std::collections::{HashMap, HashSet};

use super::{Forest, Graph, Line, Segment, Verdict, Vertex, crossings};
use crate::Error;
use crate::geometry::GridPoint;

/// The side of the squares in which crossings are found anew, in working pixels.
const CELL: f32 = 8.0;

/// The numbers that the next new segment and tree get. None is ever used twice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Numbering {
    pub segment: usize,
    pub tree: usize,
}

/// What an edit is about.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Segment(usize),
    Tree(usize),
}

impl Part {
    pub fn holds(self, segment: &Segment) -> bool {
        match self {
            Self::Segment(number) => segment.number == number,
            Self::Tree(tree) => segment.tree == tree,
        }
    }
}

/// A graph while it is edited. Its crossings are right again after [`Editor::finish`].
pub(crate) struct Editor {
    pub(super) graph: Graph,
    next: Numbering,
    /// The squares round the lines that came, went or were joined otherwise.
    touched: HashSet<[i32; 2]>,
}

impl Editor {
    /// Numbers below `used` are not given out, whether the graph has them or not.
    pub fn new(graph: Graph, used: Numbering) -> Self {
        let beyond = |next: Numbering, it: &Segment| Numbering {
            segment: next.segment.max(it.number + 1),
            tree: next.tree.max(it.tree + 1),
        };
        Self { next: graph.segments.iter().fold(used, beyond), graph, touched: HashSet::new() }
    }

    pub fn numbering(&self) -> Numbering {
        self.next
    }

    /// Sets the next numbers aside for what is no part of the graph, and gives them.
    pub fn reserve(&mut self) -> Numbering {
        let reserved = self.next;
        self.next = Numbering { segment: reserved.segment + 1, tree: reserved.tree + 1 };
        reserved
    }

    /// The indices of a part's segments, of which there is at least one.
    pub fn find(&self, part: Part) -> Result<Vec<usize>, Error> {
        let found: Vec<usize> =
            (0..self.graph.segments.len()).filter(|&it| part.holds(&self.graph.segments[it])).collect();
        match part {
            _ if !found.is_empty() => Ok(found),
            Part::Segment(number) => Err(Error::Invalid(format!("the tracing has no segment {number}"))),
            Part::Tree(tree) => Err(Error::Invalid(format!("the tracing has no tree {tree}"))),
        }
    }

    pub fn set_kind(&mut self, part: Part, verdict: Verdict) -> Result<(), Error> {
        self.find(part)?.into_iter().for_each(|index| self.graph.segments[index].line.kind = Some(verdict));
        Ok(())
    }

    /// Each branch that is left behind becomes a tree. If that was the tree's only root, the first keeps its number.
    pub fn remove(&mut self, part: Part) -> Result<(), Error> {
        let (gone, children) = (self.find(part)?, self.graph.children());
        gone.iter().for_each(|&index| self.touch(index));
        if let Part::Segment(_) = part {
            let mut keeps_number = self.is_only_root(gone[0]);
            for &child in &children[gone[0]] {
                self.detach(child, std::mem::take(&mut keeps_number));
            }
        }
        self.reorder(&gone);
        Ok(())
    }

    /// Makes a segment the root of a tree of its own.
    pub fn set_root(&mut self, segment: usize) -> Result<(), Error> {
        let index = self.find(Part::Segment(segment))?[0];
        if !self.is_only_root(index) {
            self.detach(index, false);
            self.reorder(&[]);
        }
        Ok(())
    }

    pub fn finish(mut self) -> (Graph, Numbering) {
        if !self.touched.is_empty() {
            // Both steps of a crossing in a touched square are found from the squares round it.
            let around: HashSet<[i32; 2]> = self.touched.iter().flat_map(|&cell| neighbours(cell)).collect();
            let forest = self.forest();
            let found = crossings(&forest, &forest.nearby_where(|at| around.contains(&cell(at))));
            self.graph.crossings.retain(|&at| !self.touched.contains(&cell(at)));
            self.graph.crossings.extend(found.iter().map(|it| it.at).filter(|&at| self.touched.contains(&cell(at))));
        }
        (self.graph, self.next)
    }

    /// Adds a line, to a tree or as a new one, and gives its index. The order is mended by [`Editor::reorder`].
    pub(super) fn push(&mut self, line: Line, tree: Option<usize>, parent: Option<usize>) -> usize {
        let tree = tree.unwrap_or_else(|| self.new_tree());
        self.graph.segments.push(Segment::new(line, self.next.segment, tree, parent));
        self.next.segment += 1;
        self.graph.segments.len() - 1
    }

    pub(super) fn touch(&mut self, index: usize) {
        let mut cells: Vec<[i32; 2]> = self.graph.segments[index].line.poses.iter().map(|pose| cell(pose.at)).collect();
        cells.dedup();
        self.touched.extend(cells.into_iter().flat_map(neighbours));
    }

    /// Drops the segments that are `gone`, and gives the others their roots' trees and a graph's order.
    pub(super) fn reorder(&mut self, gone: &[usize]) {
        let (children, segments) = (self.graph.children(), std::mem::take(&mut self.graph.segments));
        let mut open: Vec<_> = segments
            .iter()
            .enumerate()
            .filter(|it| it.1.parent.is_none())
            .map(|(index, it)| (it.tree, index, None))
            .collect();
        open.sort_unstable_by(|a, b| b.cmp(a));
        let mut left: Vec<Option<Segment>> = segments.into_iter().map(Some).collect();
        gone.iter().for_each(|&index| left[index] = None);
        while let Some((tree, index, parent)) = open.pop() {
            if let Some(segment) = left[index].take() {
                open.extend(children[index].iter().rev().map(|&child| (tree, child, Some(self.graph.segments.len()))));
                self.graph.segments.push(Segment { tree, parent, ..segment });
            }
        }
    }

    fn is_only_root(&self, index: usize) -> bool {
        let (segments, tree) = (&self.graph.segments, self.graph.segments[index].tree);
        (0..segments.len()).filter(|&it| segments[it].tree == tree && segments[it].parent.is_none()).eq([index])
    }

    fn detach(&mut self, index: usize, keeps_tree: bool) {
        self.touch(index);
        let tree = if keeps_tree { self.graph.segments[index].tree } else { self.new_tree() };
        let segment = &mut self.graph.segments[index];
        segment.drop_bridge();
        (segment.tree, segment.parent) = (tree, None);
    }

    fn new_tree(&mut self) -> usize {
        self.next.tree += 1;
        self.next.tree - 1
    }

    fn forest(&self) -> Forest {
        let (mut vertices, mut ends, mut roots) = (Vec::new(), Vec::new(), HashMap::new());
        for Segment { line, tree, parent, .. } in &self.graph.segments {
            let mut add = |pose, parent| {
                vertices.push(Vertex { pose, width: 0.0, sign: 0.0, parent });
                vertices.len() - 1
            };
            let start = match *parent {
                Some(parent) => ends[parent],
                None => *roots.entry(tree).or_insert_with(|| add(line.poses[0], None)),
            };
            ends.push(line.poses[1..].iter().fold(start, |last, &pose| add(pose, Some(last))));
        }
        Forest { vertices }
    }
}

fn cell(at: GridPoint) -> [i32; 2] {
    [at.x, at.y].map(|along| (along / CELL).floor() as i32)
}

fn neighbours([x, y]: [i32; 2]) -> impl Iterator<Item = [i32; 2]> {
    (0..9).map(move |place| [x + place % 3 - 1, y + place / 3 - 1])
}
