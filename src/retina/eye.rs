//! An eye as an answer gives it, in the image's pixels. docs/measurements.md has each formula.

use serde::{Deserialize, Serialize};

use super::calibres::Ruler;
use super::quality::Quality;
use crate::quantity::Measurements;
use crate::subject::Side;

/// One retina of a picture. What is not in view, or cannot be worked out, is left out, and a warning says why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Eye {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disc: Option<Disc>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fovea: Option<Fovea>,
    pub quality: Quality,
    #[cfg_attr(feature = "server", schema(value_type = super::quantities::EyeMeasurements))]
    pub measurements: Measurements,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub micrometres_from: Option<Ruler>,
    /// The segments behind `crae` and `crve`.
    pub calibre_segments: Vec<usize>,
}

/// The optic disc, as the circle of the same area.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Disc {
    pub x: f64,
    pub y: f64,
    pub radius: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Fovea {
    pub x: f64,
    pub y: f64,
}
