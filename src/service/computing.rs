//! Joins the memory budget to the cores: work waits for its bytes, runs, and goes on counting what it gives.

use super::{
    Service,
    cores::Priority,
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
        // Jobs leave a part of the budget free, so that a click does not wait for one to end.
        let budget = self.config.memory;
        self.cache.make_room(bytes, if priority == Priority::Job { budget - budget / 8 } else { budget }).await
    }

    pub(super) async fn compute_in<T: Send + Sync + 'static>(
        &self,
        room: Reservation,
        priority: Priority,
        follower: Option<&Trace>,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        let control = self.cores.control(priority);
        if let Some(trace) = follower {
            trace.follow(&control);
        }
        let held = move |control: &Control| work(control).map(|value| room.hold(weight(&value), value));
        self.cores.run(priority, control, held).await
    }
}
