//! Results as DICOM objects that join the patient and study of their image.

#[cfg(feature = "server")]
mod capture;
mod content;
#[cfg(feature = "server")]
mod document;
mod groups;
mod item;
mod origin;
mod report;

#[cfg(feature = "server")]
pub(crate) use self::{
    capture::capture,
    document::document,
    origin::{IMPLEMENTATION_UID, file_header_in},
};
pub(crate) use self::{origin::Stamp, report::report};
