//! Takes the instances that a PACS gives for an import, by either protocol.

use std::sync::Arc;

use bytes::Bytes;
use serde::Serialize;

use super::Wanted;
use crate::{
    DicomIdentity,
    picture::Visit,
    service::{
        Caller, Service, Trace,
        error::{Result, ServiceError},
    },
    store::Action,
};

/// An accession number may stand for several studies. More than this is a PACS that ignored it.
pub(super) const MOST_STUDIES: usize = 20;

/// The result of an import.
#[derive(Default, Serialize)]
pub(super) struct Imported {
    /// Their ids, also of those that were here before.
    pub(super) images: Vec<String>,
    /// Why each instance that has pixels, and is no image here, was not taken.
    pub(super) failures: Vec<String>,
}

pub(super) struct Harvest<'a> {
    pub(super) service: &'a Arc<Service>,
    pub(super) caller: Caller,
    pub(super) wanted: &'a Wanted,
    pub(super) trace: &'a Trace,
    pub(super) imported: Imported,
}

impl Harvest<'_> {
    /// Tells whether the file was taken. An error is the service's own, and ends the import.
    pub(super) async fn take(&mut self, file: Result<Bytes>) -> Result<bool> {
        match async { self.store(file?).await }.await {
            Err(ServiceError::NotAnImage(why) | ServiceError::Invalid(why) | ServiceError::TooLarge(why)) => {
                self.imported.failures.push(why);
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    async fn store(&mut self, file: Bytes) -> Result<()> {
        let copy = file.clone();
        let read = tokio::task::spawn_blocking(move || (DicomIdentity::read(&copy), Visit::read(&copy))).await;
        let (identity, visit) = read.map_err(|_| ServiceError::Fault)?;
        let (identity, Wanted { study_uid, accession_number }) = (identity?, self.wanted);
        let matches = |wanted: &Option<String>, found| wanted.is_none() || wanted == found;
        // The archive may have corrected an accession number in its index alone, and left the file with none.
        let is_of_accession = visit.accession_number.is_none() || matches(accession_number, &visit.accession_number);
        if !matches(study_uid, &identity.study_uid) || !is_of_accession {
            return Err(ServiceError::Invalid("the instance is of another study than the one asked for".into()));
        }
        let image = self.service.take_in((&self.caller, Action::Import), &identity, file, None, self.trace).await?;
        self.imported.images.extend(image.map(|image| image.id));
        Ok(())
    }
}
