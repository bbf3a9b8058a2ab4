//! A tenant's PACS, by either protocol.

use std::fmt;

use bytes::Bytes;

use super::{association::StorageProvider, harvest::Harvest, status::Setback, stow::DicomWeb};
use crate::service::ServiceError;

#[derive(Clone)]
pub(crate) enum Pacs {
    Stow(DicomWeb),
    CStore(StorageProvider),
}

impl Pacs {
    pub(super) async fn store(&self, files: &[Bytes]) -> Result<(), Setback> {
        match self {
            Self::Stow(pacs) => pacs.store(files).await,
            Self::CStore(pacs) => pacs.store(files).await,
        }
    }

    /// The UIDs of the studies with an accession number.
    pub(super) async fn find(&self, number: &str) -> Result<Vec<String>, ServiceError> {
        match self {
            Self::Stow(pacs) => pacs.find(number).await,
            Self::CStore(pacs) => pacs.find(number).await,
        }
    }

    pub(super) async fn fetch(&self, study: &str, harvest: &mut Harvest<'_>) -> Result<(), ServiceError> {
        match self {
            Self::Stow(pacs) => pacs.fetch(study, harvest).await,
            Self::CStore(pacs) => pacs.fetch(study, harvest).await,
        }
    }

    /// Says what could be shown to work without storing anything, or else what is wrong.
    pub(crate) async fn check(&self) -> Result<&'static str, String> {
        match self {
            Self::Stow(pacs) => pacs.check().await,
            Self::CStore(pacs) => pacs.check().await,
        }
    }
}

/// The address, without credentials.
impl fmt::Display for Pacs {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Stow(pacs) => out.write_str(&pacs.origin()),
            Self::CStore(StorageProvider { called, host, port, .. }) => write!(out, "{called}@{host}:{port}"),
        }
    }
}

impl fmt::Debug for Pacs {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
