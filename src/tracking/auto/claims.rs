//! The pixels that the vessels found so far cover.

use std::num::NonZeroU32;

use crate::geometry::polyline::Pose;
use crate::geometry::{Grid, GridPoint, Plane, line_angle_between};
use crate::geometry::{NewPlane, Pixels};
use crate::tracking::TrackingTuning;
use crate::vessels::Forest;

pub(super) struct Claims {
    /// For each pixel, the vertices that run through it: two, so that both vessels of a crossing are known there.
    /// Each is one more than its index.
    holders: Plane<[Option<NonZeroU32>; 2]>,
    margin: f32,
    aligned: f32,
}

fn index(holder: NonZeroU32) -> usize {
    holder.get() as usize - 1
}

impl Claims {
    pub fn new(grid: Grid, tuning: &TrackingTuning) -> Self {
        let holders = Plane::filled(grid.width, grid.height, [None; 2]);
        Self { holders, margin: tuning.claim_margin, aligned: tuning.claim_aligned }
    }

    /// The vertices whose vessel covers a point.
    pub fn covering(&self, at: GridPoint) -> impl Iterator<Item = usize> + use<> {
        self.holders.nearest(at).into_iter().flatten().map(index)
    }

    /// The vertices of the vessels that cover a pose and run along it, in either sense.
    pub fn along(&self, forest: &Forest, pose: Pose) -> impl Iterator<Item = usize> {
        self.covering(pose.at).filter(move |&vertex| {
            line_angle_between(forest.vertices[vertex].pose.theta, pose.theta).abs() < self.aligned
        })
    }

    /// Lets the vertices from `first` on claim their pixels.
    pub fn extend(&mut self, forest: &Forest, first: usize) {
        let (height, width) = self.holders.dim();
        for (id, vertex) in forest.vertices.iter().enumerate().skip(first) {
            let pose = vertex.pose;
            for (x, y) in pose.at.pixels_within(vertex.width / 2.0 + self.margin, width, height) {
                let pixel = GridPoint::of_pixel(x, y);
                let holder = |claim: &Option<NonZeroU32>| claim.map(|other| forest.vertices[index(other)].pose);
                let rival = |claim: &&mut Option<NonZeroU32>| {
                    let is_alike = |other: Pose| line_angle_between(other.theta, pose.theta).abs() < self.aligned;
                    holder(claim).is_none_or(is_alike)
                        && claim.is_none_or(|other| forest.vertices[index(other)].sign == vertex.sign)
                };
                if let Some(claim) = self.holders[[y, x]].iter_mut().find(rival)
                    && holder(claim).is_none_or(|other| pose.at.distance(pixel) < other.at.distance(pixel))
                {
                    *claim = NonZeroU32::new(id as u32 + 1);
                }
            }
        }
    }
}
