//! The state of the nodes that a front has touched.
//!
//! Cells are made in bricks of 4 by 4 pixels by 4 directions when first touched, so that a request costs what its front
//! touches. A front on a vessel uses few directions, and bricks keep what it needs within the processor's caches.

use super::cell::Cell;
use super::{Scheme, Terrain};
use crate::geometry::{Grid, Node, prefetch};

/// A front starts with room for so many cells, which is nearly 1 MiB, and enough for most clicks.
const FEW_CELLS: usize = 1000 * 64;
/// When that is full, it grows so many times at once, to sizes that the allocator keeps for reuse.
const GROWTH: [usize; 2] = [4, 8];
/// The side of a square of pixels whose bricks are listed together.
const TILE: usize = 32;

/// A bit for each of a brick's 64 cells. Most visits to a node end here, without a look at its cell.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Brick {
    pub accepted: u64,
    /// It has a data term, so the shared stencil does not apply.
    pub own_stencil: u64,
    /// It is kept out of the queue, as it is far from cheap ground and from every goal.
    pub held: u64,
    corner: [u32; 2],
}

pub(super) struct Field {
    pub grid: Grid,
    /// The number of tiles along x, and of bricks along the directions.
    across: usize,
    deep: usize,
    /// For each tile, its first place, or 0 if it has no brick. The first tile's places stay empty.
    tiles: Vec<u32>,
    /// For each place of a brick in a tile, its index, or 0 if it has not been made. The first brick is never used.
    places: Vec<u32>,
    pub bricks: Vec<Brick>,
    pub cells: Vec<Cell>,
    /// The highest costs of cheap ground, and of ground that is not bare.
    limits: [f32; 2],
}

#[inline(always)]
fn within_brick(node: Node) -> usize {
    (node.y & 3) << 4 | (node.x & 3) << 2 | node.k & 3
}

/// A cell's bit in its brick's masks.
#[inline(always)]
pub(super) fn bit(cell: usize) -> u64 {
    1 << (cell % 64)
}

impl Field {
    pub fn new(grid: Grid, limits: [f32; 2]) -> Self {
        let (across, deep) = (grid.width.div_ceil(TILE), grid.orientations.div_ceil(4));
        let (tiles, places) = (vec![0; across * grid.height.div_ceil(TILE)], vec![0; (TILE / 4).pow(2) * deep]);
        let mut cells = Vec::with_capacity(FEW_CELLS);
        cells.extend([Cell::default(); 64]);
        Self { grid, across, deep, tiles, places, bricks: vec![Brick::default()], cells, limits }
    }

    #[inline(always)]
    fn tile(&self, node: Node) -> usize {
        node.y / TILE * self.across + node.x / TILE
    }

    #[inline(always)]
    fn place(&self, node: Node) -> usize {
        let within = node.y % TILE / 4 * (TILE / 4) + node.x % TILE / 4;
        self.tiles[self.tile(node)] as usize + node.k / 4 * (TILE / 4).pow(2) + within
    }

    /// The index of a node's cell, which is made if this is the first touch.
    #[inline(always)]
    pub fn touch(&mut self, node: Node, scheme: &Scheme, terrain: &dyn Terrain) -> usize {
        let brick = match self.places[self.place(node)] {
            0 => self.add_brick(Node { x: node.x & !3, y: node.y & !3, k: node.k & !3 }, scheme, terrain),
            brick => brick as usize,
        };
        64 * brick + within_brick(node)
    }

    #[inline(never)]
    fn add_brick(&mut self, corner: Node, scheme: &Scheme, terrain: &dyn Terrain) -> usize {
        let (grid, costs) = (self.grid, terrain.brick(corner));
        let mut brick = Brick { corner: [corner.x as u32, (corner.y * 32 + corner.k / 4) as u32], ..Brick::default() };
        if let Some(data) = &scheme.data {
            for y in corner.y..grid.height.min(corner.y + 4) {
                for x in corner.x..grid.width.min(corner.x + 4) {
                    let once = u128::from(data.present(x, y));
                    let present = ((once | once << data.period) >> corner.k) as u64 & 15;
                    brick.own_stencil |= present << within_brick(Node { x, y, k: 0 });
                }
            }
        }
        if [FEW_CELLS, GROWTH[0] * FEW_CELLS].contains(&self.cells.len()) {
            // Grown in place, the array would lose its huge pages. Room that is never touched costs nothing.
            let room = GROWTH[usize::from(self.cells.len() > FEW_CELLS)] * self.cells.len();
            let mut moved = Vec::with_capacity(room);
            moved.extend_from_slice(&self.cells);
            self.cells = moved;
        }
        self.cells.extend(costs.as_flattened().as_flattened().iter().map(|&cost| Cell::new(cost, self.limits)));
        let tile = self.tile(corner);
        if self.tiles[tile] == 0 {
            self.tiles[tile] = self.places.len() as u32;
            self.places.resize(self.places.len() + (TILE / 4).pow(2) * self.deep, 0);
        }
        let place = self.place(corner);
        self.places[place] = self.bricks.len() as u32;
        self.bricks.push(brick);
        self.bricks.len() - 1
    }

    #[inline(always)]
    pub fn node(&self, cell: usize) -> Node {
        let [x, rest] = self.bricks[cell / 64].corner.map(|entry| entry as usize);
        Node { x: x + (cell >> 2 & 3), y: rest / 32 + (cell >> 4 & 3), k: rest % 32 * 4 + (cell & 3) }
    }

    /// The index of a node's cell. That of an untouched node is never accepted.
    #[inline(always)]
    pub fn index(&self, node: Node) -> usize {
        64 * self.places[self.place(node)] as usize + within_brick(node)
    }

    #[inline(always)]
    pub fn is_accepted(&self, cell: usize) -> bool {
        self.bricks[cell / 64].accepted & bit(cell) != 0
    }

    /// Whether a cell is neither accepted nor held back.
    #[inline(always)]
    pub fn is_open(&self, cell: usize) -> bool {
        let brick = &self.bricks[cell / 64];
        (brick.accepted | brick.held) & bit(cell) == 0
    }

    /// Starts to fetch a node's state.
    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        let cell = self.index(node);
        prefetch(&self.cells, cell);
        prefetch(&self.bricks, cell / 64);
    }

    /// The distance (W) of a node, if it has been accepted.
    #[inline(always)]
    pub fn distance(&self, node: Node) -> Option<f32> {
        let cell = self.index(node);
        self.is_accepted(cell).then(|| self.cells[cell].mean)
    }

    /// The accepted nodes of the bricks whose corner is `wanted`.
    pub fn accepted_nodes(&self, wanted: impl Fn(Node) -> bool) -> impl Iterator<Item = Node> {
        let firsts = (0..self.cells.len()).step_by(64).filter(move |&first| wanted(self.node(first)));
        let cells = firsts.flat_map(|first| {
            let rest = |&bits: &u64| Some(bits & bits.wrapping_sub(1));
            let masks = std::iter::successors(Some(self.bricks[first / 64].accepted), rest);
            masks.take_while(|&bits| bits != 0).map(move |bits| first + bits.trailing_zeros() as usize)
        });
        cells.map(|cell| self.node(cell))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
            + size_of_val(self.bricks.as_slice())
            + 4 * (self.tiles.len() + self.places.len())
    }
}
