//! The measurements of one line.

use serde::{Deserialize, Serialize};

use super::Line;
use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{Frame, ImagePoint};
use crate::picture::Spacing;

/// The vertices to each side over which the direction is taken for curvature.
const CURVATURE_REACH: usize = 4;

/// Declares a struct whose members are all optional, and left out when they have no value.
macro_rules! sparse {
    ($(#[$about:meta])* struct $name:ident { $($(#[$doc:meta])* $member:ident: $kind:ty,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
        pub(crate) struct $name {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $member: Option<$kind>,)+
        }
    };
}

pub(crate) use sparse;

sparse! {
    /// Flat numbers. One that cannot be worked out is left out, and millimetres need the pixel spacing.
    struct Measurements {
        length_px: f64,
        /// The length over the distance between the ends.
        arc_chord_ratio: f64,
        /// In radians per image pixel.
        mean_abs_curvature: f64,
        mean_width_px: f64,
        length_mm: f64,
        mean_width_mm: f64,
        /// At a bifurcation, the angle between its two branches.
        branching_angle_deg: f64,
        /// For a tree, the mean over its bifurcations.
        mean_branching_angle_deg: f64,
    }
}

impl Line {
    pub fn measure(&self, frame: Frame, spacing: Option<Spacing>) -> Measurements {
        let (curve, points, widths) = (&self.poses, self.points(frame), &self.widths);
        let gap = |a: &ImagePoint, b: &ImagePoint, size: Spacing| {
            (((b.x - a.x) * size.x).powi(2) + ((b.y - a.y) * size.y).powi(2)).sqrt()
        };
        let length_in = |size| points.windows(2).map(|pair| gap(&pair[0], &pair[1], size)).sum::<f64>();
        // A width is across the vessel, and unequal spacing turns what is across.
        let width_in = |size: Spacing| {
            let scaled = |(index, width): (usize, &Option<f32>)| {
                let along = tangent(curve, index, CURVATURE_REACH);
                let stretch = ((f64::from(along.x) * size.x).powi(2) + (f64::from(along.y) * size.y).powi(2)).sqrt();
                Some(f64::from((*width)?) * size.x * size.y / stretch)
            };
            let (sum, count) = widths
                .iter()
                .enumerate()
                .filter_map(scaled)
                .fold((0.0, 0.0), |(sum, count), width| (sum + width, count + 1.0));
            sum / count
        };
        let pixel = Spacing { x: 1.0, y: 1.0 };
        let (length, chord) =
            (length_in(pixel), points.first().zip(points.last()).map_or(0.0, |(a, b)| gap(a, b, pixel)));
        let finite = |value: f64, decimals| {
            value.is_finite().then(|| rounded(value, decimals)).filter(|value| value.is_finite())
        };
        Measurements {
            length_px: finite(length, 2),
            arc_chord_ratio: finite(length / chord, 4).filter(|_| chord >= 0.01),
            mean_abs_curvature: finite(turning_per_step(curve) * (curve.len() - 1) as f64 / length, 6),
            mean_width_px: finite(width_in(pixel), 2),
            length_mm: spacing.and_then(|size| finite(length_in(size), 5)),
            mean_width_mm: spacing.and_then(|size| finite(width_in(size), 5)),
            ..Measurements::default()
        }
    }
}

/// The mean size of the turn between successive chords, per vertex. Chords keep the lattice's ripple out of it.
fn turning_per_step(curve: &[Pose]) -> f64 {
    let span = (2 * CURVATURE_REACH).min((curve.len() - 1) / 2);
    if span == 0 {
        return 0.0;
    }
    let turn = |window: &[Pose]| {
        let (before, after) = (window[span].at - window[0].at, window[2 * span].at - window[span].at);
        f64::from(before.across().dot(after).atan2(before.dot(after)).abs())
    };
    curve.windows(2 * span + 1).map(turn).sum::<f64>() / ((curve.len() - 2 * span) * span) as f64
}

pub(crate) fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    let factor = 10f64.powi(decimals);
    // Adding zero turns a negative zero into a plain one.
    (value.into() * factor).round() / factor + 0.0
}
