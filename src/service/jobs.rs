//! Jobs as clients meet them: submitting, watching and cancelling.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;

use super::{
    Caller, Role, Service, Trace,
    error::{Result, ServiceError},
    gate::Gate,
};
use crate::{
    Format, Request, Task,
    store::{self, Action, Job, JobTask, Lane, NewJob, Notice, Page, Paging, Submitted},
};

/// How often a watcher reads a job's progress.
const WATCH_INTERVAL: Duration = Duration::from_millis(250);

/// A request to be answered by a job.
#[derive(Clone)]
pub(crate) struct Submission {
    pub(crate) task: Task,
    pub(crate) body: Bytes,
    pub(crate) format: Format,
    pub(crate) idempotency_key: Option<String>,
}

/// The prefix keeps clients' keys apart from those of the backlog.
pub(super) fn stored_key(key: &str) -> String {
    format!("client:{key}")
}

impl Service {
    /// Checks a request and queues it durably. A key that was used before gives the job that it made then.
    pub(crate) async fn submit(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        submission: Submission,
        trace: &Trace,
    ) -> Result<Job> {
        let Submission { task, body, format, idempotency_key } = submission;
        let image = self.image(caller.tenant_as(Role::Grader)?, id).await?;
        let is_short = self.order(&image, &Request::parse(task, &body)?, format, trace).await?.plan.is_short();
        let (lane, gate) = if is_short { (Lane::Short, &self.gates.clicks) } else { (Lane::Long, &self.gates.long) };
        let job = NewJob {
            actor: caller.actor.clone(),
            action: Some(Action::Track),
            id: None,
            image_id: image.id,
            other_image_id: None,
            lane,
            task: if matches!(task, Task::Tracks) { JobTask::Tracks } else { JobTask::Trees },
            request: body,
            format: format.to_string(),
            idempotency_key: idempotency_key.as_deref().map(stored_key),
            deliver: false,
        };
        self.queue(&job, gate, idempotency_key).await
    }

    /// `key` is the client's own.
    pub(super) async fn queue(&self, job: &NewJob, gate: &Gate, key: Option<String>) -> Result<Job> {
        match self.store.submit(job, Some((gate.bound(), &gate.waiting()))).await? {
            Submitted::New(job) | Submitted::Repeated(job) => Ok(job),
            Submitted::QueueFull => Err(gate.refusal()),
            Submitted::NoImage => Err(ServiceError::no_image(&job.image_id)),
            Submitted::KeyReused => Err(ServiceError::Invalid(format!(
                "Idempotency-Key is {:?}, which was used for a different request; each request needs a key of its own",
                key.unwrap_or_default()
            ))),
        }
    }

    pub(crate) async fn jobs(&self, caller: &Caller, image: Option<&str>, paging: &Paging) -> Result<Page<Job>> {
        Ok(self.store.jobs(caller.tenant_as(Role::Viewer)?, image, paging).await?)
    }

    pub(crate) async fn job(&self, caller: &Caller, id: &str) -> Result<Job> {
        self.job_of(caller.tenant_as(Role::Viewer)?, id).await
    }

    pub(super) async fn job_of(&self, tenant: &str, id: &str) -> Result<Job> {
        let found = if store::is_id(id) { self.store.job(tenant, id).await? } else { None };
        found.ok_or_else(|| ServiceError::no_job(id))
    }

    /// Cancels a job. One that has ended stays as it is, so that a late cancel loses no result.
    pub(crate) async fn dismiss(&self, caller: &Caller, id: &str) -> Result<Job> {
        caller.tenant_as(Role::Grader)?;
        let found = if store::is_id(id) { self.store.dismiss_job(&caller.actor, id).await? } else { None };
        found.ok_or_else(|| ServiceError::no_job(id))
    }

    /// The job once it differs from `known`.
    pub(crate) async fn changed(&self, known: &Job) -> Result<Job> {
        let (mut notices, ended) = (self.store.notices(), Notice::Ended(known.id.clone()));
        loop {
            let job = self.job_of(&known.tenant, &known.id).await?;
            if job != *known {
                return Ok(job);
            }
            tokio::select! {
                _ = tokio::time::timeout(WATCH_INTERVAL, notices.until(&ended)) => {}
                () = self.drained.cancelled() => return Err(ServiceError::Stopping),
            }
        }
    }

    /// The job once it has ended, or as it stands when `patience` runs out.
    pub(crate) async fn wait_for(&self, mut job: Job, patience: Option<Duration>) -> Result<Job> {
        let watch = async {
            while !job.status.is_final() {
                job = self.changed(&job).await?;
            }
            Ok::<_, ServiceError>(())
        };
        match patience {
            // The job is safe, and its client can come back for it, whatever ends the wait.
            Some(patience) => drop(tokio::time::timeout(patience, watch).await),
            None => watch.await?,
        }
        Ok(job)
    }
}
