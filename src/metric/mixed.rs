//! Where the mixed model falls back on the left-invariant metric.

use crate::geometry::{Grid, GridPoint, Plane, blur};
use crate::geometry::{NewPlane, Pixels};

/// Half the side of the square round a crossing (the paper's a), in working pixels.
const HALF_WIDTH: usize = 5;

/// κ: 1 on a square round each crossing and 0 elsewhere, with a soft edge.
pub(crate) fn crossing_share(grid: Grid, crossings: &[GridPoint]) -> Plane {
    let mut squares = Plane::filled(grid.width, grid.height, 0.0);
    for &crossing in crossings {
        let (x, y) = grid.pixel(crossing);
        let columns = x.saturating_sub(HALF_WIDTH)..grid.width.min(x + HALF_WIDTH + 1);
        for row in
            squares.values_mut().chunks_mut(grid.width).take(y + HALF_WIDTH + 1).skip(y.saturating_sub(HALF_WIDTH))
        {
            row[columns.clone()].fill(1.0);
        }
    }
    blur(&squares, 1.0)
}
