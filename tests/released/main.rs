//! What each release promised, and that it still holds. Anything may be added; nothing here may be taken away.
//!
//! The files beside these tests were written by the program of commit a015edc, and those in `56b2d70/` by that
//! commit's, through `tests/system/record_release.py`. Never change them.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a helper fails its test by panicking")]

mod commands;
#[cfg(feature = "server")]
mod data_folder;
mod library;
#[cfg(feature = "server")]
mod openapi;
#[cfg(feature = "server")]
#[path = "../service/reply.rs"]
#[allow(dead_code, reason = "shared with the service's tests, which use all of it")]
mod reply;
#[cfg(feature = "server")]
#[path = "../service/server.rs"]
#[allow(dead_code, reason = "shared with the service's tests, which use all of it")]
mod server;
#[cfg(feature = "server")]
mod tracings;

use std::path::{Path, PathBuf};

use serde_json::Value;

/// The folder of each release.
const RELEASES: [&str; 2] = [".", "56b2d70"];

fn kept(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

fn kept_json(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(kept(name)).unwrap()).unwrap()
}

/// Checks that `now` has every member and item of `then` with the same value. Objects may have gained members.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, place: &str) {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            for (name, value) in then {
                let found = now.get(name).unwrap_or_else(|| panic!("{place}.{name} is gone"));
                assert_holds(found, value, &format!("{place}.{name}"));
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            for (index, (now, then)) in now.iter().zip(then).enumerate() {
                assert_holds(now, then, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(now, then, "{place}"),
    }
}

/// Checks that `now` has the rows of `then`, which may have gained cells at their ends.
#[track_caller]
fn assert_keeps_table(now: &str, then: &str) {
    assert_eq!(now.lines().count(), then.lines().count());
    for (now, then) in now.lines().zip(then.lines()) {
        assert!(format!("{now},").starts_with(&format!("{then},")), "{now} for {then}");
    }
}
