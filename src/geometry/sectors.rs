//! A coarse set of positions and directions.

use super::Grid;

/// For each square cell of a grid, a bit for each of 32 sectors of directions.
#[derive(Clone)]
pub(crate) struct Sectors {
    /// With a frame of two empty cells, so that a look round a place just off the grid needs no test.
    cells: Vec<u32>,
    stride: usize,
}

impl Sectors {
    /// The side of a cell, in pixels.
    pub const CELL: usize = 4;

    pub fn none(grid: Grid) -> Self {
        let [stride, rows] = [grid.width, grid.height].map(|side| side.div_ceil(Self::CELL) + 4);
        Self { cells: vec![0; stride * rows], stride }
    }

    /// The bit of direction `k` of so many.
    pub fn of(k: usize, orientations: usize) -> u32 {
        1 << (32 * k / orientations)
    }

    /// The bits within an eighth of a turn of one.
    #[inline(always)]
    pub fn near(sector: u32) -> u32 {
        0x1ff_u32.rotate_right(4).rotate_left(sector.trailing_zeros())
    }

    #[inline(always)]
    fn index(&self, x: usize, y: usize) -> usize {
        (y / Self::CELL + 2) * self.stride + x / Self::CELL + 2
    }

    #[inline(always)]
    pub fn add(&mut self, x: usize, y: usize, sectors: u32) {
        let index = self.index(x, y);
        self.cells[index] |= sectors;
    }

    pub fn has_any(&self, x: usize, y: usize) -> bool {
        self.cells[self.index(x, y)] != 0
    }

    /// The sectors that this set has and another of the same grid lacks, in the nine cells round a pixel.
    #[inline(always)]
    pub fn around_but_not_in(&self, other: &Self, x: usize, y: usize) -> u32 {
        let middle = self.index(x, y);
        let row = |middle: usize| {
            let pairs = self.cells[middle - 1..=middle + 1].iter().zip(&other.cells[middle - 1..=middle + 1]);
            pairs.fold(0, |all, (own, other)| all | own & !other)
        };
        row(middle - self.stride) | row(middle) | row(middle + self.stride)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }
}
