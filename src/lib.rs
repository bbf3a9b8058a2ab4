//! Vessel centrelines by geodesic tracking in the space of positions and orientations.
//!
//! The method is that of van den Berg, Smets, Pai, Mirebeau and Duits, "Geodesic Tracking via New Data-driven
//! Connections of Cartan Type for Vascular Tree Tracking" (2023). This is research software, not a medical device.
//!
//! ```
//! use vesseltrack::{Control, Format, Output, Picture, Request, Scene, Task, render};
//!
//! let line = Picture::from_fn(96, 64, |_, y| if y.abs_diff(32) < 2 { 0.3 } else { 0.7 });
//! let scene = Scene::new(line);
//! let request = Request::parse(Task::Tracks, br#"{"seeds": [[10, 33]], "tips": [[85, 31]]}"#)?;
//! if let Output::Answer(answer) = scene.answer(&request, &Control::default())? {
//!     let geojson = render(&answer, Format::Geojson, scene.picture())?;
//!     assert!(String::from_utf8_lossy(&geojson).contains(r#""status":"ok""#));
//! }
//! # Ok::<(), vesseltrack::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read an image | [`Picture::decode`], then [`Scene::new`] |
//! | Start from an array | [`Picture::from_array`] |
//! | Say what is wanted, in the service's JSON | [`Request::parse`] |
//! | Answer one request | [`Scene::answer`] |
//! | Answer many on one image | [`Scene::plan`], [`Scene::prepare`] once for each [`Recipe`], [`Plan::run`] |
//! | Get the score, the cost or the distance as an array | [`Scene::field`] |
//! | Say what changed between two visits | [`Comparison::of`], then [`Comparison::render`] |
//! | Cancel, or follow progress | [`Control`] |
//! | Write GeoJSON, CSV, SWC, PNG or DICOM | [`render`] |
//!
//! Without the default feature `server` the crate is the engine alone: synchronous, with no HTTP and no database.

mod analysis;
mod cli;
mod comparison;
mod control;
mod cost;
#[cfg(feature = "server")]
mod dimse;
mod error;
mod export;
#[cfg(all(feature = "server", any(test, fuzzing)))]
pub mod fuzzing;
mod geometry;
#[cfg(feature = "server")]
mod http;
mod lift;
mod marching;
mod metric;
mod nets;
mod octa;
mod options;
mod picture;
mod quantity;
mod retina;
#[cfg(feature = "server")]
mod service;
#[cfg(feature = "server")]
mod store;
mod subject;
mod text;
mod tracking;
mod tuning;
mod vessels;
mod warning;
#[cfg(feature = "server")]
mod wire;

pub use analysis::{Answer, Output, Plan, Prepared, Recipe, Scene};
pub use cli::run_command_line;
pub use comparison::Comparison;
pub use control::Control;
pub use error::Error;
pub use export::render;
/// The version of `ndarray` whose arrays this crate takes and gives.
pub use ndarray;
pub use options::{FieldName, Format, Request, Task};
pub use picture::{DecodeOptions, DicomIdentity, FileFormat, Picture, PictureError, Probe, Spacing};

/// Property tests try the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2023);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
