//! Cuts from a tracked line what is no part of the vessel.

use crate::geometry::Pixels;
use crate::geometry::Plane;
use crate::geometry::polyline::{Pose, tangent};
use crate::tracking::TrackingTuning;

/// The number of vertices before a line doubles back on itself, if it does.
pub(super) fn before_doubling_back(curve: &[Pose], tuning: &TrackingTuning) -> Option<usize> {
    let apart = tuning.trimming_apart as usize;
    let doubles = |&index: &usize| {
        curve[index].at.distance(curve[index + apart].at) < 4.0
            && tangent(curve, index, 2).dot(tangent(curve, index + apart, 2)) < -0.7
    };
    (0..curve.len().saturating_sub(apart)).find(doubles).map(|index| index + apart / 2)
}

/// The number of vertices before a line runs off the end of its vessel. A wavelet answers a little way beyond it.
pub(super) fn before_overshoot(curve: &[Pose], contrast: &Plane, tuning: &TrackingTuning) -> usize {
    let apart = tuning.trimming_apart as usize;
    let depth = |index: usize| {
        let (at, across) = (curve[index].at, tangent(curve, index, 3).across() * 5.0);
        0.5 * (contrast.nearest(at + across) + contrast.nearest(at - across)) - contrast.nearest(at)
    };
    let holds = |&index: &usize| {
        let recent = (index.saturating_sub(apart)..=index).map(depth).fold(0.0, f32::max);
        (index.saturating_sub(2)..=index).map(depth).sum::<f32>() > 3.0 * tuning.faded * recent
    };
    let farthest = curve.len().saturating_sub(apart);
    (farthest..curve.len()).rfind(holds).map_or(farthest, |index| index + 1)
}
