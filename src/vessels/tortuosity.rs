//! How much a whole vessel winds.

use super::{Graph, Kind, Line};
use crate::geometry::polyline::{self, Pose, length, tangent};

/// The vertices to each side over which the sign of the curvature is taken.
const TURN_REACH: usize = 6;
/// A turn the other way counts from this many radians over that reach, so that ripple does not cut a straight stretch.
const LEAST_TURN: f32 = 0.08;
/// The smoothing, in vertices, that takes out the kinks where segments meet.
const SMOOTHING: f32 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tortuosity {
    pub arc_over_chord: f32,
    /// That of Grisan et al. (2008), for each working pixel: (n − 1)/n · 1/L · Σ (arc/chord − 1) over its n turns.
    pub density: f32,
}

impl Tortuosity {
    /// `None` if the curve ends where it starts.
    pub fn of(curve: &[Pose]) -> Option<Self> {
        let mut curve = polyline::resample(curve, 1.0);
        polyline::smooth(&mut curve, SMOOTHING);
        let ratio =
            |part: &[Pose]| Some(length(part) / part.first()?.at.distance(part.last()?.at)).filter(|it| it.is_finite());
        let bend = |index: usize| {
            let [before, after] = [index.saturating_sub(TURN_REACH / 2), (index + TURN_REACH / 2).min(curve.len() - 1)];
            tangent(&curve, before, TURN_REACH / 2).across().dot(tangent(&curve, after, TURN_REACH / 2))
        };
        // A turn ends midway between where it last bent clearly and where the next one first does.
        let (mut cuts, mut last) = (vec![0], None);
        for (index, bend) in (0..curve.len()).map(bend).enumerate().filter(|(_, bend)| bend.abs() > LEAST_TURN) {
            if let Some((before, _)) = last.replace((index, bend > 0.0)).filter(|&(_, side)| side != (bend > 0.0)) {
                cuts.push((before + index) / 2);
            }
        }
        let turns = cuts.len() as f32;
        cuts.push(curve.len().checked_sub(1)?);
        let excess: f32 =
            cuts.windows(2).filter_map(|cut| ratio(&curve[cut[0]..=cut[1]])).map(|ratio| ratio - 1.0).sum();
        Some(Self { arc_over_chord: ratio(&curve)?, density: (turns - 1.0) / turns * excess / length(&curve) })
    }
}

impl Graph {
    /// The kind, tortuosity and length of each whole vessel that is long enough and whose first line is `wanted`, from
    /// the straightest on.
    pub fn windings(&self, wanted: impl Fn(&Line) -> bool, shortest: f32) -> Vec<(Kind, Tortuosity, f32)> {
        let line = |index: usize| &self.segments[index].line;
        let winding = |vessel: &Vec<usize>| {
            let kind = Some(line(vessel[0])).filter(|line| wanted(line))?.kind?.kind;
            let curve: Vec<Pose> = vessel.iter().flat_map(|&index| &line(index).poses).copied().collect();
            let length = Some(length(&curve)).filter(|&length| length >= shortest)?;
            Some((kind, Tortuosity::of(&curve)?, length))
        };
        let mut windings: Vec<_> = self.whole_vessels().iter().filter_map(winding).collect();
        windings.sort_by(|a, b| a.1.arc_over_chord.total_cmp(&b.1.arc_over_chord));
        windings
    }

    /// The indices of the segments of each whole vessel. At a bifurcation it goes on into the branch of its kind that
    /// has the most length downstream, and each other branch starts a vessel.
    fn whole_vessels(&self) -> Vec<Vec<usize>> {
        let (children, count) = (self.children(), self.segments.len());
        let mut downstream: Vec<f32> = self.segments.iter().map(|segment| segment.line.length()).collect();
        for (index, segment) in self.segments.iter().enumerate().rev() {
            segment.parent.into_iter().for_each(|parent| downstream[parent] += downstream[index]);
        }
        let kind = |index: usize| self.segments[index].line.kind.map(|verdict| verdict.kind);
        let next = |&index: &usize| {
            let alike = children[index].iter().copied().filter(|&child| kind(child) == kind(index));
            alike.max_by(|&a, &b| downstream[a].total_cmp(&downstream[b]))
        };
        let starts =
            (0..count).filter(|&index| self.segments[index].parent.is_none_or(|parent| next(&parent) != Some(index)));
        starts.map(|first| std::iter::successors(Some(first), next).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{PI, TAU};

    use super::*;
    use crate::geometry::GridPoint;

    fn curve(count: usize, at: impl Fn(f32) -> GridPoint) -> Vec<Pose> {
        (0..=count).map(|step| Pose { at: at(step as f32), theta: 0.0 }).collect()
    }

    #[test]
    fn one_arc_has_no_density_and_a_wave_has_that_of_the_formula() {
        let arc = Tortuosity::of(&curve(100, |step| GridPoint::heading(step * PI / 100.0) * 40.0)).unwrap();
        assert!((arc.arc_over_chord - PI / 2.0).abs() < 0.01 && arc.density == 0.0, "{arc:?}");

        let wave = curve(400, |x| GridPoint::new(x, 10.0 * (x * TAU / 100.0).sin()));
        let (found, ratio) = (Tortuosity::of(&wave).unwrap(), length(&wave) / 400.0);
        let expected = 7.0 / 8.0 * 8.0 * (ratio - 1.0) / length(&wave);
        assert!((found.density / expected - 1.0).abs() < 0.05, "{found:?} for {expected}");
    }
}
