//! How much more a stretch winds: arc over chord, less 1, between the same places in both pictures.

use super::ComparisonTuning;
use super::change::Change;
use super::matching::Stretch;
use super::sight::{Spot, Vessel};
use crate::geometry::polyline::{self, Pose};

/// `before` lies in the second picture, so that neither a tilt nor a curved retina is taken for a change.
pub(super) fn winding(stretch: &Stretch, before: &Vessel, after: &Vessel, tuning: &ComparisonTuning) -> Option<Change> {
    let (own, range) = (&after.spots[stretch.spots.clone()], stretch.partner_range());
    let window = tuning.window as usize;
    let pace = range.len() as f32 / own.len() as f32;
    let earlier = Path::of(&before.spots[range.clone()], pace * tuning.path_smoothing);
    let later = Path::of(own, tuning.path_smoothing);
    let root = |excess: f32| (excess + tuning.least_excess).sqrt();
    let roots = (0..own.len().checked_sub(window)?).map(|first| {
        let [from, to] =
            [first, first + window].map(|it| stretch.partners[it].clamp(range.start, range.end - 1) - range.start);
        [root(earlier.excess(from, to)), root(later.excess(first, first + window))]
    });
    let [earlier, later] = roots.fold([0.0; 2], |sums, it| [sums[0] + it[0], sums[1] + it[1]]);
    let (count, calibre) =
        ((own.len() - window) as f32, own.iter().map(|it| it.calibre).sum::<f32>() / own.len() as f32);
    let spread = tuning.root_error * (1.0 + tuning.thin_error / calibre) * (window as f32 / own.len() as f32).sqrt();
    let change =
        Change { value: 2.0 * (later / earlier).ln(), variance: (4.0 * count * spread / (earlier + later)).powi(2) };
    Some(change).filter(|it| it.value.is_finite() && it.variance.is_finite())
}

/// A smoothed curve, with the length up to each vertex.
struct Path(Vec<Pose>, Vec<f32>);

impl Path {
    fn of(spots: &[Spot], smoothing: f32) -> Self {
        let mut poses: Vec<Pose> = spots.iter().map(|it| Pose { at: it.at, theta: 0.0 }).collect();
        polyline::smooth(&mut poses, smoothing);
        let steps = poses.windows(2).scan(0.0, |sum, two| {
            *sum += two[0].at.distance(two[1].at);
            Some(*sum)
        });
        let along = [0.0].into_iter().chain(steps).collect();
        Self(poses, along)
    }

    fn excess(&self, from: usize, to: usize) -> f32 {
        (self.1[to] - self.1[from]).abs() / self.0[from].at.distance(self.0[to].at) - 1.0
    }
}
