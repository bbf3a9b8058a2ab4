//! How sharply a line bends.

use super::row::{self, DIRECTION_REACH, Row};
use crate::geometry::polyline::Pose;
use crate::quantity::{Code, OWN, Quantity, unit};

pub(super) const MEAN: Row = Row {
    quantity: Quantity {
        name: "mean_abs_curvature",
        label: "Curvature",
        unit: unit::RADIANS_PER_PIXEL,
        decimals: 6,
        definition: "The mean turn, to either side, for each pixel of length. A tree has the mean by length.",
        reference: "Hart et al. (1999), Measurement and classification of retinal vascular tortuosity",
        code: Code("mean-curvature", OWN, "Mean absolute curvature"),
        headline: None,
    },
    measure: |it| Some(turning_per_step(&it.line.poses) * (it.line.poses.len() - 1) as f64 / it.length(it.pixel)),
    total: row::MEAN,
};

/// The mean size of the turn between successive chords, per vertex. Chords keep the lattice's ripple out of it.
fn turning_per_step(curve: &[Pose]) -> f64 {
    let span = (2 * DIRECTION_REACH).min((curve.len() - 1) / 2);
    if span == 0 {
        return 0.0;
    }
    let turn = |window: &[Pose]| {
        let (before, after) = (window[span].at - window[0].at, window[2 * span].at - window[span].at);
        f64::from(before.across().dot(after).atan2(before.dot(after)).abs())
    };
    curve.windows(2 * span + 1).map(turn).sum::<f64>() / ((curve.len() - 2 * span) * span) as f64
}
