//! From V to the cost.

use super::line_map::FULL;
use super::{Faint, LineMap, Preference, Turning};
use crate::geometry::{Node, Pixels, prefetch};

/// C = 1 / (1 + contrast · V^power), worked out for a pixel when a front first touches it.
#[derive(Clone, Copy)]
pub(crate) struct Pricing<'a> {
    pub lines: &'a LineMap,
    pub turning: &'a Turning,
    pub faint: &'a Faint,
    pub contrast: f32,
    pub power: f32,
    /// If the front keeps to one kind of vessel, how much of V it loses on the other.
    pub preference: Option<&'a Preference<'a>>,
}

impl Pricing<'_> {
    #[inline(always)]
    pub fn cost(&self, vesselness: f32) -> f32 {
        let powered = match self.power {
            1.0 => vesselness,
            1.5 => vesselness * vesselness.sqrt(),
            2.0 => vesselness * vesselness,
            power => vesselness.powf(power),
        };
        1.0 / (1.0 + self.contrast * powered)
    }

    /// The costs of 4 by 4 pixels by 4 directions from a node on, as `[y][x][k]`.
    ///
    /// It gives what [`Pricing::column`] does, with the arithmetic in one run that the compiler can vectorise.
    pub fn cube(&self, corner: Node) -> [[[f32; 4]; 4]; 4] {
        let grid = self.lines.grid;
        let directions: [usize; 4] = std::array::from_fn(|k| (corner.k + k).min(grid.orientations - 1));
        let [a, b, c, d] = directions.map(|k| k.min(k.wrapping_sub(grid.layers())));
        let (layers, mut out, mut is_bare) = (grid.layers(), [[[0.0; 4]; 4]; 4], true);
        let (values, turning) = (self.lines.stored(), self.turning.0.values());
        // The branch on each pixel would otherwise wait for one row after another.
        for first in (corner.y..corner.y + 4).map(|y| y * grid.width + corner.x) {
            [0, 2, 3].into_iter().for_each(|x| prefetch(values, (first + x) * layers + a));
            prefetch(turning, first);
            self.preference.iter().for_each(|it| it.prefetch(first));
        }
        for (y, row) in (corner.y..grid.height).zip(&mut out) {
            for (x, column) in (corner.x..grid.width).zip(row) {
                let pixel = y * grid.width + x;
                let (values, least) = (&values[pixel * layers..][..layers], turning[pixel]);
                let stored = [values[a].max(least), values[b].max(least), values[c].max(least), values[d].max(least)];
                if stored != [0; 4] {
                    let shares = self.preference.map_or([1.0; 4], |it| it.shares_in(x, y, directions));
                    *column = std::array::from_fn(|k| f32::from(stored[k]) * FULL.recip() * shares[k]);
                    is_bare = false;
                }
            }
        }
        if is_bare {
            return [[[self.cost(0.0); 4]; 4]; 4];
        }
        let all = out.as_flattened_mut().as_flattened_mut();
        // As a constant, a usual power leaves a loop with no branch.
        match self.power {
            1.5 => Self { power: 1.5, ..*self }.price(all),
            2.0 => Self { power: 2.0, ..*self }.price(all),
            _ => self.price(all),
        }
        out
    }

    #[inline(always)]
    fn price(self, values: &mut [f32]) {
        for value in values {
            *value = self.cost(*value);
        }
    }

    /// Writes `shape` of V, junctions included, for consecutive directions from a node's on.
    #[inline(always)]
    pub fn column(&self, first: Node, out: &mut [f32], shape: impl Fn(f32) -> f32) {
        let (values, least) = (self.lines.column(first.x, first.y), self.turning.0.at(first.x, first.y));
        let value = |k: usize| f32::from(values[k.min(k.wrapping_sub(values.len()))].max(least)) * FULL.recip();
        let nodes = out.iter_mut().zip(first.k..);
        match self.preference {
            Some(it) => nodes.for_each(|(out, k)| *out = shape(value(k) * it.shares_in(first.x, first.y, [k])[0])),
            None => nodes.for_each(|(out, k)| *out = shape(value(k))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::KindMap;
    use super::*;
    use crate::geometry::{Grid, NewPlane, Plane};

    #[test]
    fn a_cube_has_the_costs_of_its_columns_up_to_the_edges_of_the_grid() {
        let grid = Grid { width: 7, height: 6, orientations: 10 };
        let lines = LineMap::from_rows(grid, &Plane::filled(7, 6, true), |y, row| {
            row.iter_mut().zip(y..).for_each(|(value, index)| *value = (index % 7 * 9000) as u16);
        });
        let turning = Turning(Plane::from_fn(7, 6, |x, y| (x * y * 1000) as u16));
        let kinds = KindMap(Plane::from_fn(7, 6, |x, y| std::array::from_fn(|k| (7 * x + 3 * y + 5 * k) as i8 - 40)));
        let (faint, preference) = (Faint::of(&lines, 0.5), Preference::new(&kinds, 10, crate::nets::sigmoid));
        for (power, preference) in [(2.0, None), (1.5, Some(&preference))] {
            let pricing =
                Pricing { lines: &lines, turning: &turning, faint: &faint, contrast: 100.0, power, preference };
            for (x, y) in (0..6).flat_map(|y| (0..7).map(move |x| (x, y))) {
                let mut column = [0.0; 10];
                pricing.column(Node { x, y, k: 0 }, &mut column, |vesselness| pricing.cost(vesselness));
                let of_cube = |k: usize| pricing.cube(Node { x: x & !3, y: y & !3, k: k & !3 })[y % 4][x % 4][k % 4];
                assert_eq!(column, std::array::from_fn(of_cube));
            }
        }
    }
}
