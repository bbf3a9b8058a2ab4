//! A request to compare two images.

use serde::Deserialize;
use utoipa::ToSchema;

use super::members::or_default;
use super::{Point, read_json};
use crate::Error;

/// Two images of one eye, by their ids.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object with before and after")]
pub(crate) struct ComparisonRequest {
    pub before: String,
    pub after: String,
    /// Places in `before` that are to be found in `after`.
    #[serde(default, deserialize_with = "or_default")]
    points: Vec<Point>,
}

impl ComparisonRequest {
    pub fn parse(json: &[u8]) -> Result<Self, Error> {
        serde_path_to_error::deserialize(read_json(json)?).map_err(|error| match error.path().to_string().as_str() {
            "." => Error::Invalid(format!(r#"{}; send {{"before": ID, "after": ID}}"#, error.inner())),
            _ => Error::Invalid(error.to_string()),
        })
    }

    pub fn points(&self) -> Vec<[f64; 2]> {
        self.points.iter().map(|point| point.position()).map(|at| [at.x, at.y]).collect()
    }
}
