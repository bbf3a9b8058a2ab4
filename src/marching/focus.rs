//! Keeps the front from flooding the background far from any goal.
//!
//! Without this, one faint tip makes the front cover half the grid. With it, the front runs freely on cheap ground and
//! across short gaps in it, and crosses open ground only near a goal that it has not reached.

use crate::geometry::NewPlane;
use crate::geometry::{Grid, Node, Plane, distance_to, spread};

/// The side of the squares in which the front's progress is followed, in pixels.
const BLOCK: usize = 8;
/// The open zone round a goal reaches this many times as far as the front's nearest approach, plus a margin in blocks.
const APPROACH: f32 = 1.5;
const MARGIN: f32 = 2.0;

/// How far a front may stray.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leash {
    /// The highest cost that counts as cheap ground.
    pub cheap: f32,
    /// The distance that the front may go on from cheap ground.
    pub length: f32,
}

pub(super) struct Focus {
    pub visited: Plane<bool>,
    /// The blocks that the front must keep to, if any.
    pub bounds: Option<Plane<bool>>,
    /// At most 0 in the blocks where the front is free.
    zones: Plane,
}

impl Focus {
    /// The front is free everywhere until it is first aimed.
    pub fn new(grid: Grid) -> Self {
        let (width, height) = (grid.width.div_ceil(BLOCK), grid.height.div_ceil(BLOCK));
        Self { visited: Plane::filled(width, height, false), bounds: None, zones: Plane::filled(width, height, 0.0) }
    }

    #[inline(always)]
    fn block(x: usize, y: usize) -> [usize; 2] {
        [y / BLOCK, x / BLOCK]
    }

    #[inline(always)]
    pub fn visit(&mut self, node: Node) {
        let block = Self::block(node.x, node.y);
        self.visited[block] = true;
    }

    pub fn has_visited(&self, node: Node) -> bool {
        self.visited[Self::block(node.x, node.y)]
    }

    #[inline(always)]
    pub fn is_out_of_bounds(&self, node: Node) -> bool {
        self.bounds.as_ref().is_some_and(|bounds| !bounds[Self::block(node.x, node.y)])
    }

    #[inline(always)]
    pub fn is_open(&self, node: Node) -> bool {
        self.zones[Self::block(node.x, node.y)] <= 0.0
    }

    /// Opens zones round the given pixels, `widening` times the usual size, and closes all else.
    pub fn aim(&mut self, goals: impl Iterator<Item = (usize, usize)>, widening: f32) {
        let approach = distance_to(&self.visited, true);
        self.zones.fill(f32::INFINITY);
        for (x, y) in goals {
            let block = Self::block(x, y);
            self.zones[block] = -widening * (APPROACH * approach[block] + MARGIN);
        }
        spread(&mut self.zones);
    }
}
