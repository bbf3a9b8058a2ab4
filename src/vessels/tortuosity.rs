//! How much a whole vessel winds.

use std::ops::Range;

use super::{Graph, Line};
use crate::geometry::polyline::{self, Pose, tangent};

pub(crate) const GRISAN: &str =
    "Grisan, Foracchia and Ruggeri (2008), A novel method for the automatic grading of retinal vessel tortuosity";

/// The vertices to each side over which the sign of the curvature is taken.
const TURN_REACH: usize = 3;
/// A turn the other way counts from this many radians over that reach, so that ripple does not cut a straight stretch.
const LEAST_TURN: f32 = 0.02;
/// The smoothing, in vertices, that takes out the kinks where segments meet.
const SMOOTHING: f32 = 2.6;

/// A smoothed curve with vertices about 1 apart.
pub(crate) struct Course {
    pub poses: Vec<Pose>,
    /// The length up to each.
    along: Vec<f32>,
}

impl Course {
    /// From a curve of at least one vertex.
    pub fn of(curve: &[Pose]) -> Self {
        let mut poses = polyline::resample(curve, 1.0);
        polyline::smooth(&mut poses, SMOOTHING);
        let mut along = vec![0.0];
        poses.windows(2).for_each(|step| along.push(along[along.len() - 1] + step[0].at.distance(step[1].at)));
        Self { poses, along }
    }

    pub fn length(&self) -> f32 {
        self.along[self.along.len() - 1]
    }

    /// Arc over chord, less 1, between two vertices. `None` if they are at one place.
    pub fn excess(&self, first: usize, last: usize) -> Option<f32> {
        let ratio = (self.along[last] - self.along[first]) / self.poses[first].at.distance(self.poses[last].at);
        ratio.is_finite().then(|| (ratio - 1.0).max(0.0))
    }

    /// The stretches in which it bends one way. Each ends at the vertex at which the next starts.
    pub fn turns(&self) -> Vec<Range<usize>> {
        let (curve, end) = (&self.poses, self.poses.len() - 1);
        let bend = |index: usize| {
            let [before, after] = [index.saturating_sub(TURN_REACH), (index + TURN_REACH).min(end)];
            tangent(curve, before, TURN_REACH).across().dot(tangent(curve, after, TURN_REACH))
        };
        // A turn ends midway between where it last bent clearly and where the next one first does.
        let (mut cuts, mut last) = (vec![0], None);
        for (index, bend) in (0..=end).map(bend).enumerate().filter(|(_, bend)| bend.abs() > LEAST_TURN) {
            if let Some((before, _)) = last.replace((index, bend > 0.0)).filter(|&(_, side)| side != (bend > 0.0)) {
                cuts.push((before + index) / 2);
            }
        }
        cuts.push(end);
        cuts.windows(2).map(|cut| cut[0]..cut[1]).collect()
    }

    /// That of Grisan et al. (2008): (n − 1)/n · 1/L · Σ (arc/chord − 1) over its n turns.
    pub fn density(&self) -> f32 {
        let turns = self.turns();
        let excess: f32 = turns.iter().filter_map(|turn| self.excess(turn.start, turn.end)).sum();
        (1.0 - (turns.len() as f32).recip()) * excess / self.length()
    }
}

impl Graph {
    /// The indices of the segments of each whole vessel. At a bifurcation it goes on into the branch of its kind that
    /// is widest, straightest and longest downstream, and each other branch starts a vessel.
    pub fn whole_vessels(&self) -> Vec<Vec<usize>> {
        let (children, count) = (self.children(), self.segments.len());
        let mut downstream: Vec<f32> = self.segments.iter().map(|segment| segment.line.length()).collect();
        for (index, segment) in self.segments.iter().enumerate().rev() {
            segment.parent.into_iter().for_each(|parent| downstream[parent] += downstream[index]);
        }
        let kind = |index: usize| self.segments[index].line.kind.map(|verdict| verdict.kind);
        let next = |&index: &usize| {
            let alike = children[index].iter().copied().filter(|&child| kind(child) == kind(index));
            let arriving = &self.segments[index].line.poses;
            let merit = |child: usize| {
                let Line { poses, calibres, .. } = &self.segments[child].line;
                let start = &calibres[..calibres.len().min(25)];
                let straightness = tangent(arriving, arriving.len() - 1, 10).dot(tangent(poses, 0, 10));
                let calibre = start.iter().sum::<f32>() / start.len() as f32;
                (calibre + 1e-3).ln() - 0.3 * straightness.clamp(-1.0, 1.0).acos() + 0.1 * downstream[child].ln()
            };
            alike.max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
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
    use crate::geometry::polyline::length;

    fn curve(count: usize, at: impl Fn(f32) -> GridPoint) -> Vec<Pose> {
        (0..=count).map(|step| Pose { at: at(step as f32), theta: 0.0 }).collect()
    }

    #[test]
    fn one_arc_has_no_density_and_a_wave_has_that_of_the_formula() {
        let arc = Course::of(&curve(100, |step| GridPoint::heading(step * PI / 100.0) * 40.0));
        assert!((arc.excess(0, arc.poses.len() - 1).unwrap() + 1.0 - PI / 2.0).abs() < 0.01 && arc.density() == 0.0);

        let wave = curve(400, |x| GridPoint::new(x, 10.0 * (x * TAU / 100.0).sin()));
        let (found, ratio) = (Course::of(&wave).density(), length(&wave) / 400.0);
        let expected = 7.0 / 8.0 * 8.0 * (ratio - 1.0) / length(&wave);
        assert!((found / expected - 1.0).abs() < 0.05, "{found:?} for {expected}");
    }
}
