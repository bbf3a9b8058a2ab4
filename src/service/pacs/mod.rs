//! The round trip with a PACS: instances come in, are tracked, and their results go back.

mod association;
mod c_get;
mod c_store;
mod correction;
mod delivery;
mod destination;
mod harvest;
mod implicit;
mod importing;
mod receiving;
mod status;
mod stow;
mod verdict;
mod wado;

use std::{collections::HashMap, time::Duration};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub(crate) use self::{
    association::StorageProvider,
    destination::Pacs,
    stow::{Credentials, DicomWeb},
};
#[cfg(test)]
pub(crate) use self::{
    c_get::FETCHED_CLASSES,
    c_store::{SENT_CLASSES, SENT_SYNTAXES},
};
use crate::{DicomIdentity, store::Uids};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a PACS may take to answer.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(30);

/// Where results go, and which images get them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Routing {
    pub(crate) by_tenant: HashMap<String, Pacs>,
    /// In upper case; `*` is any.
    pub(crate) modalities: Vec<String>,
    pub(crate) sends_pdf: SendsPdf,
    pub(crate) erases_after_delivery: bool,
}

/// Which results have a PDF with them.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum SendsPdf {
    Never,
    #[default]
    Verified,
    Always,
}

/// A study in the PACS, by one of these two.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ImportRequest)]
pub(crate) struct Wanted {
    #[serde(skip_serializing_if = "Option::is_none")]
    study_uid: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accession_number: Option<String>,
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
