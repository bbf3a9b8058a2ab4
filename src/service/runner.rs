//! Claims jobs from the store and sees each through to its end.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use bytes::Bytes;
use tokio::time::{sleep, timeout};

use super::{
    Service, Trace,
    error::{Result, ServiceError},
    gate::Gate,
    tracking::Turn,
};
use crate::{
    Format, Request, Task,
    store::{Claim, Failure, JobTask, Lane, Notice, Notices},
};

/// How often to look for work, or try again, when no notice comes.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

impl Service {
    /// Takes jobs from `lanes` whenever `gate` has a slot, until the service stops.
    pub(super) async fn run_jobs(self: &Arc<Self>, lanes: &[Lane], gate: &Gate, turn: Turn) {
        while let Some(Ok(slot)) = self.stopping.run_until_cancelled(gate.enter_admitted()).await {
            let mut notices = self.store.notices();
            // Jobs on their last try run one at a time, so that one which kills the process takes no other with it.
            let last_try = self.last_try.clone().try_lock_owned().ok();
            match self.store.claim(lanes, self.config.lease, last_try.is_some()).await {
                Ok(Some(claim)) => {
                    let (service, last_try) = (self.clone(), last_try.filter(|_| claim.is_last_try()));
                    self.tasks.spawn(async move {
                        service.see_through(&claim, turn, notices).await;
                        drop((slot, last_try));
                    });
                }
                // The upkeep reports a database that is away.
                Ok(None) | Err(_) => {
                    drop((slot, last_try));
                    self.stopping.run_until_cancelled(timeout(POLL_INTERVAL, notices.until(&Notice::Queued))).await;
                }
            }
        }
    }

    async fn see_through(self: &Arc<Self>, claim: &Claim, turn: Turn, mut notices: Notices) {
        let (trace, started, ended) = (Trace::default(), Instant::now(), Notice::Ended(claim.job.id.clone()));
        let outcome = tokio::select! {
            biased;
            () = self.overdue.cancelled() => None,
            () = notices.until(&ended) => Some(Err("dismissed")),
            () = self.keep_lease(claim, &trace) => Some(Err("lost")),
            computed = persist(|| self.compute_job(claim, turn, &trace)) => Some(Ok(computed)),
        };
        let outcome = match outcome {
            Some(Ok(computed)) => self.record(claim, computed, &trace).await,
            Some(Err(reason)) => Some(reason),
            None => None,
        };
        if outcome.is_none() {
            // If this fails, the lease runs out instead.
            let _ = self.store.hand_back(claim).await;
        }
        let outcome = outcome.unwrap_or("handed_back");
        metrics::counter!("vesseltrack_jobs_total", "outcome" => outcome).increment(1);
        let (job, ms) = (&claim.job, started.elapsed().as_millis() as u64);
        tracing::info!(job = job.id, tenant = job.tenant, attempt = job.attempts, outcome, ms, "job");
    }

    async fn compute_job(self: &Arc<Self>, claim: &Claim, turn: Turn, trace: &Trace) -> Result<Bytes> {
        let task = match claim.job.task {
            JobTask::Tracks => Task::Tracks,
            JobTask::Trees if claim.lane == Lane::Backlog => return self.trace_arrival(claim, trace).await,
            JobTask::Trees => Task::Trees,
            JobTask::Import => return self.fetch(claim, trace).await,
            JobTask::Comparison => return Box::pin(self.compare_as_job(claim, trace)).await,
            JobTask::Sending => return self.tracing_to_send(claim, trace).await,
            // The store gives out none.
            JobTask::Unknown(_) => return Err(ServiceError::Fault),
        };
        let image = self.image(&claim.job.tenant, &claim.job.image_id).await?;
        let order = self.order(&image, &Request::parse(task, &claim.request)?, Format::Geojson, trace).await?;
        self.carry_out(order, turn, Format::Geojson, trace).await
    }

    /// Stores how the job ended, and names that; `None` if the service must stop first.
    async fn record(&self, claim: &Claim, computed: Result<Bytes>, trace: &Trace) -> Option<&'static str> {
        let write = || async {
            Ok(match &computed {
                Ok(geojson) => self.store.succeed(claim, geojson.clone()).await?.then_some("successful"),
                Err(error) => {
                    let failure = Failure { status: error.status(), detail: error.to_string() };
                    self.store.fail(claim, &failure).await?.then_some("failed")
                }
            })
        };
        // The write itself ends the lease, so only the write can tell whether it was lost.
        let renew = async {
            self.keep_lease(claim, trace).await;
            std::future::pending::<()>().await;
        };
        tokio::select! {
            written = persist(write) => Some(written.ok().flatten().unwrap_or("lost")),
            () = self.overdue.cancelled() => None,
            () = renew => None,
        }
    }

    /// Renews the lease and reports progress. Returns when the job is no longer ours.
    async fn keep_lease(&self, claim: &Claim, trace: &Trace) {
        let (mut renewed, mut reported) = (Instant::now(), 0.0);
        loop {
            sleep(PROGRESS_INTERVAL).await;
            let progress = trace.progress();
            if progress - reported < 0.01 && renewed.elapsed() < self.config.lease / 8 {
                continue;
            }
            match self.store.renew(claim, self.config.lease, progress).await {
                Ok(true) => (renewed, reported) = (Instant::now(), progress),
                Ok(false) => return,
                // The work goes on: if the lease is lost meanwhile, its result is refused.
                Err(_) => sleep(POLL_INTERVAL).await,
            }
        }
    }
}

/// Tries until the outcome is not one of a store that is away or full, or of a busy lane.
async fn persist<T, F: Future<Output = Result<T>>>(attempt: impl Fn() -> F) -> Result<T> {
    loop {
        match attempt().await {
            Err(error) if error.is_transient() => sleep(POLL_INTERVAL).await,
            outcome => return outcome,
        }
    }
}
