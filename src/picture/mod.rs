//! From a file's bytes to the pixels that are tracked.

mod decode;
mod dicom;
mod field_of_view;
mod lines;
mod orientation;
mod pixels;
mod preview;
mod reduce;
mod survey;

pub use decode::{DecodeOptions, FileFormat, PictureError, Probe};
pub use dicom::DicomIdentity;
pub(crate) use dicom::{DicomSource, OWN_MODEL_NAME};
#[cfg(feature = "server")]
pub(crate) use dicom::{TRANSFER_SYNTAXES, is_uid};
pub(crate) use pixels::Samples;
pub use pixels::{Picture, Spacing};
pub(crate) use reduce::resized;
pub(crate) use survey::{BACKGROUND_SIGMA, Survey, Working, contrast};
