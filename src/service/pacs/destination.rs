//! A tenant's PACS, by either protocol.

use std::fmt;

use bytes::Bytes;

use super::{c_store::StorageProvider, status::Setback, stow::DicomWeb};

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
