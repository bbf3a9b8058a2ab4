//! The simplest cost: the size of the orientation score, as in the paper's S-curve experiment.

use super::LineMap;
use crate::geometry::Grid;
use crate::lift::Score;
use crate::picture::Working;

/// V = |U| over its maximum.
pub(super) fn magnitude(score: &Score, working: &Working, grid: Grid) -> LineMap {
    let sizes: Vec<_> = (0..score.layers()).map(|k| score.layer(k).mapv(f32::abs)).collect();
    LineMap::normalised(grid, &working.inside, &sizes)
}
