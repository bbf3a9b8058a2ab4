//! The cost (C) that a front moves through.

use crate::geometry::{Node, Sectors};

/// C, which is above 0, for a brick of 4 by 4 pixels by 4 directions, as `[y][x][k]`.
pub(crate) type Costs = [[[f32; 4]; 4]; 4];

pub(crate) trait Terrain: Sync {
    /// The costs from a node on. Those beyond the grid are not used.
    fn brick(&self, corner: Node) -> Costs;

    /// Where it is not bare, if that is known. A leashed front then crosses bare ground only toward there.
    fn lines(&self) -> Option<&Sectors>;
}

/// A terrain that is given by a formula.
#[cfg(test)]
pub(super) struct Drawn<F>(pub F, pub Option<Sectors>);

#[cfg(test)]
impl<F: Fn(Node) -> f32 + Sync> Drawn<F> {
    /// Its lines are where it costs under a half.
    pub fn with_lines(grid: crate::geometry::Grid, cost: F) -> Self {
        let mut lines = Sectors::none(grid);
        for (x, y) in (0..grid.height).flat_map(|y| (0..grid.width).map(move |x| (x, y))) {
            for k in (0..grid.orientations).filter(|&k| cost(Node { x, y, k }) < 0.5) {
                lines.add(x, y, Sectors::of(k, grid.orientations));
            }
        }
        Self(cost, Some(lines))
    }
}

#[cfg(test)]
impl<F: Fn(Node) -> f32 + Sync> Terrain for Drawn<F> {
    fn brick(&self, Node { x, y, k }: Node) -> Costs {
        [y, y + 1, y + 2, y + 3]
            .map(|y| [x, x + 1, x + 2, x + 3].map(|x| [k, k + 1, k + 2, k + 3].map(|k| self.0(Node { x, y, k }))))
    }

    fn lines(&self) -> Option<&Sectors> {
        self.1.as_ref()
    }
}
