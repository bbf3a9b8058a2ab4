//! The answer to a request for an association: whom it acts for, and what may be sent on it.

use std::{collections::HashMap, net::IpAddr};

use dicom_dictionary_std::uids;
use dicom_ul::pdu::{
    AssociationAC, AssociationRJ, AssociationRJResult, AssociationRJServiceProviderASCEReason as ProviderReason,
    AssociationRJServiceProviderPresentationReason as PresentationReason, AssociationRJServiceUserReason as UserReason,
    AssociationRJSource as Source, AssociationRQ, PresentationContextResult,
    PresentationContextResultReason as Outcome,
};

use super::Config;
use crate::{
    picture::{TRANSFER_SYNTAXES, is_uid},
    wire::{self, unpadded},
};

/// The standard's storage classes for patients' objects start with this.
pub(super) const STORAGE_ROOT: &str = "1.2.840.10008.5.1.4.1.1.";
/// A class that does not start with this is a maker's own, and is taken for a storage class.
pub(super) const STANDARD_ROOT: &str = "1.2.840.10008.";

/// An accepted presentation context.
pub(super) struct Context {
    pub(super) class: String,
    pub(super) syntax: &'static str,
}

/// The tenant that the caller acts for.
pub(super) fn admit<'a>(config: &'a Config, request: &AssociationRQ, peer: IpAddr) -> Result<&'a str, AssociationRJ> {
    let source = if request.protocol_version & 1 == 0 {
        Source::ServiceProviderASCE(ProviderReason::ProtocolVersionNotSupported)
    } else if unpadded(&request.application_context_name) != wire::APPLICATION_CONTEXT {
        Source::ServiceUser(UserReason::ApplicationContextNameNotSupported)
    } else if unpadded(&request.called_ae_title) != config.title.as_str() {
        Source::ServiceUser(UserReason::CalledAETitleNotRecognized)
    } else if let Some(tenant) = config.callers.tenant(unpadded(&request.calling_ae_title), peer) {
        return Ok(tenant);
    } else {
        Source::ServiceUser(UserReason::CallingAETitleNotRecognized)
    };
    Err(AssociationRJ { result: AssociationRJResult::Permanent, source })
}

pub(super) fn too_many() -> AssociationRJ {
    let source = Source::ServiceProviderPresentation(PresentationReason::LocalLimitExceeded);
    AssociationRJ { result: AssociationRJResult::Transient, source }
}

/// Objects without pixels are taken too, or a PACS that forwards whole studies would try them for ever.
pub(super) fn is_storage(class: &str) -> bool {
    is_uid(class) && (class.starts_with(STORAGE_ROOT) || !class.starts_with(STANDARD_ROOT))
}

/// Takes the first transfer syntax of each context that we read, since senders put the file's own first.
pub(super) fn accept(request: AssociationRQ) -> (AssociationAC, HashMap<u8, Context>) {
    let (mut answers, mut accepted) = (Vec::new(), HashMap::new());
    for proposed in &request.presentation_contexts {
        let class = unpadded(&proposed.abstract_syntax);
        let known = |name: &String| TRANSFER_SYNTAXES.into_iter().find(|syntax| *syntax == unpadded(name));
        let syntax = proposed.transfer_syntaxes.iter().find_map(known);
        let reason = match syntax {
            _ if class != uids::VERIFICATION && !is_storage(class) => Outcome::AbstractSyntaxNotSupported,
            _ if accepted.contains_key(&proposed.id) => Outcome::NoReason,
            None => Outcome::TransferSyntaxesNotSupported,
            Some(syntax) => {
                accepted.insert(proposed.id, Context { class: class.into(), syntax });
                Outcome::Acceptance
            }
        };
        let transfer_syntax = syntax.unwrap_or(uids::IMPLICIT_VR_LITTLE_ENDIAN).into();
        answers.push(PresentationContextResult { id: proposed.id, reason, transfer_syntax });
    }
    let answer = AssociationAC {
        protocol_version: 1,
        calling_ae_title: request.calling_ae_title,
        called_ae_title: request.called_ae_title,
        application_context_name: wire::APPLICATION_CONTEXT.into(),
        presentation_contexts: answers,
        user_variables: wire::introduction(Vec::new()),
    };
    (answer, accepted)
}
