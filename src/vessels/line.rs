//! A stretch of vessel, with what was seen along it.

use serde::{Deserialize, Serialize};

use crate::geometry::polyline::Pose;
use crate::geometry::{Frame, ImagePoint};

/// Whether a track can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Ok,
    /// Much of it lies on no vessel.
    Weak,
    /// There is no track, and the geometry is the tip.
    Unreachable,
}

/// A centreline of two vertices or more, about a working pixel apart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    pub poses: Vec<Pose>,
    /// Where it ends in the image, if a request said so. A point that did not move then keeps all its digits.
    pub ends: Option<[ImagePoint; 2]>,
    /// For each vertex, in image pixels.
    pub widths: Vec<Option<f32>>,
    /// The share of its length that lies on a vessel.
    pub support: f32,
    pub status: Status,
}

impl Line {
    /// Its vertices in the image.
    pub fn points(&self, frame: Frame) -> Vec<ImagePoint> {
        let mut points: Vec<ImagePoint> = self.poses.iter().map(|pose| frame.to_image(pose.at)).collect();
        if let (Some([start, end]), [first, .., last]) = (self.ends, points.as_mut_slice()) {
            (*first, *last) = (start, end);
        }
        points
    }
}
