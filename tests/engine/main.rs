//! The engine and its commands, through the public interface, on drawings of known shape and on the sample retina.
#![expect(clippy::unwrap_used, clippy::panic, reason = "the helpers of tests fail as tests do")]

mod batches;
mod commands;
mod drawing;
mod experiments;
mod eyes;
mod invariance;
mod kinds;
mod layout;
mod measurements;
mod narrowings;
mod numbers;
mod oblong;
mod pictures;
mod requests;
mod retina;
mod sample;
mod subjects;
mod trees;
mod visits;
