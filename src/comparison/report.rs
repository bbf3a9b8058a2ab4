//! A comparison as it is given out, in the second image's pixels.

use serde::{Deserialize, Serialize};

use super::change::Change;
use crate::analysis::{CollectionType, FeatureType, Geometry, Provenance};
use crate::quantity::rounded;
use crate::vessels::Kind;
use crate::warning::Warning;

/// What changed between two pictures of one eye: a GeoJSON FeatureCollection of the stretches that both show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Comparison {
    #[serde(rename = "type")]
    #[cfg_attr(feature = "server", schema(inline))]
    pub(super) kind: CollectionType,
    pub(crate) features: Vec<MatchedStretch>,
    pub(crate) before: ComparedTracing,
    pub(crate) after: ComparedTracing,
    pub(crate) registration: Registered,
    /// The request's points of `before`, in `after`. One is null where the registration does not reach.
    pub(crate) points: Vec<Option<[f64; 2]>>,
    /// Left out if the registration failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) changes: Option<EyeChanges>,
    /// Vessels that only `before` shows, where `after` is clear enough to.
    pub(crate) only_before: Vec<MatchedStretch>,
    /// The same the other way round.
    pub(crate) only_after: Vec<MatchedStretch>,
    /// The indices of the `features` that are an artery in one tracing and a vein in the other.
    pub(crate) kind_differs: Vec<usize>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) provenance: Provenance,
}

/// One of the two tracings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ComparedTracing {
    /// The image's id in the service, and its path in the command.
    pub image: String,
    /// It is null if the image has no stored tracing, and `auto` was run.
    #[cfg_attr(feature = "server", schema(required = true))]
    pub revision: Option<u32>,
    pub corrected: bool,
    pub provenance: Provenance,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(tag = "status", rename_all = "lowercase")]
pub(crate) enum Registered {
    Ok {
        /// The share of the smaller field of view that both show.
        overlap: f64,
        /// The typical distance that is left between a vessel's two centrelines.
        error_px: f64,
        /// The pixels of `after` for one of `before`.
        scale: f64,
        map: CubicMap,
    },
    Failed {
        /// `not-an-eye`, `other-side`, `different-eyes`, `too-little-overlap` or `no-match`. Later releases may add more.
        code: String,
        /// A sentence for people.
        reason: String,
    },
}

/// From `before` to `after`. With (u, v) = (point − `centre`) / `radius`, a point goes to the sum of the `factors` times
/// 1, u, v, u², uv, v², u³, u²v, uv² and v³.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct CubicMap {
    pub centre: [f64; 2],
    pub radius: f64,
    pub factors: Vec<[f64; 2]>,
}

/// One that cannot be told is left out, and a warning says why.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct EyeChanges {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub artery_width: Option<PercentChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vein_width: Option<PercentChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub artery_tortuosity: Option<PercentChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vein_tortuosity: Option<PercentChange>,
}

impl EyeChanges {
    /// Each with its name.
    pub fn all(&self) -> [(&'static str, Option<PercentChange>); 4] {
        [
            ("artery_width", self.artery_width),
            ("vein_width", self.vein_width),
            ("artery_tortuosity", self.artery_tortuosity),
            ("vein_tortuosity", self.vein_tortuosity),
        ]
    }
}

/// Of a width, or of the amount by which arc over chord exceeds 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PercentChange {
    pub percent: f64,
    /// If nothing has changed, it holds 0 about 19 times in 20.
    pub interval: [f64; 2],
}

impl PercentChange {
    pub(super) fn of(change: Change) -> Self {
        let percent =
            |deviations: f32| rounded(100.0 * (change.value + deviations * change.variance.sqrt()).exp_m1(), 1);
        Self { percent: percent(0.0), interval: [percent(-1.96), percent(1.96)] }
    }

    /// Whether its interval leaves out 0.
    pub fn is_clear(&self) -> bool {
        self.interval[0] > 0.0 || self.interval[1] < 0.0
    }
}

/// A stretch of one vessel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct MatchedStretch {
    #[serde(rename = "type")]
    #[cfg_attr(feature = "server", schema(inline))]
    pub(super) kind: FeatureType,
    pub geometry: Geometry,
    pub properties: StretchProperties,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct StretchProperties {
    /// That in `after`, if it is there.
    pub kind: Kind,
    pub length_px: f64,
    /// The same vertices in the pixels of `before`.
    pub coordinates_before: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<StretchAsTraced>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<StretchAsTraced>,
    pub changes: StretchChanges,
}

/// What one tracing says of a stretch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct StretchAsTraced {
    pub kind: Kind,
    /// The numbers of the segments that it lies on.
    pub segments: Vec<usize>,
    /// For each vertex, in the pixels of `after`, or null where it cannot be measured.
    pub width: Vec<Option<f64>>,
}

/// One is left out if the stretch is too thin or too short for it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct StretchChanges {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<PercentChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tortuosity: Option<PercentChange>,
}

impl MatchedStretch {
    /// In `before`, and in `after`.
    pub fn vertices(&self) -> [&[[f64; 2]]; 2] {
        let later = if let Geometry::LineString { coordinates } = &self.geometry { &coordinates[..] } else { &[] };
        [&self.properties.coordinates_before, later]
    }
}
