//! What a request has been through: its stages with their times, and how far it has come.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use super::locked;
use crate::Control;

#[derive(Clone, Default)]
pub(crate) struct Trace(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    stages: Vec<Stage>,
    following: Option<Control>,
    progress: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub(crate) name: &'static str,
    pub(crate) time: Duration,
    /// Whether the cache had its result, for the stages that are cached.
    pub(crate) was_cached: Option<bool>,
}

impl Trace {
    pub(super) fn record(&self, name: &'static str, time: Duration, was_cached: Option<bool>) {
        if was_cached != Some(true) {
            metrics::histogram!("vesseltrack_stage_seconds", "stage" => name).record(time);
        }
        locked(&self.0).stages.push(Stage { name, time, was_cached });
    }

    /// Does a stage that is never cached, and records it.
    pub(super) fn timed<T>(&self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let outcome = stage();
        self.record(name, started.elapsed(), None);
        outcome
    }

    pub(super) fn has(&self, stage: &str) -> bool {
        locked(&self.0).stages.iter().any(|known| known.name == stage)
    }

    pub(crate) fn stages(&self) -> Vec<Stage> {
        locked(&self.0).stages.clone()
    }

    /// Takes progress from `control`. The engine's stages each report their own part of the range.
    pub(super) fn follow(&self, control: &Control) {
        locked(&self.0).following = Some(control.clone());
    }

    /// From 0 to 1; it never falls.
    pub(super) fn progress(&self) -> f32 {
        let mut state = locked(&self.0);
        state.progress = state.progress.max(state.following.as_ref().map_or(0.0, Control::progress));
        state.progress
    }
}
