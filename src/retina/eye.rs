//! An eye as an answer gives it, in the image's pixels.

use std::collections::BTreeMap;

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
    /// For each of `measurements` but the counts, the lowest and the highest value. That holds, 19 times in 20, the
    /// mean that many photographs of the eye would give. Results of method 1 have none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub intervals: BTreeMap<String, [f64; 2]>,
    /// The share of zone B that is in the field of view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone_b_in_view: Option<f64>,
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
