//! Holds a curve against the picture: moves it midway between its vessel's walls, and says how far it can be trusted.
//!
//! A shortest path keeps to the inside of every bend, and to one side of a central reflex. On a wide vessel that would
//! take several percent off the length and the tortuosity.

use super::gauge::Section;
use super::{Gauge, TrackingTuning};
use crate::cost::CostMap;
use crate::geometry::polyline::{self, Pose, tangent};
use crate::geometry::{GridPoint, Kernel, filter_rows};
use crate::vessels::{Line, Status};

#[derive(Clone, Copy)]
pub(crate) struct Inspector<'a> {
    pub gauge: Gauge<'a>,
    pub map: &'a CostMap,
    pub tuning: &'a TrackingTuning,
}

impl Inspector<'_> {
    /// The shift across the line to the middle at each vertex, in working pixels. It is 0 off a vessel.
    fn shifts(&self, curve: &[Pose]) -> Vec<f32> {
        let (pixel, most) = (self.gauge.frame.pixel_size(), self.tuning.centring_most);
        let shift = |(section, strength): (Option<Section>, f32)| {
            let within = section.filter(|it| strength >= self.map.threshold && 2.0 * it.middle.abs() < it.width);
            within.map_or(0.0, |section| (section.middle / pixel).clamp(-most, most))
        };
        self.gauge.sections(curve).into_iter().zip(self.map.evidence.along(curve)).map(shift).collect()
    }

    /// Centres a curve of two vertices or more, and leaves its ends where they are.
    pub(super) fn centre_curve(&self, curve: &mut [Pose]) {
        let (original, mut smooth) = (curve.to_vec(), vec![0.0; curve.len()]);
        filter_rows(&self.shifts(curve), curve.len(), &Kernel::gaussian(self.tuning.centring_smoothing), &mut smooth);
        for (index, (pose, shift)) in curve.iter_mut().zip(smooth).enumerate() {
            let free = (index.min(original.len() - 1 - index) as f32 / self.tuning.centring_easing).min(1.0);
            pose.at = pose.at + tangent(&original, index, 4).across() * (free * shift);
        }
        polyline::smooth(curve, self.tuning.centring_smoothing);
    }

    /// The middle of the vessel that runs through a pose.
    pub(super) fn centre_point(&self, pose: Pose) -> GridPoint {
        let heading = GridPoint::heading(pose.theta);
        let stretch: Vec<Pose> = (-4..=4).map(|step| Pose { at: pose.at + heading * step as f32, ..pose }).collect();
        pose.at + heading.across() * self.shifts(&stretch)[4]
    }

    /// Takes the clarity from the cuts that meet another vessel or the edge of the field, and so are no measure of this one.
    fn obscure(&self, poses: &[Pose], widths: &[Option<f32>], clarities: &mut [f32]) {
        let (junctions, inside, margin) = (&self.map.junctions, &self.map.working.inside, self.tuning.junction_margin);
        let (middle, pixel) = (poses[poses.len() / 2].at, self.gauge.frame.pixel_size());
        let farthest = poses.iter().map(|pose| pose.at.distance(middle)).fold(0.0, f32::max) + 4.0 * margin;
        let near =
            junctions.bifurcations.iter().chain(&junctions.crossings).filter(|at| at.distance(middle) < farthest);
        let near: Vec<GridPoint> = near.copied().collect();
        let is_inside =
            |GridPoint { x, y }| x >= 0.0 && y >= 0.0 && inside.get([y as usize, x as usize]) == Some(&true);
        for (index, (pose, clarity)) in poses.iter().zip(clarities).enumerate() {
            let reach = margin + widths[index].unwrap_or(0.0) / pixel / 2.0;
            let aside = tangent(poses, index, 4).across() * reach;
            if near.iter().any(|at| at.distance(pose.at) < reach)
                || !(is_inside(pose.at + aside) && is_inside(pose.at - aside))
            {
                *clarity = 0.0;
            }
        }
    }

    /// A curve with its widths and its support.
    pub fn line(&self, poses: Vec<Pose>) -> Line {
        let (strengths, least) = (self.map.evidence.along(&poses), self.map.threshold);
        let on_vessel = on_vessel(&strengths, least, self.tuning.support_reach as usize);
        let support = on_vessel.iter().filter(|&&on| on).count() as f32 / poses.len().max(1) as f32;
        let has_gap =
            strengths.windows(Status::WEAK_GAP).any(|row| row.iter().sum::<f32>() < least * Status::WEAK_GAP as f32);
        let (widths, mut clarities) = self.gauge.widths(&poses, &on_vessel);
        self.obscure(&poses, &widths, &mut clarities);
        let calibres = self.gauge.calibres(&poses, &widths);
        let status = if support < self.tuning.weak_support || has_gap { Status::Weak } else { Status::Ok };
        Line { widths, calibres, clarities, poses, ends: None, support, status, kind: None }
    }
}

fn on_vessel(strengths: &[f32], least: f32, reach: usize) -> Vec<bool> {
    let around = |index: usize| &strengths[index.saturating_sub(reach)..strengths.len().min(index + reach + 1)];
    (0..strengths.len()).map(around).map(|near| near.iter().sum::<f32>() >= least * near.len() as f32).collect()
}
