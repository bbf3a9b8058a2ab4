//! Gaussian derivatives of one layer of the score, in the frame that turns with it.

use crate::geometry::Pixels;
use crate::geometry::{Kernel, PlaneRef, filter_column, filter_rows, vectorised};

/// One row of derivatives at a time, so that everything stays in the cache.
pub(crate) struct Derivatives {
    kernels: [Kernel; 3],
    heading: (f32, f32),
    /// The row differentiated zero, one and two times along y.
    columns: [Vec<f32>; 3],
    /// x, y, xx, xy and yy.
    fixed: [Vec<f32>; 5],
}

impl Derivatives {
    pub fn new(width: usize, theta: f32, sigma: f32) -> Self {
        Self {
            kernels: Kernel::derivatives(sigma),
            heading: theta.sin_cos(),
            columns: std::array::from_fn(|_| vec![0.0; width]),
            fixed: std::array::from_fn(|_| vec![0.0; width]),
        }
    }

    /// Calls `kernel(out, A₂U, A₁²U, A₂²U)` along row `y`, where A₁ is along the layer's direction and A₂ across it.
    pub fn row(&mut self, layer: &PlaneRef, y: usize, out: &mut [f32], kernel: impl Fn(&mut f32, f32, f32, f32)) {
        for (column, taps) in self.columns.iter_mut().zip(&self.kernels) {
            filter_column(layer, y as isize, taps, column);
        }
        for (fixed, (in_x, in_y)) in self.fixed.iter_mut().zip([(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]) {
            filter_rows(&self.columns[in_y], layer.width(), &self.kernels[in_x], fixed);
        }
        let (sin, cos) = self.heading;
        vectorised(
            #[inline(always)]
            || {
                let [x, y, xx, xy, yy] = &self.fixed;
                for (out, ((x, y), ((xx, xy), yy))) in
                    out.iter_mut().zip(x.iter().zip(y).zip(xx.iter().zip(xy).zip(yy)))
                {
                    let along = cos * cos * xx + 2.0 * sin * cos * xy + sin * sin * yy;
                    kernel(out, cos * y - sin * x, along, xx + yy - along);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{NewPlane, Plane};

    #[test]
    fn a_trough_bends_across_its_direction_only() {
        let (sin, cos) = 0.5f32.sin_cos();
        let across = |x: usize, y: usize| cos * y as f32 - sin * x as f32;
        let layer = Plane::from_fn(40, 20, |x, y| 0.5 * across(x, y).powi(2));
        let (mut derivatives, mut row) = (Derivatives::new(40, 0.5, 1.0), [0.0; 40]);
        for (which, wanted) in [across(12, 10), 0.0, 1.0].into_iter().enumerate() {
            derivatives.row(&layer, 10, &mut row, |out, slope, along, across| *out = [slope, along, across][which]);
            assert!((row[12] - wanted).abs() < 1e-3);
        }
    }
}
