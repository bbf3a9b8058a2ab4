//! Calls a PACS over the DICOM network protocol.

use std::time::Duration;

use dicom_ul::pdu::{
    AssociationRJ, AssociationRJResult, AssociationRJServiceUserReason as Reason, AssociationRJSource, AssociationRQ,
    Pdu, PresentationContextProposed, PresentationContextResult, PresentationContextResultReason, UserVariableItem,
};
use rustls::pki_types::ServerName;
use tokio::{net::TcpStream, time::timeout};
use tokio_rustls::TlsConnector;

use super::{ANSWER_TIMEOUT, CONNECT_TIMEOUT};
use crate::wire::{self, Fault, Link, Title};

/// A PACS that is called over the DICOM network protocol.
#[derive(Clone)]
pub(crate) struct StorageProvider {
    pub(crate) host: String,
    pub(crate) port: u16,
    pub(crate) called: Title,
    pub(crate) calling: Title,
    pub(crate) tls: Option<TlsConnector>,
}

/// A class, and the transfer syntaxes in which it may go.
pub(super) type Proposal<'a> = (&'a str, &'a [&'a str]);

pub(super) struct Association {
    pub(super) link: Link,
    contexts: Vec<PresentationContextResult>,
}

impl StorageProvider {
    async fn connect(&self) -> std::io::Result<Link> {
        let stream = TcpStream::connect((self.host.as_str(), self.port)).await?;
        stream.set_nodelay(true)?;
        let Some(tls) = &self.tls else { return Ok(Link::new(stream, ANSWER_TIMEOUT)) };
        let name = ServerName::try_from(self.host.clone()).map_err(std::io::Error::other)?;
        Ok(Link::new(tls.connect(name, stream).await?, ANSWER_TIMEOUT))
    }

    pub(super) async fn associate(
        &self,
        proposals: &[Proposal<'_>],
        roles: Vec<UserVariableItem>,
    ) -> Result<Association, String> {
        let connected = timeout(CONNECT_TIMEOUT, self.connect()).await.map_err(std::io::Error::from).flatten();
        let mut link = connected.map_err(|error| {
            wire::certificate_fault(&error).unwrap_or_else(|| format!("the PACS could not be reached: {error}"))
        })?;
        let proposal = |(index, (class, syntaxes)): (usize, &Proposal)| PresentationContextProposed {
            id: context_id(index),
            abstract_syntax: (*class).into(),
            transfer_syntaxes: syntaxes.iter().map(ToString::to_string).collect(),
        };
        let request = Pdu::AssociationRQ(AssociationRQ {
            protocol_version: 1,
            calling_ae_title: self.calling.to_string(),
            called_ae_title: self.called.to_string(),
            application_context_name: wire::APPLICATION_CONTEXT.into(),
            presentation_contexts: proposals.iter().enumerate().map(proposal).collect(),
            user_variables: wire::introduction(roles),
        });
        let answer = async {
            link.write(&request).await?;
            link.read().await
        };
        let fault = match answer.await {
            Ok(Pdu::AssociationAC(accepted)) => {
                link.heed(&accepted.user_variables);
                return Ok(Association { link, contexts: accepted.presentation_contexts });
            }
            Ok(Pdu::AssociationRJ(rejection)) => return Err(self.explain(&rejection)),
            Ok(_) => Fault::Nonsense("a PDU is out of place"),
            Err(fault) => fault,
        };
        link.abort(Some(&fault)).await;
        // In TLS 1.3 a refusal of our certificate comes only after the handshake.
        Err(wire::certificate_fault(&fault).unwrap_or_else(|| {
            format!("the PACS made no association: {fault}; check the port, and whether it needs dicom:// or dicoms://")
        }))
    }

    fn explain(&self, AssociationRJ { result, source }: &AssociationRJ) -> String {
        let Self { called, calling, .. } = self;
        match source {
            AssociationRJSource::ServiceUser(Reason::CalledAETitleNotRecognized) => {
                format!("the PACS rejected the called title {called}; put its own AE title in --pacs-url")
            }
            AssociationRJSource::ServiceUser(Reason::CallingAETitleNotRecognized) => {
                format!("the PACS rejected our title {calling}; register it there, or choose another with --ae-title")
            }
            _ if *result == AssociationRJResult::Transient => format!("the PACS is busy, and says: {source}"),
            _ => format!("the PACS rejected the association ({source}); check that it knows {calling} and our address"),
        }
    }
}

pub(super) fn context_id(index: usize) -> u8 {
    2 * index as u8 + 1
}

impl Association {
    /// The transfer syntax of a context, if that was accepted.
    pub(super) fn syntax(&self, context: u8) -> Option<&str> {
        let answer = self.contexts.iter().find(|answer| answer.id == context);
        let accepted = answer.filter(|answer| answer.reason == PresentationContextResultReason::Acceptance);
        accepted.map(|answer| wire::unpadded(&answer.transfer_syntax))
    }

    /// What was acknowledged is stored, however this goes.
    pub(super) async fn release(mut self) {
        if self.link.write(&Pdu::ReleaseRQ).await.is_ok() {
            let _ = timeout(Duration::from_secs(2), self.link.read()).await;
        }
    }

    pub(super) async fn give_up(self, fault: Fault) -> String {
        self.link.abort(Some(&fault)).await;
        format!("the PACS did not answer: {fault}")
    }
}
