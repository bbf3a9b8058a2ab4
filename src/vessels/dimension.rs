//! The fractal dimension of centrelines, by counting boxes.

use rayon::prelude::*;

use crate::geometry::GridPoint;

/// The sides of the boxes double this many times.
const DOUBLINGS: i32 = 5;
/// Each count is the mean over this many placings of the boxes, so that it hardly depends on where the picture starts.
const PLACINGS: usize = 4;

/// The slope of the logarithm of the count of boxes that hold a point, against that of their inverse side.
///
/// The points must be well under `smallest` apart. `None` if they do not spread over several of the largest boxes.
pub(crate) fn box_dimension(points: &[GridPoint], smallest: f32) -> Option<f32> {
    let count = |side: f32, placing: usize| {
        let (turn, shift) = (GridPoint::heading(0.39 * placing as f32), placing as f32 / PLACINGS as f32);
        let cell =
            |point: &GridPoint| [turn, turn.across()].map(|axis| (point.dot(axis) / side + shift).floor() as i32);
        let mut cells: Vec<_> = points.iter().map(cell).collect();
        cells.dedup();
        cells.sort_unstable();
        cells.dedup();
        cells.len() as f32
    };
    let mean_count =
        |doubling| (0..PLACINGS).map(|placing| count(smallest * 2f32.powi(doubling), placing)).sum::<f32>();
    let counts: Vec<f32> =
        (0..=DOUBLINGS).into_par_iter().map(|doubling| mean_count(doubling) / PLACINGS as f32).collect();
    let steps = || (0..=DOUBLINGS).map(|doubling| DOUBLINGS as f32 / 2.0 - doubling as f32);
    let slope = steps().zip(&counts).map(|(step, count)| step * count.log2()).sum::<f32>()
        / steps().map(|step| step * step).sum::<f32>();
    (counts[DOUBLINGS as usize] >= 4.0).then_some(slope)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_one_dimension_an_area_two_and_a_speck_none() {
        let line: Vec<_> = (0..20_000).map(|step| GridPoint::heading(0.2) * (step as f32 / 8.0)).collect();
        let area: Vec<_> = (0..250_000).map(|at| GridPoint::of_pixel(at % 500, at / 500) * 2.0).collect();
        assert!((box_dimension(&line, 2.0).unwrap() - 1.0).abs() < 0.02);
        assert!((box_dimension(&area, 4.0).unwrap() - 2.0).abs() < 0.1);
        assert_eq!(box_dimension(&line[..40], 2.0), None);
    }
}
