//! Moving a click onto the vessel that was meant.

use super::Inspector;
use crate::geometry::Pixels;
use crate::geometry::polyline::Pose;
use crate::geometry::{GridPoint, ImagePoint, line_angle_between};
use crate::marching::Site;
use crate::options::Point;

/// A request's point on the grid, after snapping.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    /// Where a line ends. A point that did not move keeps all its digits.
    pub image: ImagePoint,
    pub at: GridPoint,
    pub site: Site,
}

#[derive(Clone, Copy)]
pub(crate) struct Snapper<'a> {
    pub inspector: Inspector<'a>,
    /// In image pixels; 0 is off.
    pub radius: f32,
}

impl Snapper<'_> {
    pub fn anchor(&self, point: Point) -> Anchor {
        let (frame, grid) = (self.inspector.gauge.frame, self.inspector.map.lines.grid);
        let (given, radius) = (frame.to_grid(point.position()), self.radius / frame.pixel_size());
        let theta = point.theta().map(|theta| frame.direction_on_grid(theta));
        // Farther than this is another vessel, whatever was asked for, and the search grows with the square.
        let snapped = (radius > 0.0).then(|| snap(&self.inspector, given, theta, radius.min(64.0))).flatten();
        let Snapped { crest, middle: at } = snapped.unwrap_or(Snapped { crest: given, middle: given });
        let (x, y) = grid.pixel(crest);
        let image = if at == given { point.position() } else { frame.to_image(at) };
        Anchor { image, at, site: Site { x, y, k: theta.map(|theta| grid.direction(theta)) } }
    }
}

struct Snapped {
    /// Where the cost is least, and so where a front starts or ends. A pixel aside would cost more than a long detour.
    crest: GridPoint,
    /// Midway between the walls, where the line ends.
    middle: GridPoint,
}

/// The best vessel within `radius` working pixels of a point, if there is any.
///
/// Nearness counts beside strength, so that a click on a thin vessel is not drawn to a thick one next to it. The
/// point moves only across the vessel, and with a direction only onto a vessel that runs about that way.
fn snap(inspector: &Inspector, point: GridPoint, theta: Option<f32>, radius: f32) -> Option<Snapped> {
    let Inspector { map, tuning, .. } = *inspector;
    let (lines, grid) = (&map.evidence, map.evidence.grid);
    let least = tuning.snap_faintest * map.threshold;
    let crests = lines.peak.around(point, radius + 1.0).flat_map(|(x, y)| lines.crests(x, y, least));
    let candidates = crests.filter_map(|crest| {
        let direction = grid.theta(crest.node.k);
        let along = GridPoint::heading(direction);
        let moved = crest.at + along * (point - crest.at).dot(along).clamp(-0.75, 0.75);
        let aligned = theta.is_none_or(|theta| line_angle_between(theta, direction).abs() < 0.6 + grid.step() / 2.0);
        let gap = moved.distance(point) / radius;
        let pull = (crest.strength / map.threshold).min(tuning.snap_enough).powi(2)
            * (-(gap / tuning.snap_spread).powi(2)).exp();
        (aligned && gap <= 1.0 && grid.contains(moved)).then_some((Pose { at: moved, theta: direction }, pull))
    });
    let (best, _) = candidates.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (along, middle) = (GridPoint::heading(best.theta), inspector.centre_point(best));
    let middle = Some(middle + along * (point - middle).dot(along))
        .filter(|&at| at.distance(point) <= radius && grid.contains(at));
    Some(Snapped { crest: best.at, middle: middle.unwrap_or(best.at) })
}
