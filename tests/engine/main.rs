//! The engine and its commands, through the public interface, on drawings of known shape and on the sample retina.
#![expect(clippy::unwrap_used, clippy::panic, reason = "the helpers of tests fail as tests do")]

mod commands;
mod detours;
mod drawing;
mod experiments;
mod invariance;
mod measurements;
mod requests;
mod retina;
mod trees;
