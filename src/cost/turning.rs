//! What bifurcations change in V: the likelier one is, the cheaper every direction is there, so a track can turn.
//!
//! A yes or no for each would not do. One that is missed would close its branch, and send the track a long way round.

use super::LineMap;
use super::arms::Meeting;
use super::junctions::Opinion;
use super::line_map::FULL;
use crate::geometry::{GridPoint, Plane};

/// V in every direction at a bifurcation that is known.
const KNOWN: f32 = 0.9;
/// How far from a crossing that is known there is no help to turn, in working pixels.
const CLOSED_RADIUS: f32 = 6.0;
/// The weights of the network's probability of a bifurcation, and of that times the strength of the branch.
const BY_OPINION: f32 = 0.28;
const BY_BOTH: f32 = 0.42;
/// Without the network, the weight of this power of the strength of the branch.
const BY_BRANCH: f32 = 0.9;
const BRANCH_POWER: f32 = 0.75;

/// For each pixel, the least that V is in any direction.
#[derive(Clone)]
pub(crate) struct Turning(pub(super) Plane<u16>);

impl Turning {
    pub(super) fn nowhere(lines: &LineMap) -> Self {
        Self(lines.peak.map(|_| 0))
    }

    /// With the network's opinion.
    pub(super) fn aided(lines: &LineMap, meetings: &[Meeting], opinion: &Opinion) -> Self {
        let sure = lines.peak.zip(&opinion.bifurcation, |peak, divides| FULL * peak * divides);
        let mut least = sure.map(|sure| (sure * BY_OPINION) as u16);
        for meeting @ &Meeting { x, y, .. } in meetings {
            least.data[y * sure.width + x] = (sure.at(x, y) * (BY_OPINION + BY_BOTH * branch(meeting))) as u16;
        }
        Self(least)
    }

    /// By arms alone.
    pub(super) fn unaided(lines: &LineMap, meetings: &[Meeting]) -> Self {
        let Self(mut least) = Self::nowhere(lines);
        for meeting @ &Meeting { x, y, .. } in meetings {
            let likelihood = BY_BRANCH * branch(meeting).powf(BRANCH_POWER);
            least.data[y * lines.grid.width + x] = (FULL * lines.peak.at(x, y) * likelihood) as u16;
        }
        Self(least)
    }

    /// The same, corrected by known junctions. Each bifurcation is within `radius` of its point.
    pub(super) fn knowing(mut self, bifurcations: &[GridPoint], radius: f32, crossings: &[GridPoint]) -> Self {
        let (width, height) = (self.0.width, self.0.height);
        for (points, radius, least) in [(crossings, CLOSED_RADIUS, 0.0), (bifurcations, radius, KNOWN)] {
            for (x, y) in points.iter().flat_map(|at| at.pixels_within(radius, width, height)) {
                self.0.data[y * width + x] = (least * FULL) as u16;
            }
        }
        self
    }
}

/// A third arm is a branch as far as no fourth carries it on.
fn branch(meeting: &Meeting) -> f32 {
    meeting.arms[2].strength - meeting.crossing()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Grid;

    /// V in every direction where a line that comes down as far as row `end` meets one along row 20.
    fn at_the_meeting(end: usize) -> f32 {
        let grid = Grid { width: 41, height: 41, orientations: 32 };
        let lines = LineMap::from_rows(grid, &Plane::filled(41, 41, true), |y, row| {
            row.iter_mut().step_by(16).for_each(|value| *value = if y == 20 { u16::MAX } else { 0 });
            row[20 * 16 + 8] = if y <= end { u16::MAX } else { 0 };
        });
        let meetings = Meeting::all(&lines, |_, _| true, &crate::Control::default()).unwrap();
        f32::from(Turning::unaided(&lines, &meetings).0.at(20, 20)) / FULL
    }

    #[test]
    fn turning_is_cheap_into_a_branch_and_dear_at_a_crossing_and_on_a_plain_line() {
        let [plain, branch, overshooting, crossing] = [0, 20, 27, 40].map(at_the_meeting);
        assert_eq!([plain, crossing], [0.0; 2]);
        assert!(branch > 0.7 && (0.2..0.6).contains(&overshooting), "{branch} {overshooting}");
    }
}
