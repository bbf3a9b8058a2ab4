//! Linear least squares in a few unknowns. A width takes thousands of these for each picture, so nothing is allocated.

/// The normal equations in `N` unknowns. Only the lower half of the matrix is kept up.
#[derive(Clone, Copy)]
pub(crate) struct NormalEquations<const N: usize> {
    matrix: [[f32; N]; N],
    right: [f32; N],
}

impl<const N: usize> NormalEquations<N> {
    /// For a sum of `columns` that is to be `wanted`; and the sum of the squares of that. Lengths are multiples of 8.
    #[inline(always)]
    pub fn of(columns: [&[f32]; N], wanted: &[f32]) -> (Self, f32) {
        let mut equations = Self { matrix: [[0.0; N]; N], right: [0.0; N] };
        for row in 0..N {
            for column in 0..=row {
                equations.matrix[row][column] = dot(columns[row], columns[column]);
            }
            equations.right[row] = dot(columns[row], wanted);
        }
        (equations, dot(wanted, wanted))
    }

    /// Multiplies the weight of all that has been observed.
    pub fn scale(&mut self, factor: f32) {
        self.matrix.as_flattened_mut().iter_mut().chain(&mut self.right).for_each(|value| *value *= factor);
    }

    /// Adds that a sum of unknowns, each with its factor, is `value` with the standard deviation `spread`.
    pub fn observe(&mut self, terms: &[(usize, f32)], value: f32, spread: f32) {
        for &(row, factor) in terms {
            let weight = factor / (spread * spread);
            terms.iter().for_each(|&(column, other)| self.matrix[row][column] += weight * other);
            self.right[row] += weight * value;
        }
    }

    /// The unknowns and the variance of the last, unless the equations leave some open.
    pub fn solve(self) -> Option<([f32; N], f32)> {
        let Self { mut matrix, right: mut found } = self;
        for pivot in 0..N {
            let inverse = Some(matrix[pivot][pivot]).filter(|&it| it > 0.0)?.recip();
            let column: [f32; N] = std::array::from_fn(|row| matrix[row][pivot]);
            for row in pivot + 1..N {
                let factor = column[row] * inverse;
                (pivot + 1..=row).for_each(|at| matrix[row][at] -= factor * column[at]);
                found[row] -= factor * found[pivot];
            }
        }
        for pivot in (0..N).rev() {
            let known: f32 = (pivot + 1..N).map(|row| matrix[row][pivot] * found[row]).sum();
            found[pivot] = (found[pivot] - known) / matrix[pivot][pivot];
        }
        found.iter().all(|it| it.is_finite()).then(|| (found, matrix[N - 1][N - 1].recip()))
    }
}

#[inline(always)]
fn dot(one: &[f32], other: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    for (one, other) in one.as_chunks::<8>().0.iter().zip(other.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += one[lane] * other[lane];
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_found_with_the_variance_of_its_slope_and_a_prior_draws_it() {
        let places: [f32; 8] = std::array::from_fn(|at| at as f32);
        let (mut equations, _) = NormalEquations::of([&[1.0; 8], &places], &places.map(|at| 3.0 + 2.0 * at));
        let ([level, slope], variance) = equations.solve().unwrap();
        assert!((level - 3.0).abs() < 1e-4 && (slope - 2.0).abs() < 1e-4 && (variance * 42.0 - 1.0).abs() < 1e-4);
        equations.observe(&[(1, 1.0)], 0.0, variance.sqrt());
        assert!((equations.solve().unwrap().0[1] - 1.0).abs() < 1e-4);
        assert!(NormalEquations::of([&[1.0; 8], &[2.0; 8]], &places).0.solve().is_none());
    }
}
