//! What made a result.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::nets::Weights;
use crate::options::Subject;

/// Raise it whenever a number can differ for the same picture and request. `tests/engine/numbers.rs` insists.
pub(crate) const METHOD: u32 = 7;
/// The version of the releases whose results did not say what made them.
const UNSTATED_VERSION: &str = "0.1.0";

/// What to cite. Numbers are comparable if they have the same `method`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Provenance {
    /// The release of vesseltrack.
    pub version: String,
    /// It rises whenever a number can differ for the same picture and request.
    pub method: u32,
    /// Each network that was used, with the first 12 digits of its file's SHA-256.
    pub networks: BTreeMap<String, String>,
}

impl Provenance {
    pub fn of(networks: impl IntoIterator<Item = Weights>) -> Self {
        let networks = networks.into_iter().map(|it| (it.name().into(), it.hash().into())).collect();
        Self { version: env!("CARGO_PKG_VERSION").into(), method: METHOD, networks }
    }

    /// That of a stored result which does not state it. One with no subject is older than method 1.
    pub(super) fn unstated(subject: Option<Subject>, networks: &[(&str, &str)]) -> Self {
        let networks = networks.iter().map(|&(name, hash)| (name.into(), hash.into())).collect();
        Self { version: UNSTATED_VERSION.into(), method: subject.is_some().into(), networks }
    }

    /// Whether its release wrote it into its reports.
    pub fn is_stated(&self) -> bool {
        self.version != UNSTATED_VERSION
    }

    /// The networks in one line with no comma, such as `retina:9f2c41d07ab3 survey:...`.
    pub fn network_list(&self) -> String {
        self.networks.iter().map(|(name, hash)| format!("{name}:{hash}")).collect::<Vec<_>>().join(" ")
    }

    /// The method and the networks, for people.
    pub fn details(&self) -> String {
        let networks = Some(self.network_list()).filter(|list| !list.is_empty());
        format!("method {}{}", self.method, networks.map(|list| format!(", networks {list}")).unwrap_or_default())
    }

    pub fn sentence(&self) -> String {
        format!("vesseltrack {}, {}", self.version, self.details())
    }
}
