//! The data term's shape (N): the Hessian of the orientation score, squared and normalised.

use crate::geometry::Pixels;
use crate::geometry::{Grid, Node, Plane, Symmetric, blur};
use crate::lift::Score;
use crate::{Control, Error};

/// A smoothed score, from which N is taken at just the nodes that need it.
pub(crate) struct Hessian {
    layers: Vec<Plane>,
    step: f64,
    stiffness: f64,
    /// A normalised Hessian smaller than this is the transform's rounding error.
    negligible: f64,
}

impl Hessian {
    /// The score is blurred by `sigma` working pixels and by `angular` radians before it is differenced.
    pub fn new(
        score: &Score,
        contrast: &Plane,
        grid: Grid,
        stiffness: f64,
        [sigma, angular]: [f32; 2],
        control: &Control,
    ) -> Result<Self, Error> {
        let layers = score.map_blurred(angular, control, |_, layer| blur(&layer, sigma.max(0.1)))?;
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

#[cfg(test)]
mod tests {
    use std::f32::consts::{FRAC_PI_2, PI};

    use super::*;
    use crate::geometry::{NewPlane, dot};

    const XI: f64 = 0.1;

    /// Of a score that is given round the pixel (20, 20), in 64 layers.
    fn of(score: impl Fn(f32, f32, f32) -> f32) -> Hessian {
        let layer = |k| Plane::from_fn(41, 41, |x, y| score(x as f32 - 20.0, y as f32 - 20.0, k as f32 * PI / 64.0));
        Hessian { layers: (0..64).map(layer).collect(), step: f64::from(PI / 64.0), stiffness: XI, negligible: 0.0 }
    }

    fn price(term: Symmetric, velocity: [f64; 3]) -> f64 {
        dot(velocity, term.apply(velocity))
    }

    /// For U = y²/2 the paper's matrix has U_yy = 1 and U_xθ + U_y = y, and the greatest dual norm is 1/ξ².
    #[test]
    fn a_straight_valley_has_the_term_that_the_papers_formula_gives() {
        let term = of(|_, y, _| y * y / 2.0).normalised(Node { x: 20, y: 23, k: 0 });
        let expected = Symmetric::outer([3.0 * XI * XI, 0.0, 0.0]) + Symmetric::outer([0.0, XI, 0.0]);
        assert!(term.0.iter().zip(expected.0).all(|(a, b)| (a - b).abs() < 1e-9), "{term:?}");
    }

    /// With U = x·y + x·sin 2θ at (2, 3, 0) every entry counts: U_xy = 1, U_xθ = 2, U_x = 3 and U_y = 2.
    #[test]
    fn the_first_derivatives_enter_the_last_column_with_the_papers_signs() {
        let term = of(|x, y, theta| x * y + x * (2.0 * theta).sin()).normalised(Node { x: 22, y: 23, k: 0 });
        let columns = [[0.0, 1.0 / XI, 2.0 / XI], [1.0 / XI, 0.0, 0.0], [2.0 + 2.0, 0.0 - 3.0, 0.0]];
        let square = columns.map(Symmetric::outer).into_iter().fold(Symmetric::default(), |sum, outer| sum + outer);
        let factor = term.trace() / square.trace();
        assert!(term.0.iter().zip(square.0).all(|(a, b)| (a / factor - b).abs() < 0.01 * b.abs().max(1.0)), "{term:?}");
        assert!((term.scaled([1.0 / XI, 1.0 / XI, 1.0]).largest_eigenvalue() - 1.0).abs() < 1e-6);
    }

    #[test]
    fn on_a_lifted_circle_the_free_direction_turns_with_its_curvature() {
        let circle = |x: f32, y: f32, theta: f32| {
            let off_course = (theta - y.atan2(x) - FRAC_PI_2).sin();
            -(-(x.hypot(y) - 12.0).powi(2) / 18.0 - (off_course / 0.3).powi(2) / 2.0).exp()
        };
        let term = of(circle).normalised(Node { x: 32, y: 20, k: 32 });
        let prices: Vec<f64> = (-20..=20).map(|step| price(term, [0.0, 1.0, f64::from(step) / 120.0])).collect();
        let cheapest = (0..prices.len()).min_by(|&a, &b| prices[a].total_cmp(&prices[b]));
        assert_eq!(cheapest, Some(30), "a turn of 1/12 radian for each pixel");
        assert!(prices[30] < 0.01 * prices[20]);
    }
}
