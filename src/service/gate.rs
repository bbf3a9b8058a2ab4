//! The gate of a lane in this process: a few slots, and a bounded line in which tenants take turns.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{
    error::{Result, ServiceError},
    locked,
};
use crate::store::Waiting;

/// The right to compute, until it is dropped.
pub(super) type Slot = OwnedSemaphorePermit;

pub(super) struct Gate {
    /// What a refusal calls the lane.
    name: &'static str,
    slots: usize,
    bound: usize,
    free: Arc<Semaphore>,
    lines: Mutex<HashMap<String, Line>>,
}

/// One tenant's requests. Only the one that holds `front` waits for a slot, so slots go round the tenants.
#[derive(Default)]
struct Line {
    waiting: usize,
    front: LineFront,
}

type LineFront = Arc<tokio::sync::Mutex<()>>;

/// Counts a request as waiting for as long as it lives.
pub(super) struct Place<'a>(&'a Gate, &'a str);

impl Drop for Place<'_> {
    fn drop(&mut self) {
        locked(&self.0.lines).entry(self.1.to_owned()).and_modify(|line| line.waiting -= 1);
    }
}

impl Gate {
    pub(super) fn new(name: &'static str, slots: usize, bound: usize) -> Self {
        Self { name, slots, bound, free: Arc::new(Semaphore::new(slots)), lines: Mutex::default() }
    }

    /// Waits for a slot, or refuses at once if the line is full.
    pub(super) async fn enter(&self, tenant: &str) -> Result<Slot> {
        self.enter_beside(tenant, Waiting::default()).await
    }

    /// Like `enter`, where others wait for the lane outside this process.
    pub(super) async fn enter_beside(&self, tenant: &str, elsewhere: Waiting) -> Result<Slot> {
        self.line_up(tenant, elsewhere, self.bound).await
    }

    /// Like `enter`, for work that is bounded elsewhere and must not be refused.
    pub(super) async fn enter_surely(&self, tenant: &str) -> Result<Slot> {
        self.line_up(tenant, Waiting::default(), usize::MAX).await
    }

    async fn line_up(&self, tenant: &str, elsewhere: Waiting, bound: usize) -> Result<Slot> {
        if let Some(slot) = self.try_enter() {
            return Ok(slot);
        }
        let (front, _place) = self.take_place(tenant, elsewhere, bound)?;
        let _front = front.lock().await;
        self.enter_admitted().await
    }

    /// A slot, if one is free and nobody waits.
    pub(super) fn try_enter(&self) -> Option<Slot> {
        self.free.clone().try_acquire_owned().ok()
    }

    /// Waits for a slot for work that was admitted earlier, and so cannot be refused.
    pub(super) async fn enter_admitted(&self) -> Result<Slot> {
        self.free.clone().acquire_owned().await.map_err(|_| ServiceError::Stopping)
    }

    /// Refuses now what `enter` would refuse, or else keeps a place in the line until that is dropped.
    pub(super) fn keep_place<'a>(&'a self, tenant: &'a str) -> Result<Place<'a>> {
        self.keep_place_beside(tenant, Waiting::default())
    }

    /// The same for `enter_beside`.
    pub(super) fn keep_place_beside<'a>(&'a self, tenant: &'a str, elsewhere: Waiting) -> Result<Place<'a>> {
        Ok(self.take_place(tenant, elsewhere, self.bound + self.free.available_permits())?.1)
    }

    fn take_place<'a>(&'a self, tenant: &'a str, elsewhere: Waiting, bound: usize) -> Result<(LineFront, Place<'a>)> {
        let mut lines = locked(&self.lines);
        if !elsewhere.plus(&count(&lines)).admits(tenant, bound) {
            return Err(self.refusal());
        }
        let line = lines.entry(tenant.to_owned()).or_default();
        line.waiting += 1;
        Ok((line.front.clone(), Place(self, tenant)))
    }

    pub(super) fn refusal(&self) -> ServiceError {
        ServiceError::Busy { lane: self.name, bound: self.bound }
    }

    pub(super) fn bound(&self) -> usize {
        self.bound
    }

    pub(super) fn waiting(&self) -> Waiting {
        count(&locked(&self.lines))
    }

    pub(super) fn running(&self) -> usize {
        self.slots - self.free.available_permits()
    }
}

fn count(lines: &HashMap<String, Line>) -> Waiting {
    let busy = lines.iter().filter(|(_, line)| line.waiting > 0);
    Waiting(busy.map(|(tenant, line)| (tenant.clone(), line.waiting)).collect())
}

#[cfg(test)]
mod tests {
    use futures_util::{FutureExt, future::join_all};

    use super::*;

    #[tokio::test]
    async fn a_latecomer_passes_another_tenants_crowd() {
        let (gate, order) = (Gate::new("lane", 1, 8), Mutex::new(String::new()));
        let held = gate.enter("a").await.unwrap();
        let mut all = Box::pin(join_all(["a", "a", "a", "a", "b"].map(async |tenant| {
            let _slot = gate.enter(tenant).await.unwrap();
            locked(&order).push_str(tenant);
        })));
        assert!((&mut all).now_or_never().is_none());
        drop(held);
        all.await;
        assert_eq!(*locked(&order), "abaaa");
    }

    #[tokio::test]
    async fn a_full_line_refuses_only_the_tenant_that_filled_it() {
        let gate = Gate::new("lane", 1, 2);
        let _held = gate.enter("a").await.unwrap();
        let mut line = Box::pin(join_all([gate.enter("a"), gate.enter("a")]));
        assert!((&mut line).now_or_never().is_none());
        assert!(matches!(gate.enter("a").now_or_never(), Some(Err(ServiceError::Busy { bound: 2, .. }))));
        assert!(gate.enter("b").now_or_never().is_none());
        drop(line);
        assert_eq!(gate.waiting().total(), 0);
    }

    #[test]
    fn a_burst_is_refused_before_any_of_it_has_entered() {
        let gate = Gate::new("lane", 1, 2);
        let burst = [(); 4].map(|()| gate.keep_place("a"));
        assert_eq!(burst.each_ref().map(Result::is_ok), [true, true, true, false]);
    }
}
