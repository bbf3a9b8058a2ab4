//! The map from the first picture to the second, with how sure it is at each place.
//!
//! It is cubic. A curved retina needs the quadratic terms, and two lenses the rest. A prior holds the terms that the
//! vessels seen so far say nothing of, so one model serves from two junctions to the whole field.

use super::ComparisonTuning;
use crate::geometry::GridPoint;

const TERMS: usize = 10;
const UNKNOWNS: usize = 2 * TERMS;
/// The radius of a usual field, in units.
const RADIUS: u16 = 270;

type Matrix = [[f64; UNKNOWNS]; UNKNOWNS];

/// A turn, a change of size and a shift.
#[derive(Clone, Copy)]
pub(super) struct Similarity {
    /// Where the step (1, 0) goes.
    pub axis: GridPoint,
    pub shift: GridPoint,
}

impl Similarity {
    /// The one that takes the first place of each pair to the second.
    pub fn through([(a, to_a), (b, to_b)]: [(GridPoint, GridPoint); 2]) -> Self {
        let (from, to) = (b - a, to_b - to_a);
        let axis = GridPoint::new(from.dot(to), from.across().dot(to)) * from.dot(from).max(1e-6).recip();
        Self { axis, shift: to_a - Self { axis, shift: GridPoint::default() }.apply(a) }
    }

    pub fn apply(self, at: GridPoint) -> GridPoint {
        self.axis * at.x + self.axis.across() * at.y + self.shift
    }
}

#[derive(Clone)]
pub(super) struct Warp {
    /// Each term is 1 this far from the middle of the first picture.
    pub radius: f32,
    pub factors: [GridPoint; TERMS],
    /// The covariance of the factors, summed over x and y.
    doubts: [[f64; TERMS]; TERMS],
}

/// In each of the terms.
pub(super) const POWERS_OF_Y: [i32; TERMS] = [0, 0, 1, 0, 1, 2, 0, 1, 2, 3];

fn terms(at: GridPoint, radius: f32) -> [f32; TERMS] {
    let GridPoint { x, y } = at * radius.recip();
    [1.0, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y]
}

impl Warp {
    pub fn apply(&self, at: GridPoint) -> GridPoint {
        terms(at, self.radius)
            .into_iter()
            .zip(self.factors)
            .fold(GridPoint::default(), |sum, (term, it)| sum + it * term)
    }

    /// Where a small step at a place goes.
    pub fn step(&self, at: GridPoint, step: GridPoint) -> GridPoint {
        (self.apply(at + step * 2.0) - self.apply(at - step * 2.0)) * 0.25
    }

    /// The step at a place that goes to `wanted`.
    pub fn step_back(&self, at: GridPoint, wanted: GridPoint) -> GridPoint {
        let [x, y] = [GridPoint::new(1.0, 0.0), GridPoint::new(0.0, 1.0)].map(|axis| self.step(at, axis));
        GridPoint::new(wanted.across().dot(y), x.across().dot(wanted)) * x.across().dot(y).recip()
    }

    /// The place that goes to `wanted`, from a first guess.
    pub fn back(&self, wanted: GridPoint, guess: GridPoint) -> Option<GridPoint> {
        let guesses = std::iter::successors(Some(guess), |&at| Some(at + self.step_back(at, wanted - self.apply(at))));
        guesses.take(8).find(|&at| self.apply(at).distance(wanted) < 0.01)
    }

    /// How much larger areas get at a place. It is negative where the map folds.
    pub fn growth(&self, at: GridPoint) -> f32 {
        self.step(at, GridPoint::new(1.0, 0.0)).across().dot(self.step(at, GridPoint::new(0.0, 1.0)))
    }

    /// The expected distance from where a place goes to where it should, in the second picture's units.
    pub fn doubt(&self, at: GridPoint) -> f32 {
        let terms = terms(at, self.radius).map(f64::from);
        let row = |row: &[f64; TERMS]| row.iter().zip(terms).map(|(a, b)| a * b).sum::<f64>();
        self.doubts.iter().zip(terms).map(|(it, term)| term * row(it)).sum::<f64>().abs().sqrt() as f32
    }
}

/// What is known of a warp, as normal equations. The unknowns are the factors of x, and then those of y.
#[derive(Clone)]
pub(super) struct Evidence {
    radius: f32,
    matrix: Matrix,
    right: [f64; UNKNOWNS],
}

impl Evidence {
    /// That it is near a similarity.
    pub fn prior(start: Similarity, tuning: &ComparisonTuning) -> Self {
        let radius = f32::from(RADIUS) / start.axis.length();
        let mut prior = Self { radius, matrix: [[0.0; UNKNOWNS]; UNKNOWNS], right: [0.0; UNKNOWNS] };
        let axis = start.axis * radius;
        for term in 0..TERMS {
            let (mean, spread) = match term {
                0 => (start.shift, tuning.linear_spread),
                1 => (axis, tuning.linear_spread),
                2 => (axis.across(), tuning.linear_spread),
                3..6 => (GridPoint::default(), tuning.quadratic_spread),
                _ => (GridPoint::default(), tuning.cubic_spread),
            };
            for (unknown, mean) in [(term, mean.x), (TERMS + term, mean.y)] {
                let weight = f64::from(spread).powi(-2);
                (prior.matrix[unknown][unknown], prior.right[unknown]) = (weight, weight * f64::from(mean));
            }
        }
        prior
    }

    /// Adds that a place goes to the line through `to` that is square to `normal`.
    pub fn observe(&mut self, from: GridPoint, to: GridPoint, normal: GridPoint, weight: f32) {
        let terms = terms(from, self.radius);
        let row: [f64; UNKNOWNS] =
            std::array::from_fn(|at| f64::from(terms[at % TERMS] * if at < TERMS { normal.x } else { normal.y }));
        for ((sums, right), factor) in self.matrix.iter_mut().zip(&mut self.right).zip(row) {
            let factor = f64::from(weight) * factor;
            sums.iter_mut().zip(row).for_each(|(sum, other)| *sum += factor * other);
            *right += factor * f64::from(to.dot(normal));
        }
    }

    pub fn observe_point(&mut self, from: GridPoint, to: GridPoint, spread: f32) {
        for normal in [GridPoint::new(1.0, 0.0), GridPoint::new(0.0, 1.0)] {
            self.observe(from, to, normal, spread.powi(-2));
        }
    }

    pub fn warp(&self) -> Option<Warp> {
        let covariance = inverse(self.matrix)?;
        let found = covariance.map(|row| row.iter().zip(self.right).map(|(a, b)| a * b).sum::<f64>() as f32);
        let both = |row: usize, column: usize| covariance[row][column] + covariance[TERMS + row][TERMS + column];
        found.iter().all(|it| it.is_finite()).then(|| Warp {
            radius: self.radius,
            factors: std::array::from_fn(|term| GridPoint::new(found[term], found[TERMS + term])),
            doubts: std::array::from_fn(|row| std::array::from_fn(|column| both(row, column))),
        })
    }
}

/// Of a positive definite matrix, by Gauss and Jordan's method in place.
fn inverse(mut matrix: Matrix) -> Option<Matrix> {
    for pivot in 0..UNKNOWNS {
        let factor = Some(std::mem::replace(&mut matrix[pivot][pivot], 1.0)).filter(|&it| it > 0.0)?.recip();
        let line = matrix[pivot].map(|it| it * factor);
        for row in &mut matrix {
            let share = std::mem::take(&mut row[pivot]);
            row.iter_mut().zip(line).for_each(|(value, it)| *value -= share * it);
        }
        matrix[pivot] = line;
    }
    Some(matrix)
}
