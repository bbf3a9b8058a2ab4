//! Where there is any line at all, coarsely, so that a front need not search bare ground for one.

use super::LineMap;
use super::line_map::FULL;
use crate::geometry::{Pixels, Sectors};

pub(crate) struct Faint {
    /// The V from which ground is not bare.
    pub least: f32,
    pub sectors: Sectors,
}

impl Faint {
    pub(super) fn of(lines: &LineMap, least: f32) -> Self {
        let (grid, stored) = (lines.grid, (least * FULL) as u16);
        let both_ways =
            |k: usize| Sectors::of(k, grid.orientations) | Sectors::of(k + grid.layers(), grid.orientations);
        let (bits, mut sectors): (Vec<u32>, _) = ((0..grid.layers()).map(both_ways).collect(), Sectors::none(grid));
        sectors.fill(grid.height, |y, cells| {
            for (x, _) in lines.peak.row_values(y).iter().enumerate().filter(|(_, peak)| **peak >= least) {
                let directions = lines.column(x, y).iter().zip(&bits);
                cells[x / Sectors::CELL] |=
                    directions.fold(0, |all, (&value, &bits)| all | (bits * u32::from(value >= stored)));
            }
        });
        Self { least, sectors }
    }
}
