//! What bifurcations change in V: the likelier one is, the cheaper every direction is there, so a track can turn.
//!
//! A yes or no for each would not do. One that is missed would close its branch, and send the track a long way round.

use super::arms::Meeting;
use super::junctions::Opinion;
use super::line_map::FULL;
use super::{CostTuning, LineMap};
use crate::geometry::Pixels;
use crate::geometry::{GridPoint, Plane};

/// For each pixel, the least that V is in any direction.
#[derive(Clone)]
pub(crate) struct Turning(pub(super) Plane<u16>);

impl Turning {
    pub(super) fn nowhere(lines: &LineMap) -> Self {
        Self(lines.peak.mapv(|_| 0))
    }

    /// With the network's opinion.
    pub(super) fn aided(lines: &LineMap, meetings: &[Meeting], opinion: &Opinion, tuning: &CostTuning) -> Self {
        let by_opinion = |peak: f32, divides: f32| {
            if divides > 0.0 { (FULL * peak * divides * tuning.turning_by_opinion) as u16 } else { 0 }
        };
        let mut least = lines.peak.zip(&opinion.bifurcation, by_opinion);
        for meeting @ &Meeting { x, y, .. } in meetings {
            let sure = FULL * lines.peak.at(x, y) * opinion.bifurcation.at(x, y);
            least[[y, x]] = (sure * (tuning.turning_by_opinion + tuning.turning_by_both * branch(meeting))) as u16;
        }
        Self(least)
    }

    /// By arms alone.
    pub(super) fn unaided(lines: &LineMap, meetings: &[Meeting], tuning: &CostTuning) -> Self {
        let Self(mut least) = Self::nowhere(lines);
        for meeting @ &Meeting { x, y, .. } in meetings {
            let likelihood = tuning.turning_by_branch * branch(meeting).powf(tuning.turning_branch_power);
            least[[y, x]] = (FULL * lines.peak.at(x, y) * likelihood) as u16;
        }
        Self(least)
    }

    /// The same, corrected by known junctions. Each bifurcation is within `radius` of its point.
    pub(super) fn knowing(
        mut self,
        bifurcations: &[GridPoint],
        radius: f32,
        crossings: &[GridPoint],
        tuning: &CostTuning,
    ) -> Self {
        for (points, radius, least) in
            [(crossings, tuning.closed_radius, 0.0), (bifurcations, radius, tuning.known_turning)]
        {
            points.iter().for_each(|&at| self.0.stamp(at, radius, (least * FULL) as u16));
        }
        self
    }
}

/// A third arm is a branch as far as no fourth carries it on.
fn branch(meeting: &Meeting) -> f32 {
    meeting.arms[2].strength - meeting.crossing
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Grid, NewPlane};

    /// V in every direction where a line that comes down as far as row `end` meets one along row 20.
    fn at_the_meeting(end: usize) -> f32 {
        let grid = Grid { width: 41, height: 41, orientations: 32 };
        let lines = LineMap::from_rows(grid, &Plane::filled(41, 41, true), |y, row| {
            row.iter_mut().step_by(16).for_each(|value| *value = if y == 20 { u16::MAX } else { 0 });
            row[20 * 16 + 8] = if y <= end { u16::MAX } else { 0 };
        });
        let meetings = Meeting::all(&lines, |_, _| true, &CostTuning::default(), &crate::Control::default()).unwrap();
        f32::from(Turning::unaided(&lines, &meetings, &CostTuning::default()).0.at(20, 20)) / FULL
    }

    #[test]
    fn turning_is_cheap_into_a_branch_and_dear_at_a_crossing_and_on_a_plain_line() {
        let [plain, branch, overshooting, crossing] = [0, 20, 27, 40].map(at_the_meeting);
        assert_eq!([plain, crossing], [0.0; 2]);
        assert!(branch > 0.7 && (0.2..0.6).contains(&overshooting), "{branch} {overshooting}");
    }
}
