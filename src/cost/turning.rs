//! What bifurcations change in V: the likelier one is, the cheaper every direction is there, so a track can turn.
//!
//! A yes or no for each would not do. One that is missed would close its branch, and send the track a long way round.

use rayon::prelude::*;

use super::LineMap;
use super::arms::{Star, cross};
use super::junctions::Opinion;
use super::line_map::FULL;
use crate::geometry::{GridPoint, Plane};
use crate::{Control, Error};

/// V in every direction at a bifurcation that is known.
const KNOWN: f32 = 0.9;
/// How far from a crossing that is known there is no help to turn, in working pixels.
const CLOSED_RADIUS: f32 = 6.0;
/// The V that a pixel needs for its arms to be looked at, and the least strength of an arm.
const ON_LINE: f32 = 0.4;
const FAINTEST_ARM: f32 = 0.1;
/// The probability of a junction of either kind that the network must give for that.
const SOME_OPINION: f32 = 0.05;
/// The weights of the network's probability of a bifurcation, and of that times the strength of the branch.
const BY_OPINION: f32 = 0.28;
const BY_BOTH: f32 = 0.42;
/// The weight of the strength of the branch without the network.
const BY_BRANCH: f32 = 0.8;

/// For each pixel, the least that V is in any direction.
#[derive(Clone)]
pub(crate) struct Turning(pub(super) Plane<u16>);

impl Turning {
    pub(super) fn nowhere(lines: &LineMap) -> Self {
        Self(lines.peak.map(|_| 0))
    }

    pub(super) fn new(lines: &LineMap, opinion: Option<&Opinion>, control: &Control) -> Result<Self, Error> {
        let (mut turning, star) = (Self::nowhere(lines), Star::new(lines));
        // A third arm is a branch as far as no fourth carries it on.
        let branch = |x: usize, y: usize| {
            let arms = if lines.peak.at(x, y) > ON_LINE { star.arms(x, y, FAINTEST_ARM) } else { Vec::new() };
            arms.get(2).map_or(0.0, |third| third.strength - if cross(&arms) { arms[3].strength } else { 0.0 })
        };
        let likelihood = |x: usize, y: usize| match opinion.map(|it| (it.bifurcation.at(x, y), it.crossing.at(x, y))) {
            Some((divides, crosses)) if divides + crosses > SOME_OPINION => {
                divides * (BY_OPINION + BY_BOTH * branch(x, y))
            }
            Some((divides, _)) => divides * BY_OPINION,
            None => BY_BRANCH * branch(x, y),
        };
        turning.0.data.par_chunks_mut(lines.grid.width).enumerate().try_for_each(|(y, row)| {
            for (x, least) in row.iter_mut().enumerate() {
                *least = (FULL * lines.peak.at(x, y) * likelihood(x, y)) as u16;
            }
            control.check()
        })?;
        Ok(turning)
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
        f32::from(Turning::new(&lines, None, &Control::default()).unwrap().0.at(20, 20)) / FULL
    }

    #[test]
    fn turning_is_cheap_into_a_branch_and_dear_at_a_crossing_and_on_a_plain_line() {
        let [plain, branch, overshooting, crossing] = [0, 20, 27, 40].map(at_the_meeting);
        assert_eq!([plain, crossing], [0.0; 2]);
        assert!(branch > 0.7 && (0.2..0.6).contains(&overshooting), "{branch} {overshooting}");
    }
}
