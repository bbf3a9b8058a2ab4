//! Classes a click by what it turns out to cost, which its request does not tell.
//!
//! It starts in the lane for clicks. If it is not done in a moment it leaves that for the lane of slow ones, and from
//! then on gives way. If that lane has no slot it is stopped, since it would hold memory while it waited, and starts
//! again there in its turn.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use super::{
    Service, Trace,
    cores::{Pace, Priority},
    error::Result,
    gate::{Gate, Slot},
    locked,
    memory::Held,
};
use crate::Control;

/// Nearly every click on a vessel ends within the first time, and one on a far corner within the second.
const BRIEF: Duration = Duration::from_millis(40);
const SLOW: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Brief,
    Slow,
    Stopped,
}

fn slow_priority(running: Duration) -> Priority {
    if running < SLOW { Priority::Preparation } else { Priority::Job }
}

impl Service {
    /// Runs `work`, perhaps twice. With no `tenant` it was admitted earlier, and cannot be refused.
    pub(super) async fn compute_click<T: Send + Sync + 'static>(
        self: &Arc<Self>,
        tenant: Option<&str>,
        bytes: usize,
        trace: &Trace,
        work: impl Fn(&Control) -> Result<T> + Send + Sync + 'static,
        weight: fn(&T) -> usize,
    ) -> Result<Held<T>> {
        let work = Arc::new(work);
        // One that needs more might wait for memory in a slot of the clicks.
        if bytes <= self.memory_for_clicks() {
            let standing = Arc::new(Mutex::new(Standing::Brief));
            let pace = self.pace_of_click(enter(&self.gates.clicks, tenant, trace).await?, standing.clone());
            let (room, work) = (self.reserve(Priority::Click, bytes).await, work.clone());
            let outcome = self.compute_in(room, pace, Some(trace), move |control| work(control), weight).await;
            if outcome.is_ok() || *locked(&standing) != Standing::Stopped {
                return outcome;
            }
        }
        let slot = enter(&self.gates.slow_clicks, tenant, trace).await?;
        let review = move |running| {
            let _slot = &slot;
            Some(slow_priority(running))
        };
        let pace = Pace { priority: Priority::Preparation, review: Some(Box::new(review)) };
        let room = self.reserve(Priority::Job, bytes).await;
        self.compute_in(room, pace, Some(trace), move |control| work(control), weight).await
    }

    fn pace_of_click(self: &Arc<Self>, slot: Slot, standing: Arc<Mutex<Standing>>) -> Pace {
        let (service, slot) = (self.clone(), Mutex::new(Some(slot)));
        let review = move |running| {
            let mut standing = locked(&standing);
            if *standing == Standing::Brief && running > BRIEF {
                let leaves_room = service.cache.fits(service.config.memory - service.memory_for_clicks());
                let next = service.gates.slow_clicks.try_enter().filter(|_| leaves_room);
                *standing = if next.is_some() { Standing::Slow } else { Standing::Stopped };
                *locked(&slot) = next;
            }
            match *standing {
                Standing::Brief => Some(Priority::Click),
                Standing::Slow => Some(slow_priority(running)),
                Standing::Stopped => None,
            }
        };
        Pace { priority: Priority::Click, review: Some(Box::new(review)) }
    }
}

async fn enter(gate: &Gate, tenant: Option<&str>, trace: &Trace) -> Result<Slot> {
    let started = Instant::now();
    let slot = match tenant {
        Some(tenant) => gate.enter(tenant).await?,
        None => gate.enter_admitted().await?,
    };
    trace.record("queue", started.elapsed(), None);
    Ok(slot)
}
