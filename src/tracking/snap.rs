//! Moving a click onto the vessel that was meant.

use super::centring::centre_point;
use super::tracer::Tracer;
use crate::geometry::polyline::Pose;
use crate::geometry::{GridPoint, line_angle_between};

/// The faintest crest that draws a click, as a share of the threshold for a vessel.
const FAINTEST: f32 = 0.1;
/// A crest draws no harder for being stronger than this many times that threshold.
const ENOUGH: f32 = 2.0;
/// Its pull falls to 1/e at this share of the radius.
const SPREAD: f32 = 0.65;

pub(super) struct Snapped {
    /// Where the cost is least, and so where a front starts or ends. A pixel aside would cost more than a long detour.
    pub crest: GridPoint,
    /// Midway between the walls, where the line ends.
    pub middle: GridPoint,
}

/// The best vessel within `radius` working pixels of a point, if there is any.
///
/// Nearness counts beside strength, so that a click on a thin vessel is not drawn to a thick one next to it. The
/// point moves only across the vessel, and with a direction only onto a vessel that runs about that way.
pub(super) fn snap(tracer: &Tracer, point: GridPoint, theta: Option<f32>, radius: f32) -> Option<Snapped> {
    let (map, lines, grid) = (tracer.map, &tracer.map.evidence, tracer.settings.grid);
    let least = FAINTEST * map.threshold;
    let crests = lines.peak.disc(point, radius + 1.0).flat_map(|(x, y)| lines.crests(x, y, least));
    let candidates = crests.filter_map(|crest| {
        let direction = grid.theta(crest.node.k);
        let along = GridPoint::heading(direction);
        let moved = crest.at + along * (point - crest.at).dot(along).clamp(-0.75, 0.75);
        let aligned = theta.is_none_or(|theta| line_angle_between(theta, direction).abs() < 0.6 + grid.step() / 2.0);
        let gap = moved.distance(point) / radius;
        let pull = (crest.strength / map.threshold).min(ENOUGH).powi(2) * (-(gap / SPREAD).powi(2)).exp();
        (aligned && gap <= 1.0 && grid.contains(moved)).then_some((Pose { at: moved, theta: direction }, pull))
    });
    let (best, _) = candidates.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (along, middle) = (GridPoint::heading(best.theta), centre_point(tracer, best));
    let middle = Some(middle + along * (point - middle).dot(along))
        .filter(|&at| at.distance(point) <= radius && grid.contains(at));
    Some(Snapped { crest: best.at, middle: middle.unwrap_or(best.at) })
}
