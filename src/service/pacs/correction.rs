//! Sends a revision of a tracing to the PACS, as a job whose result is that revision.

use std::sync::Arc;

use bytes::Bytes;

use crate::{
    Format,
    service::{
        Caller, Precondition, Role, Service, Trace,
        error::{Result, ServiceError},
    },
    store::{Action, Claim, Job, JobStatus, JobTask, Lane, NewJob, Submitted, Which},
};

impl Service {
    /// Queues the latest revision durably. Asked again for the same one, it gives the same job.
    pub(crate) async fn send_tracing(&self, caller: &Caller, id: &str, precondition: &Precondition) -> Result<Job> {
        let tenant = caller.tenant_as(Role::Grader)?;
        let image = self.image(tenant, id).await?;
        let latest = self.revision(&image, Which::Latest).await?;
        precondition.check(&latest)?;
        if !self.config.pacs.by_tenant.contains_key(tenant) {
            return Err(ServiceError::Conflict(
                "there is no PACS to send to; the operator sets one with --pacs-url".into(),
            ));
        }
        if image.facts.uids.study.is_none() {
            return Err(ServiceError::Conflict(
                "the image is no DICOM instance of a study, so no report can join it".into(),
            ));
        }
        let mut job = NewJob {
            actor: caller.actor.clone(),
            action: Some(Action::Send),
            id: None,
            image_id: image.id,
            other_image_id: None,
            lane: Lane::Backlog,
            task: JobTask::Sending,
            request: latest.tag().into(),
            format: Format::Geojson.to_string(),
            idempotency_key: Some(format!("revision:{}", latest.tag())),
            deliver: true,
        };
        loop {
            match self.store.submit(&job, None).await? {
                // A job that has no result sent nothing, so its successor is asked for.
                Submitted::Repeated(ended) if matches!(ended.status, JobStatus::Failed | JobStatus::Dismissed) => {
                    job.idempotency_key = Some(format!("after:{}", ended.id));
                }
                Submitted::New(job) | Submitted::Repeated(job) => {
                    self.store.revive_delivery(&caller.actor, &job).await?;
                    return self.job_of(tenant, &job.id).await;
                }
                Submitted::NoImage => return Err(ServiceError::no_image(id)),
                Submitted::KeyReused | Submitted::QueueFull => return Err(ServiceError::Fault),
            }
        }
    }

    /// The result of such a job: its revision, which names the report that it replaces.
    pub(in crate::service) async fn tracing_to_send(self: &Arc<Self>, claim: &Claim, trace: &Trace) -> Result<Bytes> {
        let (job, tag) = (&claim.job, String::from_utf8_lossy(&claim.request));
        let number = tag.split('-').next().and_then(|number| number.parse().ok());
        let image = self.image(&job.tenant, &job.image_id).await?;
        let revision = self.revision(&image, number.map_or(Which::Latest, Which::Number)).await?;
        if revision.tag() != tag {
            return Err(ServiceError::Conflict("the tracing was deleted before it could be sent".into()));
        }
        let replaces = self.store.delivery_before(job).await?;
        Ok(self.edition(&image, revision, Format::Geojson, replaces, trace).await?.body)
    }
}
