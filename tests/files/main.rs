//! The files that users bring, whole and damaged.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail the test")]

mod damaged;
mod dicom;
mod forms;
mod metadata;
mod samples;
mod tiff;
mod tracks;
