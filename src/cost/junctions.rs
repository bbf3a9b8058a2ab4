//! Finding bifurcations and crossings.

use super::LineMap;
use super::arms::Meeting;
use crate::geometry::{GridPoint, Plane};

/// The V that a junction's own pixel needs.
const ON_LINE: f32 = 0.6;
/// The strength that a junction's third arm needs.
const THIRD_ARM: f32 = 0.4;
/// The same without the network's opinion, when the flank of a strong line must not pass for an arm.
const UNAIDED_THIRD_ARM: f32 = 0.65;
/// The strength that a crossing's fourth arm needs. It is less, since a false bifurcation does more harm.
const FOURTH_ARM: f32 = 0.35;
/// The probability of a junction of either kind that the network must give.
const LEAST_OPINION: f32 = 0.15;
/// Below this probability a pixel's arms are not looked at.
const SOME_OPINION: f32 = 0.05;
/// The weight of its probability of a crossing against that of a bifurcation.
const CROSSING_WEIGHT: f32 = 0.7;
/// No weaker junction is within this many working pixels of a crossing.
const CROSSING_APART: f32 = 8.0;
/// The same without the network's opinion, when any point whose rays reach a crossing would pass for a bifurcation.
const UNAIDED_CROSSING_APART: f32 = 12.0;
/// No weaker junction is within this many working pixels of a bifurcation.
const BIFURCATION_APART: f32 = 6.0;

/// Where vessels divide, and where one passes over another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Junctions {
    pub bifurcations: Vec<GridPoint>,
    pub crossings: Vec<GridPoint>,
}

/// The network's probability of each kind of junction.
pub(super) struct Opinion {
    pub bifurcation: Plane,
    pub crossing: Plane,
}

impl Opinion {
    /// Whether a pixel may be a junction of either kind.
    pub fn allows(&self, x: usize, y: usize) -> bool {
        self.bifurcation.at(x, y) + self.crossing.at(x, y) > SOME_OPINION
    }
}

impl Junctions {
    /// The bifurcations that are not one of these crossings, mistaken.
    pub fn bifurcations_apart_from(&self, crossings: &[GridPoint]) -> Vec<GridPoint> {
        let apart = |at: &&GridPoint| crossings.iter().all(|crossing| crossing.distance(**at) > CROSSING_APART);
        self.bifurcations.iter().filter(apart).copied().collect()
    }

    /// A bifurcation has three arms. A crossing has four, which pair off into two nearly straight lines.
    pub(super) fn detect(lines: &LineMap, meetings: &[Meeting], opinion: Option<&Opinion>) -> Self {
        let grid = lines.grid;
        let (third_arm, crossing_apart) =
            if opinion.is_some() { (THIRD_ARM, CROSSING_APART) } else { (UNAIDED_THIRD_ARM, UNAIDED_CROSSING_APART) };
        let judge = |meeting: &Meeting| {
            let (&Meeting { x, y, ref arms }, four_arms) = (meeting, meeting.crossing() >= FOURTH_ARM);
            let (divides, crosses) = opinion.map_or((0.0, 0.0), |it| (it.bifurcation.at(x, y), it.crossing.at(x, y)));
            let strength: f32 = arms[..3 + usize::from(four_arms)].iter().map(|arm| arm.strength).sum();
            let likely = opinion.is_none() || divides + crosses >= LEAST_OPINION;
            (likely && lines.peak.at(x, y) >= ON_LINE && arms[2].strength >= third_arm).then(|| {
                (
                    four_arms || CROSSING_WEIGHT * crosses > divides,
                    strength + divides + crosses,
                    GridPoint::of_pixel(x, y),
                )
            })
        };
        let mut candidates: Vec<_> = meetings.iter().filter_map(judge).collect();
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));

        let (mut found, mut taken) = (Self::default(), Plane::filled(grid.width, grid.height, false));
        for (crosses, _, at) in candidates {
            if !taken.nearest(at) {
                if crosses { &mut found.crossings } else { &mut found.bifurcations }.push(at);
                let apart = if crosses { crossing_apart } else { BIFURCATION_APART };
                taken.disc(at, apart).for_each(|(x, y)| taken.data[y * grid.width + x] = true);
            }
        }
        found
    }
}
