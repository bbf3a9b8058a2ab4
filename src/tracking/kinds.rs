//! Fronts that keep to one kind of vessel.
//!
//! There is a front for each kind, and the other kind is dear to it. Both set out, and the one that is nearer to a goal
//! gives the track. So a track has one kind from end to end, which all that lies along it decides, not its seed alone.

use super::TrackingTuning;
use super::snap::Anchor;
use crate::cost::{CostMap, Preference};
use crate::geometry::GridPoint;
use crate::nets::sigmoid;
use crate::options::KindRule;

/// The sign of a leaning toward each kind.
pub(super) const SIGNS: [f32; 2] = [-1.0, 1.0];

/// The costs of the two kinds on one map.
pub(crate) struct Kinds<'a> {
    map: &'a CostMap,
    tuning: &'a TrackingTuning,
    pub(super) preferences: [Preference<'a>; 2],
}

impl<'a> Kinds<'a> {
    /// `None` if the map knows no kinds.
    pub fn new(map: &'a CostMap, tuning: &'a TrackingTuning) -> Option<Self> {
        let kinds = map.kinds.as_ref()?;
        let preference = |sign: f32| {
            let otherness =
                |leaning: f32| sigmoid(-tuning.other_kind_slope * (sign * leaning + tuning.other_kind_from));
            let share = |leaning| 1.0 - (1.0 - tuning.other_kind_share) * otherness(leaning);
            Preference::new(kinds, map.lines.grid.orientations, share)
        };
        Some(Self { map, tuning, preferences: SIGNS.map(preference) })
    }

    /// For each kind, the indices of the sources that its front starts from.
    pub(super) fn sources(&self, rule: KindRule, sources: &[Anchor], goals: &[Anchor]) -> [Vec<usize>; 2] {
        let vote = match (sources, goals) {
            ([_], [_, ..]) => goals.iter().map(|goal| self.leaning(goal)).sum::<f32>() / goals.len() as f32,
            _ => 0.0,
        };
        let leaning = |source| match rule {
            KindRule::Artery => f32::NEG_INFINITY,
            KindRule::Vein => f32::INFINITY,
            _ => self.leaning(source) + self.tuning.goals_vote * vote,
        };
        let leanings: Vec<f32> = sources.iter().map(leaning).collect();
        SIGNS.map(|sign| (0..sources.len()).filter(|&it| sign * leanings[it] >= -self.tuning.sure_source).collect())
    }

    fn leaning(&self, anchor: &Anchor) -> f32 {
        let (at, evidence) = (GridPoint::of_pixel(anchor.site.x, anchor.site.y), &self.map.evidence);
        let layer = anchor.site.k.map(|k| k % evidence.grid.layers());
        self.map.kinds.as_ref().map_or(0.0, |kinds| kinds.around(evidence, at, layer))
    }
}
