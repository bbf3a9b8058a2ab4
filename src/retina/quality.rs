//! Whether a picture of an eye is fit for measuring, and if not, why.

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use crate::geometry::polyline::tangent;
use crate::geometry::{Circle, GridPoint, NewPlane, Pixels, Plane, quantile};
use crate::options::Polarity;
use crate::picture::{Samples, Working};
use crate::tracking::Inspector;
use crate::vessels::Graph;

/// The area of a round 45° field, in square units.
const WHOLE_FIELD: f32 = 229_000.0;

pub(super) const NO_DISC: &str = "disc-not-in-view";

/// How far the picture is fit for measuring.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Quality {
    pub grade: Grade,
    /// Any of `blurred`, `dark`, `glare`, `disc-not-in-view`, `small-field` and `few-vessels`.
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

/// The field of view of one eye.
pub(super) struct Field(Plane<bool>);

impl Field {
    pub fn of(working: &Working, owns: impl Fn(GridPoint) -> bool) -> Self {
        let (height, width) = working.inside.dim();
        Self(Plane::from_fn(width, height, |x, y| working.inside.at(x, y) && owns(GridPoint::of_pixel(x, y))))
    }

    pub fn area(&self) -> f32 {
        self.0.count() as f32
    }
}

pub(super) fn assess(
    field: &Field,
    inspector: &Inspector,
    graph: &Graph,
    disc: Option<Circle>,
    unit: f32,
    tuning: &RetinaTuning,
) -> Quality {
    let working = &inspector.map.working;
    let is_inverted = inspector.gauge.polarity == Polarity::Bright;
    let mut beside_disc = field.0.clone();
    disc.into_iter().for_each(|disc| beside_disc.stamp(disc.centre, 1.3 * disc.radius, false));
    let mut levels = working.brightness.within(&beside_disc);
    levels.iter_mut().filter(|_| is_inverted).for_each(|level| *level = 1.0 - *level);
    let clear = levels.iter().filter(|&&level| level < tuning.burnt_out).count() as f32 / levels.len().max(1) as f32;
    // Where the vessels are bright, the background is dark by nature.
    let level = quantile(&mut levels, if is_inverted { 0.97 } else { 0.5 });
    // Low levels in 16 bits are only a smaller unit; in 8 bits they have lost their shades.
    let level = if matches!(inspector.gauge.picture.samples, Samples::Eight(_)) { level / working.gain } else { level };

    let lines = graph.segments.iter().map(|segment| &segment.line).filter(|line| field.0.nearest(line.poses[0].at));
    let (mut length, mut sharpnesses) = (0.0, Vec::new());
    for line in lines {
        length += line.length();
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
    let sharpness = if sharpnesses.is_empty() { f32::MAX } else { quantile(&mut sharpnesses, 0.75) };

    let faults = [
        ("blurred", sharpness, [tuning.usable_sharpness, tuning.poor_sharpness]),
        ("dark", level, [tuning.usable_level, tuning.poor_level]),
        ("glare", clear, [tuning.usable_clear, tuning.poor_clear]),
        (NO_DISC, f32::from(disc.is_some()), [0.5, 0.0]),
        ("small-field", field.area() / (WHOLE_FIELD * unit * unit), [tuning.usable_field, tuning.poor_field]),
        ("few-vessels", length * unit / field.area().max(1.0), [tuning.usable_length, tuning.poor_length]),
    ];
    let grade = |&(_, value, [usable, poor]): &(&str, f32, [f32; 2])| match value {
        _ if value < poor => Grade::Poor,
        _ if value < usable => Grade::Usable,
        _ => Grade::Good,
    };
    Quality {
        grade: faults.iter().map(grade).fold(Grade::Good, Grade::max),
        reasons: faults.iter().filter(|fault| grade(fault) != Grade::Good).map(|fault| fault.0.into()).collect(),
    }
}
