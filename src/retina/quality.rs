//! Whether a picture of an eye is fit for measuring, and if not, why.

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use crate::geometry::polyline::tangent;
use crate::geometry::{Circle, Pixels, Plane, quantile};
use crate::options::Polarity;
use crate::picture::Samples;
use crate::tracking::Inspector;
use crate::vessels::Graph;

/// The area of a round 45° field, in square units.
const WHOLE_FIELD: f32 = 229_000.0;

/// How far the picture is fit for measuring.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Quality {
    pub grade: Grade,
    /// Any of `blurred`, `dark`, `glare`, `disc-not-in-view`, `small-field`, `few-vessels`, `zone-b-cut` and
    /// `loose-numbers`.
    pub reasons: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Grade {
    Good,
    /// The numbers may be somewhat off.
    Usable,
    /// The numbers are not to be trusted.
    Poor,
}

/// What the picture itself is like, in the `field` of one eye, and its sharpness if it has vessels.
pub(super) fn assess(
    field: &Plane<bool>,
    inspector: &Inspector,
    graph: &Graph,
    disc: Option<Circle>,
    unit: f32,
    tuning: &RetinaTuning,
) -> (Quality, Option<f32>) {
    let working = &inspector.map.working;
    let is_inverted = inspector.gauge.polarity == Polarity::Bright;
    let mut beside_disc = field.clone();
    disc.into_iter().for_each(|disc| beside_disc.stamp(disc.centre, 1.3 * disc.radius, false));
    let mut levels = working.brightness.within(&beside_disc);
    levels.iter_mut().filter(|_| is_inverted).for_each(|level| *level = 1.0 - *level);
    let clear = levels.iter().filter(|&&level| level < tuning.burnt_out).count() as f32 / levels.len().max(1) as f32;
    // Where the vessels are bright, the background is dark by nature.
    let level = quantile(&mut levels, if is_inverted { 0.97 } else { 0.5 });
    // Low levels in 16 bits are only a smaller unit; in 8 bits they have lost their shades.
    let level = if matches!(inspector.gauge.picture.samples, Samples::Eight(_)) { level / working.gain } else { level };

    let lines = graph.segments.iter().map(|segment| &segment.line).filter(|line| field.nearest(line.poses[0].at));
    let mut sharpnesses = Vec::new();
    for line in lines {
        for (index, run) in line.poses.chunks_exact(12).enumerate() {
            let depth = |side: f32| {
                let at = |(offset, pose): (usize, &crate::geometry::polyline::Pose)| {
                    let across = tangent(&line.poses, 12 * index + offset, 4).across() * (side * unit);
                    let [left, here, right] =
                        [pose.at - across, pose.at, pose.at + across].map(|at| working.contrast.between(at));
                    0.5 * (left + right) - here
                };
                run.iter().enumerate().map(at).sum::<f32>()
            };
            sharpnesses.extend(
                Some(depth(tuning.sharpness_far))
                    .filter(|&far| far > 0.0)
                    .map(|far| depth(tuning.sharpness_near) / far),
            );
        }
    }
    // The thinnest vessels show the blur of the picture, whatever their own width.
    let sharpness = (!sharpnesses.is_empty()).then(|| quantile(&mut sharpnesses, 0.75));

    let size = field.count() as f32 / (WHOLE_FIELD * unit * unit);
    let quality = Quality { grade: Grade::Good, reasons: Vec::new() }
        .with("blurred", sharpness.unwrap_or(f32::MAX), [tuning.usable_sharpness, tuning.poor_sharpness])
        .with("dark", level, [tuning.usable_level, tuning.poor_level])
        .with("glare", clear, [tuning.usable_clear, tuning.poor_clear])
        .with("small-field", size, [tuning.usable_field, tuning.poor_field]);
    (quality, sharpness)
}

impl Quality {
    /// With one more fault, if `value` is below the least that is good or the least that is usable.
    pub(super) fn with(mut self, reason: &str, value: f32, [good, usable]: [f32; 2]) -> Self {
        if value < good {
            self.grade = self.grade.max(if value < usable { Grade::Poor } else { Grade::Usable });
            self.reasons.push(reason.into());
        }
        self
    }
}
