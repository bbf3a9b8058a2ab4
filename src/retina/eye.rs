//! An eye as an answer gives it, in the image's pixels. docs/measurements.md has each formula.

use serde::{Deserialize, Serialize};

use crate::vessels::sparse;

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
    pub measurements: EyeMeasurements,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub micrometres_from: Option<Ruler>,
    /// The segments behind `crae` and `crve`.
    pub calibre_segments: Vec<usize>,
}

/// The patient's left or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    /// From DICOM's laterality.
    pub fn of_letter(letter: char) -> Option<Self> {
        match letter {
            'L' => Some(Self::Left),
            'R' => Some(Self::Right),
            _ => None,
        }
    }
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

/// How far the picture is fit for measuring.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Quality {
    pub grade: Grade,
    /// Any of `blurred`, `dark`, `glare`, `disc-not-in-view`, `small-field` and `few-vessels`.
    pub reasons: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Grade {
    Good,
    /// The numbers may be somewhat off.
    Usable,
    /// The numbers are not to be trusted.
    Poor,
}

/// Where the size of a pixel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ruler {
    PixelSpacing,
    /// The disc is taken to be 1800 µm across.
    DiscDiameter,
}

sparse! {
    /// The numbers of an eye.
    struct EyeMeasurements {
        /// CRAE over CRVE.
        avr: f64,
        /// The central retinal artery equivalent (Knudtson et al., 2003).
        crae_px: f64,
        /// The central retinal vein equivalent.
        crve_px: f64,
        crae_um: f64,
        crve_um: f64,
        /// The vessels in `crae`: from 4 to 6.
        arteries_used: usize,
        veins_used: usize,
        /// Arc over chord: the mean over the middle half of whole arteries, by length.
        artery_tortuosity: f64,
        vein_tortuosity: f64,
        /// Of the centrelines, by counting boxes.
        fractal_dimension: f64,
        /// The share of the field of view that vessels cover.
        vessel_density: f64,
        /// Grisan's tortuosity density for each 1000 image pixels: the mean over whole arteries, by length.
        artery_tortuosity_density: f64,
        vein_tortuosity_density: f64,
    }
}
