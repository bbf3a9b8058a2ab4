//! What is reported of a curve: direction, width and support, and the measurements made from them.

use super::answer::rounded;
use super::tracer::Tracer;
use super::width::widths;
use super::{Feature, Measurements, Properties, Status};
use crate::Spacing;
use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{ImagePoint, angle_between};

/// A track with less of its length than this on a vessel is weak.
const WEAK: f32 = 0.7;
/// So is one with this many vertices in a row that are on no vessel on average, however long the rest is.
const WEAK_GAP: usize = 25;
/// The vertices to each side over which V is averaged, so that a grain of noise is no vessel and a speck is no gap.
const SUPPORT_REACH: usize = 4;
/// The vertices to each side over which the direction is taken for curvature.
const CURVATURE_REACH: usize = 4;

/// A curve as a Feature with `properties` and all that can be measured. `ends` replaces its first and last vertex.
pub(super) fn describe(
    tracer: &Tracer,
    curve: &[Pose],
    ends: Option<[ImagePoint; 2]>,
    properties: Properties,
) -> Feature {
    let frame = tracer.settings.frame;
    let mut points: Vec<ImagePoint> = curve.iter().map(|pose| frame.to_image(pose.at)).collect();
    if let (Some([start, end]), [first, .., last]) = (ends, points.as_mut_slice()) {
        (*first, *last) = (start, end);
    }
    let (strengths, least) = (tracer.map.evidence.along(curve), tracer.map.threshold);
    let on_vessel = on_vessel(&strengths, least);
    let support = on_vessel.iter().filter(|&&on| on).count() as f32 / curve.len().max(1) as f32;
    let has_gap = strengths.windows(WEAK_GAP).any(|row| row.iter().sum::<f32>() < least * WEAK_GAP as f32);
    let widths: Vec<Option<f32>> =
        widths(tracer, curve).into_iter().zip(on_vessel).map(|(width, on)| width.filter(|_| on)).collect();
    let properties = Properties {
        status: Some(if support < WEAK || has_gap { Status::Weak } else { Status::Ok }),
        support: Some(rounded(support, 3)),
        theta: Some(
            curve
                .iter()
                .map(|pose| (f64::from(angle_between(0.0, pose.theta)) * 1000.0).trunc() / 1000.0 + 0.0)
                .collect(),
        ),
        width: Some(widths.iter().map(|width| width.map(|width| rounded(width, 2))).collect()),
        measurements: Some(measure(curve, &points, &widths, tracer.scene.picture.spacing)),
        ..properties
    };
    Feature::line(&points, properties)
}

fn on_vessel(strengths: &[f32], least: f32) -> Vec<bool> {
    let around =
        |index: usize| &strengths[index.saturating_sub(SUPPORT_REACH)..strengths.len().min(index + SUPPORT_REACH + 1)];
    (0..strengths.len()).map(around).map(|near| near.iter().sum::<f32>() >= least * near.len() as f32).collect()
}

fn measure(curve: &[Pose], points: &[ImagePoint], widths: &[Option<f32>], spacing: Option<Spacing>) -> Measurements {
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
    let (length, chord) = (length_in(pixel), points.first().zip(points.last()).map_or(0.0, |(a, b)| gap(a, b, pixel)));
    let finite =
        |value: f64, decimals| value.is_finite().then(|| rounded(value, decimals)).filter(|value| value.is_finite());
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
