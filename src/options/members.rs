//! The options that tracks, trees and fields share. An answer gives them back with every default filled in.

use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize};

use super::{Channel, CostKind, Gear, KindRule, ModelKind, Point, Polarity, Subject};
use crate::Error;
use crate::geometry::{Aspect, ImagePoint};

/// The options of a run. All are optional.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(default)]
pub(crate) struct Options {
    pub subject: Option<Subject>,
    /// A polygon of 3 to 1000 points: the field of view, in place of the one that is found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub region: Option<Vec<Point>>,
    /// The radius in image pixels within which a point moves onto a vessel; 0 is off. By default 4 working pixels.
    pub snap: Option<f64>,
    /// By default `auto` with the `learned` cost on a retina, and otherwise `any`.
    pub kind: Option<KindRule>,
    /// Known bifurcations. Left out, they are detected; `[]` means none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bifurcations: Option<Vec<Point>>,
    /// Known crossings. Left out, they are detected; `[]` means none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossings: Option<Vec<Point>>,
    #[serde(deserialize_with = "or_default")]
    pub grid: GridOptions,
    #[serde(deserialize_with = "or_default")]
    pub cost: CostOptions,
    #[serde(deserialize_with = "or_default")]
    pub model: ModelOptions,
    /// Solve the plain scheme, with no shortcut that changes a distance. Slower.
    pub exact: Option<bool>,
    /// If no vessels are likely in the picture, say so, and let `auto` trace no lines. By default only if no `subject`
    /// is given. An answer has it only where it took effect.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip_unlikely: Option<bool>,
    /// In an answer, the frame that was traced, if the file has several. It belongs to the image, so it chooses none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame: Option<u32>,
}

/// The working grid.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields, expecting = "an object with scale and orientations")]
pub(crate) struct GridOptions {
    /// Working pixels per image pixel, up to 16. Chosen from the image by default.
    pub scale: Option<f64>,
    /// The number of directions in a whole turn: even, from 4 to 128.
    #[cfg_attr(feature = "server", schema(value_type = Option<u32>))]
    #[serde(serialize_with = "whole")]
    pub orientations: Option<f64>,
    /// The height of an image pixel over its width, from 0.05 to 20. By default that of the spacing or the file.
    /// An answer leaves it out for square pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixel_aspect: Option<f64>,
}

/// The cost, C = 1 / (1 + contrast · V^power), where V from 0 to 1 says how like a vessel a node is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields, expecting = r#"an object such as {"kind": "ridge"}"#)]
pub(crate) struct CostOptions {
    pub kind: Option<CostKind>,
    pub polarity: Option<Polarity>,
    pub channel: Option<Channel>,
    /// The Gaussian scales of `ridge` and `vesselness`, in working pixels: 1 to 8 of them, from 0.5 to 16.
    pub scales: Option<Vec<f64>>,
    /// How much cheaper a vessel is than the background, from 0 to 100,000.
    pub contrast: Option<f64>,
    /// From 0.1 to 10.
    pub power: Option<f64>,
    /// The scales in step 1 of `two-step`.
    pub twig_scales: Option<Vec<f64>>,
}

/// The metric.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields, expecting = r#"an object such as {"kind": "mixed"}"#)]
pub(crate) struct ModelOptions {
    pub kind: Option<ModelKind>,
    pub gear: Option<Gear>,
    /// ξ, from 0.001 to 10: the price of a working pixel ahead, where a radian of turning costs 1. Smaller is stiffer.
    pub xi: Option<f64>,
    /// ζ, from 0.01 to 1: moving sideways is 1/ζ times dearer than moving ahead.
    pub zeta: Option<f64>,
    /// ε, from 0.01 to 1: in forward gear, reversing is 1/ε times dearer than moving ahead.
    pub epsilon: Option<f64>,
    /// λ, from 0 to 1000: the weight of the data term.
    pub lambda: Option<f64>,
    /// Leave the data term out where there is no vessel.
    pub fade: Option<bool>,
}

/// `null` is the same as leaving a member out.
pub(super) fn or_default<'de, D: Deserializer<'de>, T: Default + Deserialize<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or_default())
}

/// A count is read as any number, since some clients can only write `32.0`, and is written as an integer.
fn whole<S: serde::Serializer>(count: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    count.map(|count| count as u32).serialize(serializer)
}

impl Options {
    pub fn aspect(&self) -> Option<Aspect> {
        self.grid.pixel_aspect.and_then(Aspect::new)
    }

    pub const MEMBERS: [&str; 12] = [
        "subject",
        "region",
        "snap",
        "kind",
        "bifurcations",
        "crossings",
        "grid",
        "cost",
        "model",
        "exact",
        "skip_unlikely",
        "frame",
    ];

    pub fn check(&self) -> Result<(), Error> {
        let (cost, model) = (&self.cost, &self.model);
        if let Some(count) = self.region.as_ref().map(Vec::len).filter(|count| !(3..=1000).contains(count)) {
            return Err(Error::Invalid(format!("region has {count} points; a polygon must have from 3 to 1000")));
        }
        for (index, point) in self.region.iter().flatten().enumerate() {
            let ImagePoint { x, y } = point.position();
            within(
                &format!("a coordinate of region[{index}]"),
                Some(if x.abs() > y.abs() { x } else { y }),
                -1e6..=1e6,
            )?;
        }
        within("snap", self.snap, 0.0..=10_000.0)?;
        within("grid.scale", self.grid.scale, 0.0001..=16.0)?;
        within("grid.pixel_aspect", self.grid.pixel_aspect, Aspect::RANGE)?;
        if let Some(count) = self.grid.orientations.filter(|count| !(4.0..=128.0).contains(count) || count % 2.0 != 0.0)
        {
            return Err(Error::Invalid(format!(
                "grid.orientations is {count:?}; it must be an even number from 4 to 128"
            )));
        }
        for (member, scales) in [("cost.scales", &cost.scales), ("cost.twig_scales", &cost.twig_scales)] {
            let Some(scales) = scales else { continue };
            if !(1..=8).contains(&scales.len()) {
                return Err(Error::Invalid(format!("{member} has {} values; it must have from 1 to 8", scales.len())));
            }
            for (index, &scale) in scales.iter().enumerate() {
                within(&format!("{member}[{index}]"), Some(scale), 0.5..=16.0)?;
            }
        }
        within("cost.contrast", cost.contrast, 0.0..=100_000.0)?;
        within("cost.power", cost.power, 0.1..=10.0)?;
        within("model.xi", model.xi, 0.001..=10.0)?;
        within("model.zeta", model.zeta, 0.01..=1.0)?;
        within("model.epsilon", model.epsilon, 0.01..=1.0)?;
        within("model.lambda", model.lambda, 0.0..=1000.0)
    }
}

fn within(member: &str, value: Option<f64>, allowed: RangeInclusive<f64>) -> Result<(), Error> {
    match value.filter(|value| !allowed.contains(value)) {
        Some(value) => Err(Error::Invalid(format!(
            "{member} is {value:?}; it must be from {} to {}",
            allowed.start(),
            allowed.end()
        ))),
        None => Ok(()),
    }
}
