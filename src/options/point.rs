//! A point as a request gives it.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::choice::quoted;
use crate::Error;
use crate::geometry::ImagePoint;

/// A position in pixels of the displayed image, y down, where the centre of the first pixel is (0.5, 0.5).
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(untagged)]
pub(crate) enum Point {
    /// `[x, y]`, passed in any direction.
    Free([f64; 2]),
    /// A point with a direction.
    Directed {
        x: f64,
        y: f64,
        /// The direction of travel from seed to tip, in radians from +x toward +y.
        #[serde(skip_serializing_if = "Option::is_none")]
        theta: Option<f64>,
    },
}

impl Point {
    pub fn position(self) -> ImagePoint {
        let (Self::Free([x, y]) | Self::Directed { x, y, .. }) = self;
        ImagePoint { x, y }
    }

    pub fn theta(self) -> Option<f32> {
        let Self::Directed { theta, .. } = self else { return None };
        theta.map(|theta| theta.rem_euclid(std::f64::consts::TAU) as f32)
    }

    fn read(value: &Value) -> Option<Self> {
        match value {
            Value::Array(pair) if pair.len() == 2 => Some(Self::Free([pair[0].as_f64()?, pair[1].as_f64()?])),
            Value::Object(members) if members.keys().all(|key| ["x", "y", "theta"].contains(&key.as_str())) => {
                let theta = if value["theta"].is_null() { None } else { Some(value["theta"].as_f64()?) };
                Some(Self::Directed { x: value["x"].as_f64()?, y: value["y"].as_f64()?, theta })
            }
            _ => None,
        }
    }
}

/// Refuses a point that is outside an image of this size.
pub(crate) fn check_inside(
    ImagePoint { x, y }: ImagePoint,
    [width, height]: [f64; 2],
    member: impl Fn() -> String,
) -> Result<(), Error> {
    let inside = |x, y| (0.0..=width).contains(&x) && (0.0..=height).contains(&y);
    if inside(x, y) {
        return Ok(());
    }
    let hint = if inside(y, x) { "; it would fit with x and y swapped, and a point is [x, y]" } else { "" };
    Err(Error::Invalid(format!(
        "{} is [{x:?}, {y:?}], outside the image: x must be from 0 to {width} and y from 0 to {height}{hint}",
        member()
    )))
}

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        Self::read(&value).ok_or_else(|| {
            let hint = if value.is_number() { ", and a list of points is [[x, y], ...]" } else { "" };
            let given = quoted(&value.to_string().replace('"', "'"));
            serde::de::Error::custom(format!(
                r#"{given} is not a point; a point is [x, y] or {{"x": .., "y": .., "theta": ..}} in numbers{hint}"#
            ))
        })
    }
}
