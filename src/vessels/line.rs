//! A stretch of vessel, with what was seen along it.

use serde::{Deserialize, Serialize};

use crate::geometry::polyline::{Pose, length};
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

impl Status {
    /// A line is weak if it has about this many vertices in a row on no vessel, however long the rest is.
    pub(crate) const WEAK_GAP: usize = 25;
}

/// What a vessel of a retina is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Artery,
    Vein,
    Unknown,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Artery => "artery",
            Self::Vein => "vein",
            Self::Unknown => "unknown",
        }
    }
}

/// A line's kind, and the probability that it is right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Verdict {
    pub kind: Kind,
    pub confidence: f32,
}

impl Verdict {
    /// A grader's word is taken as certain.
    #[cfg(feature = "server")]
    pub fn given(kind: Kind) -> Self {
        Self { kind, confidence: if kind == Kind::Unknown { 0.0 } else { 1.0 } }
    }
}

/// A centreline of two vertices or more, about a working pixel apart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    pub poses: Vec<Pose>,
    /// Where it ends in the image, if a request said so. A point that did not move then keeps all its digits.
    pub ends: Option<[ImagePoint; 2]>,
    /// For each vertex, in image pixels.
    pub widths: Vec<Option<f32>>,
    /// For each vertex, the best guess at its width, in image pixels, or 0 off a vessel. It is known where a neighbour
    /// hides a wall, and blur moves it less, since it leans on what a network expects.
    pub calibres: Vec<f32>,
    /// For each vertex, the vessel's depth over the picture's clutter. It is 0 with no width, and where a cut meets a
    /// junction, a neighbour or the edge of the field.
    pub clarities: Vec<f32>,
    /// The share of its length that lies on a vessel.
    pub support: f32,
    pub status: Status,
    /// On a retina.
    pub kind: Option<Verdict>,
}

impl Line {
    pub fn is(&self, kind: Kind) -> bool {
        self.kind.is_some_and(|verdict| verdict.kind == kind)
    }

    /// In working pixels.
    pub fn length(&self) -> f32 {
        length(&self.poses)
    }

    /// Its vertices in the image.
    pub fn points(&self, frame: Frame) -> Vec<ImagePoint> {
        let mut points: Vec<ImagePoint> = self.poses.iter().map(|pose| frame.to_image(pose.at)).collect();
        if let (Some([start, end]), [first, .., last]) = (self.ends, points.as_mut_slice()) {
            (*first, *last) = (start, end);
        }
        points
    }
}
