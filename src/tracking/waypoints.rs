//! A track through waypoints. A waypoint says which vessel is meant, so the track does not leave that vessel to touch it.

use super::Tracker;
use super::router::Path;
use super::snap::Anchor;
use crate::Error;
use crate::geometry::polyline::Pose;
use crate::options::Point;

impl Tracker<'_> {
    /// Each leg is found alone: a waypoint corrects a track, so the way the last leg arrived must not bind the next.
    pub(super) fn through(&self, stops: &[Anchor]) -> Result<Option<Path>, Error> {
        let (mut from, mut legs) = (stops[0], Vec::<Path>::new());
        for index in 1..stops.len() {
            let Some(mut next) = self.leg(stops[index - 1], stops[index])? else { return Ok(None) };
            let mut start = stops[index - 1];
            if let Some(last) = legs.last()
                && let Some(([before, after], past)) = self.way_past_spur(start, &last.poses, &next.poses)?
                && let Some((arriving, leaving)) = self.leg(from, before)?.zip(self.leg(after, stops[index])?)
                && arriving.poses.len() + past.poses.len() + leaving.poses.len() < last.poses.len() + next.poses.len()
            {
                legs.pop();
                legs.extend([arriving, past]);
                (start, next) = (after, leaving);
            }
            from = start;
            legs.push(next);
            self.stage(0.4, 0.9)(index as f32 / stops.len() as f32);
        }
        let mut whole = Path { source: 0, distance: 0.0, poses: Vec::new() };
        for (index, leg) in legs.iter().enumerate() {
            whole.distance += leg.distance;
            whole.poses.extend(&leg.poses[usize::from(index > 0)..]);
        }
        Ok(Some(whole))
    }

    fn leg(&self, from: Anchor, to: Anchor) -> Result<Option<Path>, Error> {
        Ok(self.paths(&[from], &[to], &|_| ())?.pop().flatten())
    }

    /// If the legs make a short trip to a waypoint and back, over bare ground or along a twig: a place on each, and the
    /// plain way between those. A waypoint that has a direction, or may not be snapped, is meant as it stands.
    fn way_past_spur(
        &self,
        waypoint: Anchor,
        arriving: &[Pose],
        leaving: &[Pose],
    ) -> Result<Option<([Anchor; 2], Path)>, Error> {
        let (map, tuning) = (self.inspector.map, self.inspector.tuning);
        let reach = |leg: &[Pose]| (tuning.longest_spur as usize).min(leg.len() * 3 / 4);
        let (there, back) = (&arriving[arriving.len() - reach(arriving)..], &leaving[..reach(leaving)]);
        let is_on = |line: &[Pose], pose: &Pose| line.iter().any(|it| it.at.distance(pose.at) < tuning.spur_gap);
        let may_move = self.snapper.radius > 0.0 && waypoint.site.k.is_none() && map.saturates;
        let ends = there.first().zip(back.last()).filter(|&(start, end)| !is_on(back, start) && !is_on(there, end));
        let Some((start, end)) = ends.filter(|_| may_move) else { return Ok(None) };
        let ends = [start, end].map(|pose| {
            let at = self.inspector.gauge.frame.to_image(pose.at);
            self.snapper.anchor(Point::Free([at.x, at.y]))
        });
        let Some(past) = self.leg(ends[0], ends[1])? else { return Ok(None) };

        // A vessel's own bend is on the vessel, and its two arms are apart.
        let is_bare = |pose: &Pose| {
            let (x, y) = map.evidence.grid.pixel(pose.at);
            map.evidence.peak[[y, x]] < map.threshold
        };
        let with_other = there.iter().map(|pose| (pose, back)).chain(back.iter().map(|pose| (pose, there)));
        let trip: Vec<_> = with_other.filter(|(pose, _)| !is_on(&past.poses, pose)).collect();
        let idle = trip.iter().filter(|(pose, other)| is_bare(pose) || is_on(other, pose)).count();
        let skipped = past.poses.iter().filter(|pose| !is_on(there, pose) && !is_on(back, pose)).count();
        let is_spur = 2 * idle > trip.len() && trip.len() as f32 > tuning.spur_detour * skipped as f32;
        Ok(is_spur.then_some((ends, past)))
    }
}
