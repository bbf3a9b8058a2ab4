//! Finding bifurcations and crossings.

use super::arms::Meeting;
use super::{CostTuning, LineMap};
use crate::geometry::{GridPoint, Plane};
use crate::geometry::{NewPlane, Pixels};

/// Where vessels divide, and where one passes over another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Junctions {
    pub bifurcations: Vec<GridPoint>,
    pub crossings: Vec<GridPoint>,
}

/// The network's probability of each sort of junction.
pub(super) struct Opinion {
    pub bifurcation: Plane,
    pub crossing: Plane,
}

impl Opinion {
    /// Whether a pixel may be a junction of either sort.
    pub fn allows(&self, x: usize, y: usize, tuning: &CostTuning) -> bool {
        self.bifurcation.at(x, y) + self.crossing.at(x, y) > tuning.some_opinion
    }
}

impl Junctions {
    /// The bifurcations that are not one of these crossings, mistaken.
    pub fn bifurcations_apart_from(&self, crossings: &[GridPoint], tuning: &CostTuning) -> Vec<GridPoint> {
        let apart = |at: &&GridPoint| crossings.iter().all(|crossing| crossing.distance(**at) > tuning.crossing_apart);
        self.bifurcations.iter().filter(apart).copied().collect()
    }

    /// A bifurcation has three arms. A crossing has four, which pair off into two nearly straight lines.
    pub(super) fn detect(
        lines: &LineMap,
        meetings: &[Meeting],
        opinion: Option<&Opinion>,
        tuning: &CostTuning,
    ) -> Self {
        let grid = lines.grid;
        let (third_arm, crossing_apart) = if opinion.is_some() {
            (tuning.third_arm, tuning.crossing_apart)
        } else {
            (tuning.unaided_third_arm, tuning.unaided_crossing_apart)
        };
        let judge = |meeting: &Meeting| {
            let (&Meeting { x, y, ref arms, .. }, four_arms) = (meeting, meeting.crossing >= tuning.fourth_arm);
            let (divides, crosses) = opinion.map_or((0.0, 0.0), |it| (it.bifurcation.at(x, y), it.crossing.at(x, y)));
            let strength: f32 = arms[..3 + usize::from(four_arms)].iter().map(|arm| arm.strength).sum();
            let likely = opinion.is_none() || divides + crosses >= tuning.least_opinion;
            (likely && lines.peak.at(x, y) >= tuning.junction_on_line && arms[2].strength >= third_arm).then(|| {
                (
                    four_arms || tuning.crossing_weight * crosses > divides,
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
                let apart = if crosses { crossing_apart } else { tuning.bifurcation_apart };
                taken.stamp(at, apart, true);
            }
        }
        found
    }
}
