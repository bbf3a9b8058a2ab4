//! The DICOM network protocol (PS3.7 and PS3.8), as far as a sender and a receiver share it, and TLS.
//!
//! `dicom-ul` reads and writes the PDUs. Its associations are not used: they hide the caller's address from the choice
//! of a tenant, and have no limit on a peer that trickles.

mod command;
mod link;
mod pinning;
mod tls;

use std::{fmt, str::FromStr};

use dicom_ul::pdu::UserVariableItem;

pub(crate) use self::{
    command::{C_ECHO, C_FIND, C_GET, C_STORE, Command},
    link::{Fault, Link, MAX_PDU},
    pinning::{Pinning, install_tls_provider, tls_provider},
    tls::{Certified, Trust, certificate_fault},
};
use crate::export::dicom::IMPLEMENTATION_UID;

/// The only application context that DICOM has.
pub(crate) const APPLICATION_CONTEXT: &str = "1.2.840.10008.3.1.1.1";

/// The name of an application entity: 1 to 16 characters of ASCII.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Title(String);

impl Title {
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Title {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let title = unpadded(text);
        let is_allowed = |letter: u8| (b' '..=b'~').contains(&letter) && letter != b'\\';
        if (1..=16).contains(&title.len()) && title.bytes().all(is_allowed) {
            Ok(Self(title.into()))
        } else {
            Err("an AE title has 1 to 16 characters of ASCII, and no backslash")
        }
    }
}

impl fmt::Display for Title {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// A title or a UID without the spaces and zeros that peers pad it with.
pub(crate) fn unpadded(text: &str) -> &str {
    text.trim_matches([' ', '\0'])
}

/// What we say of ourselves when an association is made, with any `roles` that we ask for.
pub(crate) fn introduction(roles: Vec<UserVariableItem>) -> Vec<UserVariableItem> {
    let first =
        [UserVariableItem::MaxLength(MAX_PDU), UserVariableItem::ImplementationClassUID(IMPLEMENTATION_UID.into())];
    let version = UserVariableItem::ImplementationVersionName(env!("CARGO_PKG_VERSION").into());
    first.into_iter().chain(roles).chain([version]).collect()
}
