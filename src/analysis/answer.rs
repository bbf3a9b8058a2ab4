//! The answer to a request for tracks or trees, as GeoJSON.

use serde::{Deserialize, Serialize};

use super::provenance::Provenance;
use super::subjects::{self, Eye};
use super::tuning::Tuning;
use crate::geometry::{Aspect, Frame, ImagePoint, angle_between};
use crate::options::{CostOptions, ModelOptions, Options, Point};
use crate::picture::Spacing;
use crate::quantity::{Measurements, rounded};
use crate::subject::{Sheet, Specialist};
use crate::vessels::{Kind, Line, Status, Stenosis, TreeTotals};
use crate::warning::Warning;

/// A GeoJSON FeatureCollection in image pixels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Answer {
    #[serde(rename = "type")]
    #[cfg_attr(feature = "server", schema(inline))]
    kind: CollectionType,
    /// Every option as resolved. Merged into the request, it repeats the run.
    pub(crate) parameters: Box<Options>,
    pub(crate) features: Vec<Feature>,
    /// In `auto`, the totals of each tree.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) trees: Option<Vec<TreeTotals>>,
    /// In `auto`, each retina of the picture, in reading order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) eyes: Option<Vec<Eye>>,
    /// In `auto` on a picture that is no retina, the totals of all its lines and the numbers of its subject.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "server", schema(value_type = Option<subjects::PictureMeasurements>))]
    pub(crate) measurements: Option<Measurements>,
    /// The areas that its numbers are of.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) areas: Vec<Area>,
    /// Reasons to doubt this answer, and why a part of it is missing.
    #[serde(default)]
    #[cfg_attr(feature = "server", schema(required = true))]
    pub(crate) warnings: Vec<Warning>,
    /// Only the result of a job that release 0.1.0 ran has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    provenance: Option<Provenance>,
    /// In a stored tracing, the number of this revision, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) revision: Option<u32>,
    /// In a stored tracing, whether it has been edited.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) corrected: Option<bool>,
    /// In a stored tracing, the names of those who have edited it. Release 0.1.0 kept none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) corrected_by: Vec<String>,
    /// In a revision that someone has signed off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) verified: Option<Signature>,
    /// In a stored tracing, the size of a pixel that its millimetres come from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) pixel_spacing_mm: Option<Spacing>,
    /// In a tracing that is sent to a PACS, the id of the job whose report it replaces.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) replaces: Option<String>,
}

/// Who did something, and when.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Signature {
    /// Their subject.
    pub by: String,
    pub name: String,
    pub tenant: String,
    /// In UTC.
    #[cfg_attr(feature = "server", schema(format = DateTime))]
    pub at: String,
}

/// A part of the picture that was measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Area {
    /// Such as `avascular-zone`.
    pub name: String,
    /// A closed ring of `[x, y]`.
    pub outline: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) enum CollectionType {
    FeatureCollection,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) enum FeatureType {
    Feature,
}

/// A track, a segment of a tree, or a landmark.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Feature {
    #[serde(rename = "type")]
    #[cfg_attr(feature = "server", schema(inline))]
    kind: FeatureType,
    pub geometry: Geometry,
    pub properties: Properties,
}

/// Coordinates are `[x, y]`, to two decimals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(tag = "type")]
pub(crate) enum Geometry {
    /// From the seed to the tip.
    LineString { coordinates: Vec<[f64; 2]> },
    /// A landmark, or a tip that could not be reached.
    Point { coordinates: [f64; 2] },
}

/// What a Point in an `auto` answer marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Disc,
    Seed,
    Tip,
    Bifurcation,
    Crossing,
}

/// Declares a struct whose members are all optional, and left out when they have no value.
macro_rules! sparse {
    ($(#[$about:meta])* struct $name:ident { $($(#[$doc:meta])* $member:ident: $kind:ty,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
        pub(crate) struct $name {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $member: Option<$kind>,)+
        }
    };
}

sparse! {
    /// What is known of a Feature. Members that do not apply are left out.
    struct Properties {
        /// The index of its tip, counted across groups.
        tip: usize,
        /// In step 2 of `two-step`, the index of the bifurcation that it ends at.
        bifurcation: usize,
        /// The index of the seed, or of the group, that it starts from.
        seed: usize,
        /// In step 1 of `two-step`, the index of the bifurcation that it starts from.
        from_bifurcation: usize,
        /// 1 or 2, in `two-step`.
        step: u8,
        /// In `auto`, the number of this segment.
        segment: usize,
        /// In `auto`, the number of its tree.
        tree: usize,
        /// In `auto`, the segment that it continues.
        parent: usize,
        /// With several eyes, the index in `eyes` of the one that it lies in.
        eye: usize,
        role: Role,
        status: Status,
        /// On a retina.
        kind: Kind,
        /// The probability that `kind` is right, from 0 to 1.
        kind_confidence: f64,
        /// Its geodesic length in the metric.
        distance: f64,
        /// The share of its length that lies on a vessel.
        support: f64,
        /// For each vertex, the direction of travel in radians from +x toward +y, from −π to π.
        theta: Vec<f64>,
        /// For each vertex, the vessel's width in image pixels, or null where it cannot be measured.
        width: Vec<Option<f64>>,
        measurements: Measurements,
        /// The places where a line is narrower than on both sides, in its order.
        narrowings: Vec<Stenosis>,
        /// In a stored tracing, the name of its tree.
        name: String,
        /// In a stored tracing, what a track was made from. A vessel of a tree has none.
        track: Box<Route>,
    }
}

/// The points of a track as they were given, and its options as they were resolved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Route {
    pub seed: Point,
    pub via: Vec<Point>,
    pub tip: Point,
    pub model: ModelOptions,
    pub cost: CostOptions,
}

impl Answer {
    pub(super) fn new(
        parameters: Options,
        features: Vec<Feature>,
        warnings: Vec<Warning>,
        provenance: Provenance,
    ) -> Self {
        Self {
            kind: CollectionType::FeatureCollection,
            parameters: Box::new(parameters),
            features,
            trees: None,
            eyes: None,
            measurements: None,
            areas: Vec::new(),
            warnings,
            provenance: Some(provenance),
            revision: None,
            corrected: None,
            corrected_by: Vec::new(),
            verified: None,
            pixel_spacing_mm: None,
            replaces: None,
        }
    }

    /// A first revision as the request for `auto` gives it.
    #[cfg(feature = "server")]
    pub(crate) fn unstored(self) -> Self {
        Self { revision: None, corrected: None, pixel_spacing_mm: None, ..self }
    }

    /// About the memory that it holds.
    #[cfg(feature = "server")]
    pub(crate) fn bytes(&self) -> usize {
        64 * self.features.iter().filter_map(Feature::vertices).map(<[_]>::len).sum::<usize>()
    }

    /// That of the pixels as they were traced.
    pub(crate) fn aspect(&self) -> Aspect {
        self.parameters.aspect().unwrap_or_default()
    }

    pub(crate) fn is_corrected(&self) -> bool {
        self.corrected == Some(true)
    }

    pub(crate) fn provenance(&self) -> Provenance {
        let unstated = || subjects::unstated_provenance(self.parameters.subject, self.trees.is_some());
        self.provenance.clone().unwrap_or_else(unstated)
    }

    pub(crate) fn narrowings(&self) -> impl Iterator<Item = &Stenosis> {
        self.features.iter().flat_map(|feature| feature.properties.narrowings.iter().flatten())
    }

    pub(crate) fn sheets(&self) -> Vec<&dyn Sheet> {
        subjects::as_sheets(self.eyes.as_deref().unwrap_or_default())
    }

    pub(crate) fn specialist(&self) -> Box<dyn Specialist> {
        subjects::specialist(self.parameters.subject, &Tuning::default())
    }
}

impl Feature {
    /// A line with no vertices yet.
    pub(super) fn outline(properties: Properties) -> Self {
        Self { kind: FeatureType::Feature, geometry: Geometry::LineString { coordinates: Vec::new() }, properties }
    }

    /// Writes all that it has for each vertex. Stored revisions are read through this, so it must never change.
    pub(super) fn fill_in(&mut self, line: &Line, frame: Frame) {
        let theta = |theta: f32| (f64::from(angle_between(0.0, theta)) * 1000.0).trunc() / 1000.0 + 0.0;
        self.geometry = Geometry::LineString { coordinates: line.points(frame).into_iter().map(coordinates).collect() };
        self.properties.theta =
            Some(line.poses.iter().map(|pose| theta(frame.direction_in_image(pose.theta))).collect());
        self.properties.width = Some(line.widths.iter().map(|width| width.map(|width| rounded(width, 2))).collect());
    }

    pub(super) fn point(point: ImagePoint, properties: Properties) -> Self {
        Self { kind: FeatureType::Feature, geometry: Geometry::Point { coordinates: coordinates(point) }, properties }
    }

    /// Its vertices, if it is a line.
    pub fn vertices(&self) -> Option<&[[f64; 2]]> {
        let Geometry::LineString { coordinates } = &self.geometry else { return None };
        Some(coordinates)
    }
}

pub(super) fn coordinates(point: ImagePoint) -> [f64; 2] {
    [rounded(point.x, 2), rounded(point.y, 2)]
}
