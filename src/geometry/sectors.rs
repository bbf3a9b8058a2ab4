//! A coarse set of positions and directions.

use rayon::prelude::*;

use super::Grid;

/// For each square cell of a grid, a bit for each of 32 sectors of directions.
#[derive(Clone)]
pub(crate) struct Sectors {
    /// With a frame of empty cells, so that a look round a place needs no test.
    cells: Vec<u32>,
    stride: usize,
}

impl Sectors {
    /// The side of a cell, in pixels.
    pub const CELL: usize = 4;
    /// The width of the frame, in cells.
    pub const FRAME: usize = 3;

    pub fn none(grid: Grid) -> Self {
        let [stride, rows] = [grid.width, grid.height].map(|side| side.div_ceil(Self::CELL) + 2 * Self::FRAME);
        Self { cells: vec![0; stride * rows], stride }
    }

    /// The bit of direction `k` of so many.
    pub fn of(k: usize, orientations: usize) -> u32 {
        1 << (32 * k / orientations)
    }

    /// The bits within `reach` sectors of one, which is under 16.
    pub fn near(sector: u32, reach: u32) -> u32 {
        (u32::MAX >> (31 - 2 * reach)).rotate_right(reach).rotate_left(sector.trailing_zeros())
    }

    #[inline(always)]
    fn index(&self, x: usize, y: usize) -> usize {
        (y / Self::CELL + Self::FRAME) * self.stride + x / Self::CELL + Self::FRAME
    }

    /// Lets `add` write to the cells of each row of pixels, in parallel.
    pub fn fill(&mut self, height: usize, add: impl Fn(usize, &mut [u32]) + Sync) {
        self.cells[Self::FRAME * self.stride..].par_chunks_mut(self.stride).enumerate().for_each(|(row, cells)| {
            (row * Self::CELL..height.min((row + 1) * Self::CELL)).for_each(|y| add(y, &mut cells[Self::FRAME..]));
        });
    }

    #[cfg(test)]
    pub fn add(&mut self, x: usize, y: usize, sectors: u32) {
        let index = self.index(x, y);
        self.cells[index] |= sectors;
    }

    #[inline(always)]
    pub fn remove(&mut self, x: usize, y: usize, sectors: u32) {
        let index = self.index(x, y);
        self.cells[index] &= !sectors;
    }

    pub fn has_any(&self, x: usize, y: usize) -> bool {
        self.cells[self.index(x, y)] != 0
    }

    /// The step to the cell that is so many across and down, which are within the frame's width.
    pub fn step(&self, [across, down]: [isize; 2]) -> isize {
        down * self.stride as isize + across
    }

    /// The sectors of all the cells that are these steps from a pixel's.
    #[inline(always)]
    pub fn beside(&self, x: usize, y: usize, steps: &[isize]) -> u32 {
        let own = self.index(x, y);
        steps.iter().fold(0, |all, &step| all | self.cells[own.wrapping_add_signed(step)])
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }
}
