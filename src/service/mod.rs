//! The service behind the routes: images, jobs, tracings, and the sharing of cores and memory between them.
//!
//! Work passes three controls. A [`gate`] bounds how much of a kind runs and waits, and lets tenants take turns.
//! The [`memory`] ledger holds it until its bytes are free. [`cores`] runs it, and lets clicks go first.

mod admission;
mod cache;
mod caller;
mod clicks;
mod comparing;
mod computing;
mod cores;
mod drafting;
mod editing;
mod error;
mod frames;
mod gate;
mod history;
mod images;
mod intake;
mod jobs;
mod memory;
mod outflow;
mod pacs;
mod patients;
mod rendering;
mod results;
mod runner;
mod summary;
#[cfg(test)]
mod tests;
mod trace;
mod tracings;
mod tracking;
mod trail;
mod unkept;
mod upkeep;

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::sync::{OnceCell, Semaphore};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

#[cfg(test)]
pub(crate) use self::pacs::{FETCHED_CLASSES, SENT_CLASSES, SENT_SYNTAXES};
use self::{
    cache::Cache, cores::Cores, gate::Gate, intake::Intake, memory::Memory, outflow::Outflow, tracking::Turn,
    trail::Sittings,
};
pub(crate) use self::{
    caller::{Caller, Role},
    error::ServiceError,
    history::RevisionList,
    images::Upload,
    jobs::Submission,
    pacs::{Credentials, DicomWeb, Pacs, Routing, SendsPdf, StorageProvider, Wanted},
    patients::Search,
    results::Payload,
    summary::Selection,
    trace::{Stage, Trace},
    tracings::{Edition, Precondition},
};
use crate::store::{Lane, Retention, Store};

/// The service's limits. Sizes are in bytes.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub(crate) threads: usize,
    pub(crate) memory: usize,
    pub(crate) cache: usize,
    pub(crate) queue: usize,
    pub(crate) click_queue: usize,
    pub(crate) max_body: usize,
    pub(crate) max_pixels: u64,
    pub(crate) max_points: usize,
    pub(crate) retention: Option<Retention>,
    pub(crate) deidentify: bool,
    pub(crate) lease: Duration,
    pub(crate) pacs: Routing,
}

struct Gates {
    clicks: Gate,
    /// Clicks that have turned out to take long.
    slow_clicks: Gate,
    long: Gate,
    /// Decoding and drawing, which take a moment and should not wait for cost maps.
    decoding: Gate,
    preparation: Gate,
    /// Clicks that were accepted as jobs, from their claim to their end.
    short_jobs: Gate,
    imports: Gate,
}

pub(crate) struct Service {
    pub(crate) config: Config,
    pub(crate) store: Store,
    gates: Gates,
    cores: Arc<Cores>,
    memory: Arc<Memory>,
    cache: Arc<Cache>,
    intake: Intake,
    outflow: Arc<Outflow>,
    sittings: Sittings,
    pseudonym_secret: OnceCell<String>,
    warming: Arc<Semaphore>,
    last_try: Arc<tokio::sync::Mutex<()>>,
    /// Work that a shutdown waits for.
    tasks: TaskTracker,
    /// Set when a shutdown begins: no more jobs are claimed.
    stopping: CancellationToken,
    /// Set when the time for finishing work is up.
    overdue: CancellationToken,
    /// Set when no job runs here any more.
    drained: CancellationToken,
}

impl Service {
    /// Starts working on the store's jobs.
    pub(crate) fn start(config: Config, store: Store) -> Arc<Self> {
        let Config { threads, queue, click_queue, .. } = config;
        let memory = Memory::new(config.memory);
        let gates = Gates {
            // The extra clicks fill the time between one's end and the next one's start.
            clicks: Gate::new("the lane for clicks", threads + threads / 2, click_queue),
            slow_clicks: Gate::new("the lane for slow clicks", 2 * threads, click_queue),
            long: Gate::new("the queue of long jobs", threads, queue),
            decoding: Gate::new("the lane for decoding", threads, 4 * click_queue),
            preparation: Gate::new("the lane for cost maps", threads, click_queue),
            short_jobs: Gate::new("the lane for clicks", 2 * threads, 0),
            imports: Gate::new("the queue of imports", 2, queue),
        };
        let service = Arc::new(Self {
            gates,
            cores: Cores::new(threads),
            cache: Cache::new(config.cache, memory.clone()),
            memory,
            intake: Intake::new(config.memory / 8),
            outflow: Outflow::new(config.memory / 4),
            sittings: Sittings::default(),
            pseudonym_secret: OnceCell::new(),
            warming: Arc::new(Semaphore::new(threads)),
            last_try: Arc::default(),
            tasks: TaskTracker::new(),
            stopping: CancellationToken::new(),
            overdue: CancellationToken::new(),
            drained: CancellationToken::new(),
            config,
            store,
        });
        let this = service.clone();
        service.tasks.spawn(async move {
            tokio::join!(
                this.run_jobs(&[Lane::Long, Lane::Backlog], &this.gates.long, Turn::Job),
                this.run_jobs(&[Lane::Short], &this.gates.short_jobs, Turn::AcceptedClick),
                this.run_jobs(&[Lane::Import], &this.gates.imports, Turn::Job),
                this.deliver_results(),
                this.stopping.run_until_cancelled(this.keep_up()),
            );
        });
        service
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.stopping.is_cancelled()
    }

    /// Does `work` unless a shutdown begins first.
    pub(crate) async fn unless_stopping<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        self.stopping.run_until_cancelled(work).await
    }

    /// Claims no more jobs, and returns when the running ones have ended. After `patience` they are handed back, and
    /// requests that still wait are refused.
    pub(crate) async fn drain(&self, patience: Duration) {
        self.stopping.cancel();
        let overdue = self.overdue.clone();
        tokio::spawn(async move {
            tokio::time::sleep(patience).await;
            overdue.cancel();
        });
        self.tasks.close();
        self.tasks.wait().await;
        self.drained.cancel();
    }
}

/// No critical section here leaves its data half changed, so a panic elsewhere need not spread.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
