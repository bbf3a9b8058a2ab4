//! Joins the memory budget to the cores: work waits for its bytes, runs, and goes on counting what it gives.

use super::{
    Service,
    cores::{Pace, Priority},
    error::Result,
    memory::{Held, Reservation},
    trace::Trace,
};
use crate::Control;

impl Service {
    /// Runs `work` on the cores once `bytes` of the budget are free, and goes on counting the result's `weight`.
    pub(super) async fn compute<T: Send + Sync + 'static>(
        &self,
        priority: Priority,
        bytes: usize,
        follower: Option<&Trace>,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        self.compute_in(self.reserve(priority, bytes).await, priority, follower, work, weight).await
    }

    /// Whoever holds the result must wait for no gate and no more memory, since others may be waiting for it.
    pub(super) async fn reserve(&self, priority: Priority, bytes: usize) -> Reservation {
        let kept_free = if priority == Priority::Job { self.memory_for_clicks() } else { 0 };
        self.cache.make_room(bytes, self.config.memory - kept_free).await
    }

    /// Jobs leave this much of the budget free, so that a click does not wait for one to end.
    pub(super) fn memory_for_clicks(&self) -> usize {
        self.config.memory / 8
    }

    pub(super) async fn compute_in<T: Send + Sync + 'static>(
        &self,
        room: Reservation,
        pace: impl Into<Pace>,
        follower: Option<&Trace>,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        let held = move |control: &Control| work(control).map(|value| room.hold(weight(&value), value));
        self.cores.run(pace, follower, held).await
    }
}
