//! V on the whole grid.

use rayon::prelude::*;

use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{Grid, GridPoint, Node, Plane};
use crate::geometry::{NewPlane, Pixels, repeated, vectorised};

/// The stored value of V = 1.
pub(super) const FULL: f32 = u16::MAX as f32;

/// How like a line each node is, from 0 to 1, over half a turn. A pixel's directions lie together, as a front wants them.
pub(crate) struct LineMap {
    pub grid: Grid,
    /// As `[y][x][layer]`.
    values: Vec<u16>,
    /// The most over the directions.
    pub peak: Plane,
    /// For each layer, the unit vector across its lines.
    across: Vec<GridPoint>,
}

impl LineMap {
    /// `fill(y, row)` writes a row as `[x][layer]`, over zeros. V is 0 outside the field of view.
    pub fn from_rows(grid: Grid, inside: &Plane<bool>, fill: impl Fn(usize, &mut [u16]) + Sync) -> Self {
        let mut values = repeated(0, grid.pixels() * grid.layers());
        let mut peak = Plane::filled(grid.width, grid.height, 0.0);
        let rows = values.par_chunks_mut(grid.width * grid.layers());
        let rows = rows.zip(peak.values_mut().par_chunks_mut(grid.width));
        rows.enumerate().for_each(|(y, (row, peaks))| {
            fill(y, row);
            vectorised(
                #[inline(always)]
                || match grid.layers() {
                    // As a constant, the usual count makes each pixel one vector.
                    16 => finish_row(row, 16, inside.row_values(y), peaks),
                    layers => finish_row(row, layers, inside.row_values(y), peaks),
                },
            );
        });
        let across = (0..grid.layers()).map(|k| GridPoint::heading(grid.theta(k)).across()).collect();
        Self { grid, values, peak, across }
    }

    /// `shape(layer, y, row)` turns a row of a layer into V.
    pub fn from_layers(
        grid: Grid,
        inside: &Plane<bool>,
        layers: &[Plane],
        shape: impl Fn(usize, usize, &mut [f32]) + Sync,
    ) -> Self {
        Self::from_rows(grid, inside, |y, row| {
            let mut shaped = vec![0.0; grid.width];
            for (k, layer) in layers.iter().enumerate() {
                shaped.copy_from_slice(layer.row_values(y));
                shape(k, y, &mut shaped);
                row.chunks_exact_mut(layers.len())
                    .zip(&shaped)
                    .for_each(|(column, &value)| column[k] = (value * FULL + 0.5) as u16);
            }
        })
    }

    /// V is each layer's value over the largest of all, or 0 if that is.
    pub fn normalised(grid: Grid, inside: &Plane<bool>, layers: &[Plane]) -> Self {
        let most = |layer: &Plane| layer.within(inside).into_iter().fold(f32::MIN_POSITIVE, f32::max);
        let most = layers.par_iter().map(most).reduce(|| 0.0, f32::max);
        Self::from_layers(grid, inside, layers, |_, _, row| row.iter_mut().for_each(|value| *value /= most))
    }

    /// Lets `change` rewrite the layers of each pixel whose value in `by` is above `least`.
    pub(super) fn change(&mut self, by: &Plane, least: f32, change: impl Fn(&mut [u16], f32) + Sync) {
        let (width, layers) = (self.grid.width, self.grid.layers());
        let rows = self.values.par_chunks_mut(width * layers);
        let rows = (rows, self.peak.values_mut().par_chunks_mut(width), by.values().par_chunks(width));
        rows.into_par_iter().for_each(|(row, peaks, by)| {
            for (x, &value) in by.iter().enumerate().filter(|(_, value)| **value > least) {
                let column = &mut row[x * layers..][..layers];
                change(column, value);
                peaks[x] = peak_of(column);
            }
        });
    }

    /// As `[y][x][layer]`.
    #[inline(always)]
    pub(super) fn stored(&self) -> &[u16] {
        &self.values
    }

    #[inline(always)]
    pub(super) fn row(&self, y: usize) -> &[u16] {
        let length = self.grid.width * self.grid.layers();
        &self.values[y * length..][..length]
    }

    #[inline(always)]
    pub(super) fn column(&self, x: usize, y: usize) -> &[u16] {
        &self.stored()[(y * self.grid.width + x) * self.grid.layers()..][..self.grid.layers()]
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize, layer: usize) -> f32 {
        f32::from(self.column(x, y)[layer]) / FULL
    }

    /// V between pixels, by bilinear interpolation.
    #[inline(always)]
    pub fn sample(&self, point: GridPoint, layer: usize) -> f32 {
        point.interpolate(self.grid.width, self.grid.height, |x, y| self.at(x, y, layer))
    }

    /// The most of V within a pixel to either side of each vertex, in about the curve's direction.
    pub fn along(&self, curve: &[Pose]) -> Vec<f32> {
        let layers = self.grid.layers();
        let at = |(index, pose): (usize, &Pose)| {
            let heading = tangent(curve, index, 3);
            let layer = self.grid.layer(heading.angle());
            let near = [
                layer,
                if layer == 0 { layers - 1 } else { layer - 1 },
                if layer + 1 == layers { 0 } else { layer + 1 },
            ];
            let beside = [-1.0, 0.0, 1.0].map(|side| self.grid.pixel(pose.at + heading.across() * side));
            beside.iter().flat_map(|&(x, y)| near.map(|layer| self.at(x, y, layer))).fold(0.0, f32::max)
        };
        curve.iter().enumerate().map(at).collect()
    }

    /// The middles of the lines through a pixel: where V is at least `least`, and greatest over direction and across it.
    pub fn crests(&self, x: usize, y: usize, least: f32) -> impl Iterator<Item = Crest> {
        let (column, layers) = (self.column(x, y), self.grid.layers());
        // A bit for each layer that is greatest over direction.
        let mut tops = 0u64;
        if self.peak.at(x, y) >= least {
            let (mut before, floor) = (column[layers - 1], (least * FULL - 1.0) as u16);
            for (k, &value) in column.iter().enumerate() {
                let after = column[if k + 1 == layers { 0 } else { k + 1 }];
                tops |= u64::from((value >= floor) & (value >= after) & (value > before)) << k;
                before = value;
            }
        }
        let candidates = std::iter::successors(Some(tops), |tops| Some(tops & tops.wrapping_sub(1)));
        candidates.take_while(|&tops| tops != 0).filter_map(move |tops| {
            let k = tops.trailing_zeros() as usize;
            let strength = Some(f32::from(column[k]) / FULL).filter(|&strength| strength >= least)?;
            let (centre, across) = (GridPoint::of_pixel(x, y), self.across[k]);
            let (left, right) = (self.sample(centre - across, k), self.sample(centre + across, k));
            let offset = 0.5 * (right - left) / (2.0 * strength - left - right);
            (strength > left && strength >= right).then(|| Crest {
                node: Node { x, y, k },
                at: centre + across * offset,
                strength,
            })
        })
    }

    /// The crests of the whole grid, in row order.
    pub fn all_crests(&self, least: f32) -> Vec<Crest> {
        self.crests_among(least, |_, _| true)
    }

    /// The same of the pixels that are `wanted`.
    pub fn crests_among(&self, least: f32, wanted: impl Fn(usize, usize) -> bool + Sync) -> Vec<Crest> {
        let row = |y| {
            let peaks = self.peak.row_values(y).iter().enumerate().filter(|&(x, &peak)| (peak >= least) & wanted(x, y));
            let mut crests = Vec::new();
            peaks.for_each(|(x, _)| crests.extend(self.crests(x, y, least)));
            crests
        };
        (0..self.grid.height).into_par_iter().map(row).collect::<Vec<_>>().concat()
    }

    pub fn bytes(&self) -> usize {
        2 * self.values.len() + self.peak.bytes()
    }
}

#[inline(always)]
fn finish_row(row: &mut [u16], layers: usize, inside: &[bool], peaks: &mut [f32]) {
    for ((column, peak), &inside) in row.chunks_exact_mut(layers).zip(peaks).zip(inside) {
        if !inside {
            column.fill(0);
        }
        *peak = peak_of(column);
    }
}

#[inline(always)]
fn peak_of(column: &[u16]) -> f32 {
    f32::from(column.iter().fold(0, |most, &value| value.max(most))) / FULL
}

/// A point on the middle of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crest {
    /// Its pixel and layer.
    pub node: Node,
    pub at: GridPoint,
    pub strength: f32,
}
