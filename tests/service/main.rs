//! The service as a client meets it: each test starts the program on a port of its own and speaks HTTP to it.
#![cfg(feature = "server")]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a helper fails its test by panicking")]

mod access;
mod citing;
mod comparisons;
mod errors;
mod images;
mod jobs;
mod operation;
mod reply;
mod server;
mod tracings;
mod tracking;
mod upgrade;
mod uploads;
