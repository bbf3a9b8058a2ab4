//! Finding images by their patient, and keeping no patient at all.

use std::{collections::HashMap, sync::Arc};

use bytes::Bytes;

use super::{
    Caller, Role, Service,
    cores::Priority,
    error::{Result, ServiceError},
};
use crate::{
    FileFormat,
    analysis::Digest,
    picture::{Pseudonyms, Visit},
    store::{Action, Filter, Image, Page, Paging, StoreError, Uids},
};

/// What is set must match.
#[derive(Default)]
pub(crate) struct Search {
    pub(crate) uids: Uids,
    pub(crate) patient_id: Option<String>,
    /// The id of an image whose patient it must be.
    pub(crate) same_patient_as: Option<String>,
    pub(crate) accession_number: Option<String>,
    /// The first and the last day of the study, as `YYYYMMDD`.
    pub(crate) dates: [Option<String>; 2],
}

impl Service {
    /// A page of images, and the numbers of those that have a tracing.
    pub(crate) async fn find_images(
        &self,
        caller: &Caller,
        search: Search,
        paging: &Paging,
    ) -> Result<(Page<Image>, HashMap<String, Digest>)> {
        let tenant = caller.tenant_as(Role::Viewer)?;
        let page = self.store.images(tenant, &self.filter_of(tenant, search).await?, paging).await?;
        let digests = self.digests(tenant, &page.items.iter().map(|image| &*image.id).collect::<Vec<_>>()).await?;
        self.note(caller, Action::List, None).await?;
        Ok((page, digests))
    }

    /// One who knows a patient's id or a UID also finds what is stored under its pseudonym.
    pub(super) async fn filter_of(&self, tenant: &str, search: Search) -> Result<Filter> {
        let pseudonyms = self.pseudonyms(tenant).await?;
        let either = |value: Option<String>, stand_in: fn(&Pseudonyms, &str) -> String| {
            let other = pseudonyms.as_ref().zip(value.as_deref()).map(|(it, value)| stand_in(it, value));
            value.into_iter().chain(other)
        };
        let patient = match &search.same_patient_as {
            // No image is stored with an empty one.
            Some(id) => Some(self.image(tenant, id).await?.facts.visit.patient_id.unwrap_or_default()),
            None => None,
        };
        Ok(Filter::default()
            .with("patient_id", patient)
            .with("study_uid", either(search.uids.study, Pseudonyms::uid))
            .with("series_uid", either(search.uids.series, Pseudonyms::uid))
            .with("instance_uid", either(search.uids.instance, Pseudonyms::uid))
            .with("patient_id", either(search.patient_id, Pseudonyms::patient))
            .with("accession_number", search.accession_number)
            .between("study_date", search.dates))
    }

    async fn pseudonyms(&self, tenant: &str) -> Result<Option<Pseudonyms>> {
        if !self.config.deidentify {
            return Ok(None);
        }
        let secret = self.pseudonym_secret.get_or_try_init(|| self.store.secret("pseudonyms")).await?;
        Ok(Some(Pseudonyms::new(secret, tenant)))
    }

    /// What is to be stored in a file's place, if not the file itself.
    pub(super) async fn deidentified(&self, tenant: &str, file: &Bytes) -> Result<Option<Bytes>> {
        let is_dicom = matches!(FileFormat::sniff(file), Ok(FileFormat::Dicom));
        let Some(pseudonyms) = self.pseudonyms(tenant).await?.filter(|_| is_dicom) else { return Ok(None) };
        let (own, limit) = (file.clone(), self.config.max_body);
        let work = move |_: &_| Ok(pseudonyms.deidentified(&own, limit)?);
        let clean = self.cores.run(Priority::Preparation, None, work).await?;
        // Like the body that it replaces, it counts at once: waiting for room while holding that could go on for ever.
        let bytes = clean.len();
        Ok(Some(Bytes::from_owner(self.memory.charge(bytes).hold(bytes, clean))))
    }

    /// Makes the DICOM images of an earlier release searchable.
    pub(super) async fn read_visits(self: &Arc<Self>) -> std::result::Result<(), StoreError> {
        loop {
            let unread = self.store.unread_images().await?;
            if unread.is_empty() {
                return Ok(());
            }
            for image in unread {
                let visit = match self.image_file(&image).await {
                    Ok(file) => tokio::task::spawn_blocking(move || Visit::read(&file)).await.unwrap_or_default(),
                    Err(ServiceError::Store(error @ StoreError::Unavailable { .. })) => return Err(error),
                    Err(_) => Visit::default(),
                };
                self.store.note_visit(&image, &visit).await?;
            }
        }
    }
}
