//! Resampling and smoothing of curves.

use super::{GridPoint, Kernel, angle_between};

/// A point of a curve and the direction in which the curve is heading there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pose {
    pub at: GridPoint,
    pub theta: f32,
}

pub(crate) fn length(curve: &[Pose]) -> f32 {
    curve.windows(2).map(|pair| pair[0].at.distance(pair[1].at)).sum()
}

/// The same curve with evenly spaced vertices at most `spacing` apart. It keeps both ends, so it has two at least.
pub(crate) fn resample(curve: &[Pose], spacing: f32) -> Vec<Pose> {
    let (Some(&first), Some(&last)) = (curve.first(), curve.last()) else { return Vec::new() };
    let length = length(curve);
    let pieces = ((length / spacing).ceil() as usize).max(1);
    let (mut even, mut travelled) = (vec![first], 0.0);
    for pair in curve.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let step = from.at.distance(to.at);
        while even.len() < pieces {
            let ahead = even.len() as f32 * length / pieces as f32 - travelled;
            if ahead >= step {
                break;
            }
            let share = ahead / step.max(f32::MIN_POSITIVE);
            let theta = from.theta + share * angle_between(from.theta, to.theta);
            even.push(Pose { at: from.at + (to.at - from.at) * share, theta });
        }
        travelled += step;
    }
    even.push(last);
    even
}

/// Removes the lattice's ripple from an evenly spaced curve, and leaves its ends where they are.
///
/// What a Gaussian takes away is smoothed and put back, because a Gaussian alone shortens every bend.
pub(crate) fn smooth(curve: &mut [Pose], sigma: f32) {
    let kernel = Kernel::gaussian(sigma);
    let points: Vec<GridPoint> = curve.iter().map(|pose| pose.at).collect();
    let once = convolve(&points, &kernel);
    let twice = convolve(&once, &kernel);
    for index in 1..curve.len().saturating_sub(1) {
        curve[index].at = once[index] * 2.0 - twice[index];
    }
}

/// Beyond each end the curve is continued by its reflection through that end.
fn convolve(points: &[GridPoint], kernel: &Kernel) -> Vec<GridPoint> {
    let (last, radius) = (points.len() as isize - 1, kernel.radius() as isize);
    if last <= radius {
        return points.to_vec();
    }
    let continued = |index: isize| {
        let end = index.clamp(0, last);
        points[end as usize] * 2.0 - points[(2 * end - index) as usize]
    };
    let padded: Vec<GridPoint> = (-radius..=last + radius).map(continued).collect();
    let sum = |window: &[GridPoint]| {
        window.iter().zip(&kernel.0).fold(GridPoint::default(), |sum, (&at, &tap)| sum + at * tap)
    };
    padded.windows(kernel.0.len()).map(sum).collect()
}

/// The unit vector along the chord from `reach` vertices before `index` to as many after it.
pub(crate) fn tangent(curve: &[Pose], index: usize, reach: usize) -> GridPoint {
    let chord = curve[(index + reach).min(curve.len() - 1)].at - curve[index.saturating_sub(reach)].at;
    if chord.length() > 0.25 { chord.unit() } else { GridPoint::heading(curve[index].theta) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_point_becomes_two() {
        let pose = Pose { at: GridPoint::new(1.0, 2.0), theta: 0.0 };
        assert_eq!(resample(&[pose], 1.0), [pose, pose]);
    }

    #[test]
    fn smoothing_does_not_shrink_a_bend() {
        let arc = |step| Pose { at: GridPoint::heading(step as f32 / 10.0) * 10.0, theta: 0.0 };
        let mut curve: Vec<Pose> = (0..50).map(arc).collect();
        smooth(&mut curve, 2.0);
        assert!((curve[25].at.length() - 10.0).abs() < 0.01);
    }
}
