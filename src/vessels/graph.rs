//! Trees as numbered segments: what `auto` finds, and what is measured and exported.

use super::{Line, Status};
use crate::geometry::{Frame, GridPoint};

/// A line from a root or a bifurcation to the next bifurcation or a tip. After edits it may end where one other starts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segment {
    pub line: Line,
    /// What an answer calls it.
    pub number: usize,
    pub tree: usize,
    /// The index of the segment at whose end it starts.
    pub parent: Option<usize>,
    pub bridge: Option<Bridge>,
    /// Whether it was added along vessels that were traced already.
    pub is_double: bool,
}

/// The straight start with which an edit joined a segment to its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bridge {
    pub vertices: usize,
    /// The support and the status of the segment without it.
    pub support: f32,
    pub status: Status,
}

impl Segment {
    pub fn new(line: Line, number: usize, tree: usize, parent: Option<usize>) -> Self {
        Self { line, number, tree, parent, bridge: None, is_double: false }
    }
}

/// A tree's segments lie together, and each is followed by those downstream of it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Graph {
    pub frame: Frame,
    pub segments: Vec<Segment>,
    /// Where segments intersect without being joined.
    pub crossings: Vec<GridPoint>,
}

impl Graph {
    /// For each segment, those that start at its end.
    pub fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.segments.len()];
        for (index, segment) in self.segments.iter().enumerate() {
            segment.parent.into_iter().for_each(|parent| children[parent].push(index));
        }
        children
    }
}
