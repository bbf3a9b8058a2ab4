//! The data term's shape (N): the Hessian of the orientation score, squared and normalised.

use crate::geometry::Pixels;
use crate::geometry::{Grid, Node, Plane, Symmetric, blur};
use crate::lift::Score;
use crate::{Control, Error};

/// The blur before differencing, in working pixels. Central differences bring it to about 1.5.
const SIGMA: f32 = 1.4;
/// The blur over θ, in radians.
const ANGULAR_SIGMA: f32 = 0.3;

/// A smoothed score, from which N is taken at just the nodes that need it.
pub(crate) struct Hessian {
    layers: Vec<Plane>,
    step: f64,
    stiffness: f64,
    /// A normalised Hessian smaller than this is the transform's rounding error.
    negligible: f64,
}

impl Hessian {
    pub fn new(score: &Score, contrast: &Plane, grid: Grid, stiffness: f64, control: &Control) -> Result<Self, Error> {
        let layers = score.map_blurred(ANGULAR_SIGMA, control, |_, layer| blur(&layer, SIGMA))?;
        let peak = f64::from(contrast.values().iter().fold(1e-3f32, |peak, value| peak.max(value.abs())));
        Ok(Self {
            layers,
            step: f64::from(grid.step()),
            stiffness,
            negligible: (1e-6 * peak / stiffness.powi(2)).powi(2),
        })
    }

    /// N = A S² Aᵀ / μ, for the matrix A of the paper's dual-norm formula and S = diag(1/ξ, 1/ξ, 1).
    ///
    /// μ is the largest eigenvalue of (SAS)(SAS)ᵀ. N is 0 where A vanishes.
    pub fn normalised(&self, node: Node) -> Symmetric {
        let count = self.layers.len();
        let [before, here, after] = [node.k + count - 1, node.k, node.k + 1].map(|k| &self.layers[k % count]);
        let at = |layer: &Plane, dx, dy| f64::from(layer.clamped(node.x as isize + dx, node.y as isize + dy));
        let gradient = |layer| [0.5 * (at(layer, 1, 0) - at(layer, -1, 0)), 0.5 * (at(layer, 0, 1) - at(layer, 0, -1))];
        let ([x, y], behind, ahead, centre) = (gradient(here), gradient(before), gradient(after), at(here, 0, 0));
        let xx = at(here, 1, 0) + at(here, -1, 0) - 2.0 * centre;
        let yy = at(here, 0, 1) + at(here, 0, -1) - 2.0 * centre;
        let xy = 0.25 * (at(here, 1, 1) + at(here, -1, -1) - at(here, 1, -1) - at(here, -1, 1));
        let [xt, yt] = [0, 1].map(|axis| 0.5 * (ahead[axis] - behind[axis]) / self.step);
        let tt = (at(after, 0, 0) + at(before, 0, 0) - 2.0 * centre) / self.step.powi(2);

        let pixel = self.stiffness.recip();
        let square = (Symmetric::outer([xx, xy, xt]) + Symmetric::outer([xy, yy, yt])) * pixel.powi(2)
            + Symmetric::outer([xt + y, yt - x, tt]);
        let largest = square.scaled([pixel, pixel, 1.0]).largest_eigenvalue();
        if largest > self.negligible { square * largest.recip() } else { Symmetric::default() }
    }
}
