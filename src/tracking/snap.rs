//! Moving a click onto the vessel that was meant.

use super::centring::centre_point;
use super::tracer::Tracer;
use crate::geometry::polyline::Pose;
use crate::geometry::{GridPoint, line_angle_between};

/// The faintest crest that draws a click, as a share of the threshold for a vessel.
const FAINTEST: f32 = 0.6;
/// The strength that a crest at the full radius loses.
const NEARNESS: f32 = 0.8;
/// A point this near to the crest of a vessel, in working pixels, is on that vessel whatever runs beside it.
const ON_CREST: f32 = 1.2;

/// The middle of the best vessel within `radius` working pixels of a point, or the point itself if there is none.
///
/// Nearness counts beside strength, so that a click on a thin vessel is not drawn to a thick one next to it. The
/// point moves only across the vessel, and with a direction only onto a vessel that runs about that way.
pub(super) fn snap(tracer: &Tracer, point: GridPoint, theta: Option<f32>, radius: f32) -> GridPoint {
    let (map, lines, grid) = (tracer.map, &tracer.map.evidence, tracer.settings.grid);
    let least = FAINTEST * map.threshold;
    let crests = lines.peak.disc(point, radius + 1.0).flat_map(|(x, y)| lines.crests(x, y, least));
    let candidates = crests.filter_map(|crest| {
        let direction = grid.theta(crest.node.k);
        let along = GridPoint::heading(direction);
        let moved = crest.at + along * (point - crest.at).dot(along).clamp(-0.75, 0.75);
        let aligned = theta.is_none_or(|theta| line_angle_between(theta, direction).abs() < 0.6 + grid.step() / 2.0);
        let gap = moved.distance(point) / radius;
        let hit = crest.strength >= map.threshold && moved.distance(point) <= ON_CREST;
        (aligned && gap <= 1.0 && grid.contains(moved))
            .then_some((Pose { at: moved, theta: direction }, crest.strength - NEARNESS * gap + f32::from(hit)))
    });
    let Some((best, _)) = candidates.max_by(|a, b| a.1.total_cmp(&b.1)) else { return point };
    let middle = centre_point(tracer, best);
    if middle.distance(point) <= radius && grid.contains(middle) { middle } else { best.at }
}
