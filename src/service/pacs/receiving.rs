//! Takes in an instance that a PACS has sent, or that was fetched from it.

use std::sync::Arc;

use bytes::Bytes;

use crate::{
    DicomIdentity, Format,
    analysis::METHOD,
    service::{
        Caller, Role, Service, Trace, Upload,
        error::{Result, ServiceError},
    },
    store::{Action, Image, ImageFacts, JobTask, Lane, NewJob, Paging, Submitted, Uids, Waiting},
};

impl Service {
    /// Stores an instance and queues its job, both durably and both once, however often it is sent.
    ///
    /// An object with no pixels is accepted and dropped, so that a PACS can forward whole studies. A sender that
    /// can be told to come back later gives a `bound` on the images that wait.
    pub(crate) async fn receive(
        self: &Arc<Self>,
        caller: &Caller,
        identity: &DicomIdentity,
        file: Bytes,
        bound: Option<usize>,
        trace: &Trace,
    ) -> Result<()> {
        self.take_in((caller, Action::Receive), identity, file, bound, trace).await.map(drop)
    }

    /// The results of an import go nowhere until someone sends them.
    pub(super) async fn take_in(
        self: &Arc<Self>,
        (caller, action): (&Caller, Action),
        identity: &DicomIdentity,
        file: Bytes,
        bound: Option<usize>,
        trace: &Trace,
    ) -> Result<Option<Image>> {
        let (tenant, routing) = (caller.tenant_as(Role::Grader)?, &self.config.pacs);
        if identity.instance_uid.is_none() {
            return Err(ServiceError::Invalid("the instance has no valid SOP Instance UID".into()));
        }
        // No delivery would ever erase an overlay that the PACS forwards back.
        if !identity.has_pixels || identity.is_own_result && (routing.erases_after_delivery || action == Action::Import)
        {
            return Ok(None);
        }
        let (uids, file) = match self.deidentified(tenant, &file).await? {
            Some(clean) => (Uids::from(&DicomIdentity::read(&clean)?), clean),
            None => (Uids::from(identity), file),
        };
        let is_wanted = routing.wants(tenant, identity);
        let full = || ServiceError::Busy { lane: "the backlog", bound: bound.unwrap_or_default() };
        let image = match self.known_instance((caller, action), &uids).await? {
            Some(image) => image,
            // Queueing would refuse it too, but only after it has been decoded and stored.
            None if is_wanted && !self.backlog_admits(tenant, bound).await? => return Err(full()),
            None => {
                let upload = self.at_best_frame(caller, Upload { file, ..Upload::default() }).await?;
                self.store_image((caller, action), upload, trace).await?.0
            }
        };
        if !is_wanted {
            return Ok(Some(image));
        }
        let ([study, instance], deliver) =
            ([uids.study, uids.instance].map(Option::unwrap_or_default), action == Action::Receive);
        let key = format!("{}:{study}/{instance}", if deliver { "instance" } else { "import" });
        // Once its image is erased, nothing knows that an instance was here. Sent again, it then gives the same UIDs.
        let derived = uuid::Uuid::new_v5(&uuid::Uuid::NAMESPACE_OID, format!("{METHOD} {key} {tenant}").as_bytes());
        let job = NewJob {
            actor: caller.actor.clone(),
            action: None,
            id: routing.erases_after_delivery.then(|| derived.simple().to_string()),
            image_id: image.id.clone(),
            other_image_id: None,
            lane: Lane::Backlog,
            task: JobTask::Trees,
            request: Bytes::from_static(br#"{"strategy":"auto"}"#),
            format: Format::Geojson.to_string(),
            idempotency_key: Some(key),
            deliver,
        };
        match self.store.submit(&job, bound.zip(Some(&Waiting::default()))).await? {
            Submitted::New(_) | Submitted::KeyReused => {}
            // Sending an image again is how one asks for a refused result once more.
            Submitted::Repeated(job) => self.store.revive_delivery(&caller.actor, &job).await?,
            Submitted::QueueFull => return Err(full()),
            Submitted::NoImage => {
                return Err(ServiceError::Conflict("the image was deleted while it was being stored".into()));
            }
        }
        Ok(Some(image))
    }

    async fn backlog_admits(&self, tenant: &str, bound: Option<usize>) -> Result<bool> {
        let Some(bound) = bound else { return Ok(true) };
        Ok(self.store.waiting(Lane::Backlog).await?.admits(tenant, bound))
    }

    /// An instance is known by its UIDs, since a PACS may transcode it between two sendings.
    async fn known_instance(&self, (caller, action): (&Caller, Action), uids: &Uids) -> Result<Option<Image>> {
        let images =
            self.store.images(&caller.actor.tenant, &uids.filter(), &Paging { limit: 1000, after: None }).await?.items;
        let is_it = |facts: &ImageFacts| facts.frame == facts.run.map_or(0, |run| run.best) && facts.uids == *uids;
        match images.iter().rfind(|image| is_it(&image.facts)) {
            Some(image) => Ok(self.store.note_upload((&caller.actor, action), &image.id).await?),
            None => Ok(None),
        }
    }
}
