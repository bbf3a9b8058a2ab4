//! From a file's bytes to the pixels that are tracked.

mod burnt_in;
mod decode;
mod field_of_view;
mod levels;
pub(crate) mod lines;
mod orientation;
mod pixels;
mod preview;
mod reduce;
mod working;

pub(crate) use decode::Run;
pub use decode::dicom::DicomIdentity;
pub(crate) use decode::dicom::{DicomSource, OWN_MODEL_NAME};
#[cfg(feature = "server")]
pub(crate) use decode::dicom::{Pseudonyms, TRANSFER_SYNTAXES, Visit, is_uid};
pub use decode::{DecodeOptions, FileFormat, PictureError, Probe};
pub(crate) use field_of_view::FieldOfView;
pub(crate) use levels::{Levels, Window};
pub(crate) use orientation::NotedTurn;
use pixels::Calibration;
pub(crate) use pixels::Samples;
pub use pixels::{Picture, Spacing};
pub(crate) use reduce::{opacity, reduce, resized};
pub(crate) use working::{Working, blur_inside, contrast};
