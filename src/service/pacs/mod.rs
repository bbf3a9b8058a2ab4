//! The round trip with a PACS: instances come in, are tracked, and their results go back.

mod c_store;
mod correction;
mod delivery;
mod destination;
mod implicit;
mod status;
mod stow;
mod verdict;
pub(crate) mod wire;

use std::{collections::HashMap, sync::Arc, time::Duration};

use bytes::Bytes;

#[cfg(test)]
pub(crate) use self::c_store::{SENT_CLASSES, SENT_SYNTAXES};
pub(crate) use self::{
    c_store::StorageProvider,
    destination::Pacs,
    stow::{Credentials, DicomWeb},
};
use super::{
    Service, Trace, Upload,
    error::{Result, ServiceError},
};
use crate::{
    DicomIdentity, Format,
    store::{Image, ImageFacts, JobTask, Lane, NewJob, Paging, Submitted, Uids, Waiting},
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a PACS may take to answer.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(30);

/// Where results go, and which images get them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Routing {
    pub(crate) by_tenant: HashMap<String, Pacs>,
    /// In upper case; `*` is any.
    pub(crate) modalities: Vec<String>,
}

impl Routing {
    fn wants(&self, tenant: &str, identity: &DicomIdentity) -> bool {
        let is_listed =
            self.modalities.iter().any(|listed| listed == "*" || Some(listed) == identity.modality.as_ref());
        self.by_tenant.contains_key(tenant) && is_listed && !identity.is_own_result && identity.study_uid.is_some()
    }
}

impl From<&DicomIdentity> for Uids {
    fn from(identity: &DicomIdentity) -> Self {
        let DicomIdentity { study_uid, series_uid, instance_uid, .. } = identity.clone();
        Self { study: study_uid, series: series_uid, instance: instance_uid }
    }
}

impl Service {
    /// Stores an instance and queues its job, both durably and both once, however often it is sent.
    ///
    /// An object with no pixels is accepted and dropped, so that a PACS can forward whole studies. A sender that
    /// can be told to come back later gives a `bound` on the images that wait.
    pub(crate) async fn receive(
        self: &Arc<Self>,
        tenant: &str,
        identity: &DicomIdentity,
        file: Bytes,
        bound: Option<usize>,
        trace: &Trace,
    ) -> Result<()> {
        let Some(instance) = &identity.instance_uid else {
            return Err(ServiceError::Invalid("the instance has no valid SOP Instance UID".into()));
        };
        if !identity.has_pixels {
            return Ok(());
        }
        let is_wanted = self.config.pacs.wants(tenant, identity);
        let full = || ServiceError::Busy { lane: "the backlog", bound: bound.unwrap_or_default() };
        let image = match self.known_instance(tenant, identity).await? {
            Some(image) => image,
            // Queueing would refuse it too, but only after it has been decoded and stored.
            None if is_wanted && !self.backlog_admits(tenant, bound).await? => return Err(full()),
            None => {
                let upload = self.at_best_frame(tenant, Upload { file, ..Upload::default() }).await?;
                self.add_image(tenant, upload, trace).await?.0
            }
        };
        if !is_wanted {
            return Ok(());
        }
        let job = NewJob {
            tenant: image.tenant,
            image_id: image.id,
            lane: Lane::Backlog,
            task: JobTask::Trees,
            request: Bytes::from_static(br#"{"strategy":"auto"}"#),
            format: Format::Geojson.to_string(),
            idempotency_key: Some(format!("instance:{}/{instance}", identity.study_uid.as_deref().unwrap_or_default())),
            deliver: true,
        };
        let elsewhere = Waiting::default();
        match self.store.submit(&job, bound.map(|bound| (bound, &elsewhere))).await? {
            Submitted::New(_) | Submitted::KeyReused => Ok(()),
            // Sending an image again is how one asks for a refused result once more.
            Submitted::Repeated(job) => Ok(self.store.revive_delivery(&job).await?),
            Submitted::QueueFull => Err(full()),
            Submitted::NoImage => Err(ServiceError::Conflict("the image was deleted while it was being stored".into())),
        }
    }

    async fn backlog_admits(&self, tenant: &str, bound: Option<usize>) -> Result<bool> {
        let Some(bound) = bound else { return Ok(true) };
        Ok(self.store.waiting(Lane::Backlog).await?.admits(tenant, bound))
    }

    /// An instance is known by its UIDs, since a PACS may transcode it between two sendings.
    async fn known_instance(&self, tenant: &str, identity: &DicomIdentity) -> Result<Option<Image>> {
        let uids = Uids::from(identity);
        let images = self.store.images(tenant, &uids, &Paging { limit: 1000, after: None }).await?.items;
        let is_it = |facts: &ImageFacts| facts.frame == facts.run.map_or(0, |run| run.best) && facts.uids == uids;
        match images.iter().rfind(|image| is_it(&image.facts)) {
            Some(image) => Ok(self.store.note_upload(tenant, &image.id).await?),
            None => Ok(None),
        }
    }
}
