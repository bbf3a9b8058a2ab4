//! A decoded picture, the right way up.

use std::sync::Arc;

use ndarray::{ArrayView, Dimension};
use serde::{Deserialize, Serialize};

use super::{DicomIdentity, DicomSource, FileFormat, Levels, NotedTurn, PictureError};
use crate::geometry::Aspect;

/// The size of a pixel in millimetres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Spacing {
    /// From one column to the next.
    pub x: f64,
    /// From one row to the next.
    pub y: f64,
}

impl Spacing {
    /// `None` unless both sides can be those of a pixel.
    pub(crate) fn usable(x: f64, y: f64) -> Option<Self> {
        let is_likely = [x, y].iter().all(|side| (1e-9..=1e6).contains(side));
        Some(Self { x, y }).filter(|it| is_likely && it.aspect().is_some())
    }

    pub(crate) fn aspect(self) -> Option<Aspect> {
        Aspect::new(self.y / self.x)
    }

    /// The millimetres in a pixel of length, over all directions, of what was traced with some `aspect`.
    pub(crate) fn mean(self, aspect: Aspect) -> f64 {
        (self.x * self.y / aspect.ratio()).sqrt()
    }
}

/// What a file says of the size of its pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Calibration {
    pub spacing: Option<Spacing>,
    /// The shape, where there is no spacing to give it.
    pub aspect: Option<Aspect>,
    /// Whether it has a spacing that makes no sense.
    pub is_unusable: bool,
}

impl Calibration {
    pub const UNUSABLE: Self = Self { spacing: None, aspect: None, is_unusable: true };

    pub fn of(spacing: Option<Spacing>) -> Self {
        Self { spacing, aspect: None, is_unusable: spacing.is_none() }
    }

    /// From the dots in any length, across and down. They are a screen's or a scanner's, so they give no size.
    pub fn of_dots(across: f64, down: f64) -> Self {
        Self { aspect: Aspect::new(across / down).filter(|it| !it.is_square()), ..Self::default() }
    }
}

/// Interleaved samples in row order, where 0 is black and the type's maximum is white.
///
/// Decoders stretch deep and floating-point data over the 16 bits, so that 12 bits in a 16-bit file are not dark.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Samples {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
}

/// A picture as it is displayed: its orientation, palettes and inverted grey scales are already applied.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// 1 for grey, 3 for red, green and blue.
    pub(crate) channels: usize,
    pub(crate) samples: Samples,
    pub(crate) levels: Levels,
    /// One opacity for each pixel, if the file has any.
    pub(crate) alpha: Option<Vec<u8>>,
    pub(crate) spacing: Option<Spacing>,
    /// The shape of its pixels, if its file states one.
    pub(crate) stated_aspect: Option<Aspect>,
    /// Whether its file has a spacing that makes no sense, and it was given no other.
    pub(crate) has_unusable_spacing: bool,
    pub(crate) note: NotedTurn,
    pub(crate) format: Option<FileFormat>,
    /// Which it is, if its file has several.
    pub(crate) frame: Option<u32>,
    pub(crate) dicom: Option<Arc<DicomSource>>,
}

impl Picture {
    /// A grey picture whose brightness at a column and row, from 0 to 1, comes from a function.
    pub fn from_fn(width: usize, height: usize, brightness: impl Fn(usize, usize) -> f32) -> Self {
        let level = |index| (brightness(index % width, index / width).clamp(0.0, 1.0) * 65535.0).round() as u16;
        let samples = Samples::Sixteen((0..width * height).map(level).collect());
        Self::from_samples(width, height, 1, samples)
    }

    /// A picture from brightnesses between 0 and 1, indexed `[y, x]`, or `[y, x, channel]` for red, green and blue.
    ///
    /// The view may have any layout. See [`Scene::field`](crate::Scene::field) for an example.
    pub fn from_array<D: Dimension>(brightness: ArrayView<'_, f32, D>) -> Result<Self, PictureError> {
        let (height, width, channels) = match *brightness.shape() {
            [height, width] if !brightness.is_empty() => (height, width, 1),
            [height, width, channels @ (1 | 3)] if !brightness.is_empty() => (height, width, channels),
            ref shape => {
                let allowed = "[height, width] or [height, width, 3], with no side of 0";
                return Err(PictureError::Invalid(format!("the array's shape is {shape:?}; it must be {allowed}")));
            }
        };
        if let Some(value) = brightness.iter().find(|value| !(-0.001..=1.001).contains(*value)) {
            return Err(PictureError::Invalid(format!("the array holds {value}; a brightness is from 0 to 1")));
        }
        let levels = brightness.iter().map(|value| (value * 65535.0).round() as u16).collect();
        Ok(Self::from_samples(width, height, channels, Samples::Sixteen(levels)))
    }

    pub(crate) fn from_samples(width: usize, height: usize, channels: usize, samples: Samples) -> Self {
        let levels = Levels::from_zero_to(if matches!(samples, Samples::Eight(_)) { 255.0 } else { 65535.0 });
        Self {
            width,
            height,
            channels,
            samples,
            levels,
            alpha: None,
            spacing: None,
            stated_aspect: None,
            has_unusable_spacing: false,
            note: NotedTurn::None,
            format: None,
            frame: None,
            dicom: None,
        }
    }

    /// The format of the file that the picture was decoded from, if it was.
    pub fn format(&self) -> Option<FileFormat> {
        self.format
    }

    /// The DICOM instance that the picture was decoded from, if it was.
    pub fn dicom(&self) -> Option<&DicomIdentity> {
        self.dicom.as_ref().map(|source| &source.identity)
    }

    /// The memory that the picture holds.
    pub fn bytes(&self) -> usize {
        let samples = match &self.samples {
            Samples::Eight(values) => values.len(),
            Samples::Sixteen(values) => 2 * values.len(),
        };
        samples + self.alpha.as_ref().map_or(0, Vec::len)
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The size of a pixel, if it is known.
    pub fn spacing(&self) -> Option<Spacing> {
        self.spacing
    }

    pub(crate) fn aspect(&self) -> Aspect {
        self.spacing.and_then(Spacing::aspect).or(self.stated_aspect).unwrap_or_default()
    }

    pub(super) fn calibrated(self, Calibration { spacing, aspect, is_unusable }: Calibration) -> Self {
        let stated_aspect = spacing.and_then(Spacing::aspect).or(aspect);
        Self { spacing, stated_aspect, has_unusable_spacing: is_unusable && spacing.is_none(), ..self }
    }

    /// Whether the spacing comes from an X-ray's magnification.
    pub(crate) fn is_spacing_estimated(&self) -> bool {
        let estimate = self.dicom.as_ref().and_then(|dicom| dicom.estimated_spacing);
        // A stored spacing has been through text.
        estimate.zip(self.spacing).is_some_and(|(estimate, used)| (estimate.x / used.x - 1.0).abs() < 1e-12)
    }

    /// The same picture with a known pixel size, which gives measurements in millimetres.
    pub fn with_spacing(self, spacing: Spacing) -> Self {
        Self { spacing: Some(spacing), has_unusable_spacing: false, ..self }
    }
}
