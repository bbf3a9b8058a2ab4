//! Reads a file of any supported format, with its limits checked on the header before memory is taken.

pub(super) mod colour;
mod common;
pub(super) mod dicom;
mod error;
mod filling;
mod format;
pub(super) mod jpeg;
pub(super) mod jpeg2000;
mod notes;
mod png_chunks;
pub(super) mod raster;
mod run;
mod stretch;
mod tiff;
mod xml;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use error::PictureError;
pub use format::FileFormat;
pub(crate) use run::Run;

use super::Picture;

/// Which picture of a file to read, and how large it may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecodeOptions {
    /// The page or frame, counted from 0.
    pub frame: u32,
    /// The most pixels that the picture may have.
    pub max_pixels: u64,
    /// The most memory that decoding may take, in bytes.
    pub max_bytes: u64,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self { frame: 0, max_pixels: 100_000_000, max_bytes: u64::MAX }
    }
}

impl DecodeOptions {
    pub(super) fn check_frame(&self, frames: u32) -> Result<(), PictureError> {
        let frame = self.frame;
        match frames {
            _ if frame < frames => Ok(()),
            0 | 1 => Err(PictureError::Invalid(format!("frame is {frame}, but the file has only frame 0"))),
            _ => Err(PictureError::Invalid(format!("frame is {frame}, but the file has frames 0 to {}", frames - 1))),
        }
    }

    /// Admits a picture that takes `bytes_per_pixel` at the peak of decoding, or refuses it.
    pub(super) fn admit(
        &self,
        format: FileFormat,
        (width, height): (u32, u32),
        bytes_per_pixel: u64,
    ) -> Result<Probe, PictureError> {
        let pixels = u64::from(width) * u64::from(height);
        let peak_bytes = pixels.saturating_mul(bytes_per_pixel);
        if pixels == 0 {
            return Err(PictureError::damaged(format.title(), format!("it declares {width} x {height} pixels")));
        }
        if pixels > self.max_pixels {
            return Err(PictureError::TooLarge(format!(
                "the picture is {width} x {height}, which is {pixels} pixels; the limit is {} pixels",
                self.max_pixels
            )));
        }
        if peak_bytes > self.max_bytes {
            return Err(PictureError::TooLarge(format!(
                "the picture is {width} x {height} pixels and needs {} MiB of memory to decode; the limit is {} MiB",
                peak_bytes.div_ceil(1 << 20),
                self.max_bytes >> 20
            )));
        }
        Ok(Probe { width, height, format, peak_bytes })
    }
}

/// What a file's header says, before any pixel is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Probe {
    /// The number of columns as stored, before any EXIF orientation.
    pub width: u32,
    /// The number of rows as stored.
    pub height: u32,
    /// The file's format.
    pub format: FileFormat,
    /// An upper estimate of the memory that decoding takes, the result included and the file not.
    pub peak_bytes: u64,
}

impl Picture {
    /// Reads a file's header and checks it against the limits, as [`Picture::decode`] does first.
    pub fn probe(file: &[u8], options: &DecodeOptions) -> Result<Probe, PictureError> {
        let format = FileFormat::sniff(file)?;
        without_panics(format, || match format {
            FileFormat::Jpeg => jpeg::probe(file, options),
            FileFormat::Jpeg2000 => jpeg2000::probe(file, options),
            FileFormat::Tiff => tiff::probe(file, options),
            FileFormat::Dicom => dicom::probe(file, options),
            _ => common::probe(file, format, options),
        })
    }

    /// Reads a PNG, JPEG, TIFF, BMP, WebP, GIF, PNM, JPEG 2000 or DICOM file, whatever its name.
    ///
    /// ```
    /// use vesseltrack::{DecodeOptions, Picture};
    ///
    /// let picture = Picture::decode(b"P2 3 1 255  0 128 255", &DecodeOptions::default())?;
    /// assert_eq!((picture.width(), picture.height()), (3, 1));
    /// # Ok::<(), vesseltrack::PictureError>(())
    /// ```
    pub fn decode(file: &[u8], options: &DecodeOptions) -> Result<Self, PictureError> {
        let format = Self::probe(file, options)?.format;
        let picture = without_panics(format, || match format {
            FileFormat::Jpeg => jpeg::decode(file),
            FileFormat::Jpeg2000 => jpeg2000::decode(file, options),
            FileFormat::Tiff => tiff::decode(file, options),
            FileFormat::Dicom => dicom::decode(file, options),
            _ => common::decode(file, format, options),
        })?;
        Ok(Self { format: Some(format), ..picture })
    }
}

/// Third-party decoders panic on some damaged files. They share no state with us, so carrying on is safe.
fn without_panics<T>(format: FileFormat, read: impl FnOnce() -> Result<T, PictureError>) -> Result<T, PictureError> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(PictureError::damaged(format.title(), "its decoder could not make sense of it")))
}
