//! Sends DICOM files to a PACS by C-STORE, in one association for each delivery.

use std::time::Duration;

use bytes::Bytes;
use dicom_dictionary_std::uids;
use dicom_ul::pdu::{
    AssociationRJ, AssociationRJResult, AssociationRJServiceUserReason as Reason, AssociationRJSource, AssociationRQ,
    Pdu, PresentationContextProposed, PresentationContextResult, PresentationContextResultReason,
};
use rustls::pki_types::ServerName;
use tokio::{net::TcpStream, time::timeout};
use tokio_rustls::TlsConnector;

use super::{
    ANSWER_TIMEOUT, CONNECT_TIMEOUT, implicit,
    status::{self, Setback},
    wire::{self, C_ECHO, C_STORE, Command, Fault, Link, Title},
};
use crate::DicomIdentity;

/// The classes that are proposed, with their names. The last two are those of the results.
pub(crate) const SENT_CLASSES: [(&str, &str); 3] = [
    (uids::VERIFICATION, "Verification"),
    (uids::COMPREHENSIVE_SR_STORAGE, "Comprehensive SR Storage"),
    (uids::SECONDARY_CAPTURE_IMAGE_STORAGE, "Secondary Capture Image Storage"),
];
/// Results are written in the first. The second is the one that every PACS must take.
pub(crate) const SENT_SYNTAXES: [&str; 2] = [uids::EXPLICIT_VR_LITTLE_ENDIAN, uids::IMPLICIT_VR_LITTLE_ENDIAN];

/// A PACS that is called over the DICOM network protocol.
#[derive(Clone)]
pub(crate) struct StorageProvider {
    pub(crate) host: String,
    pub(crate) port: u16,
    pub(crate) called: Title,
    pub(crate) calling: Title,
    pub(crate) tls: Option<TlsConnector>,
}

struct Association {
    link: Link,
    contexts: Vec<PresentationContextResult>,
}

impl StorageProvider {
    /// A class that the PACS does not take keeps no other from being stored.
    pub(super) async fn store(&self, files: &[Bytes]) -> Result<(), Setback> {
        let mut association = self.associate().await.map_err(Setback::Unavailable)?;
        if let [Err(report), Err(overlay)] = association.result_contexts() {
            association.release().await;
            return Err(Setback::Unavailable(format!("{report}; {overlay}")));
        }
        let mut outcomes = Vec::new();
        for (id, file) in (1..).zip(files) {
            match association.store(id, file).await {
                Ok(outcome) => outcomes.push(outcome),
                Err(fault) => return Err(Setback::Unavailable(association.give_up(fault).await)),
            }
        }
        association.release().await;
        status::worst(outcomes)
    }

    /// Negotiates as a delivery does, and sends C-ECHO if the PACS takes that.
    pub(super) async fn check(&self) -> Result<&'static str, String> {
        let mut association = self.associate().await?;
        let mut faults: Vec<_> = association.result_contexts().into_iter().filter_map(Result::err).collect();
        if let Ok((context, _)) = association.context(uids::VERIFICATION) {
            let echo =
                Command { operation: C_ECHO, id: 1, class: Some(uids::VERIFICATION.into()), ..Command::default() };
            match association.ask(context, &echo, &[]).await {
                Ok(0) => {}
                Ok(status) => faults.push(format!("the PACS answered C-ECHO with status {status:#06x}")),
                Err(fault) => return Err(association.give_up(fault).await),
            }
        }
        association.release().await;
        if faults.is_empty() { Ok("it accepts both titles, reports and overlays") } else { Err(faults.join("; ")) }
    }

    async fn connect(&self) -> std::io::Result<Link> {
        let stream = TcpStream::connect((self.host.as_str(), self.port)).await?;
        stream.set_nodelay(true)?;
        let Some(tls) = &self.tls else { return Ok(Link::new(stream, ANSWER_TIMEOUT)) };
        let name = ServerName::try_from(self.host.clone()).map_err(std::io::Error::other)?;
        Ok(Link::new(tls.connect(name, stream).await?, ANSWER_TIMEOUT))
    }

    async fn associate(&self) -> Result<Association, String> {
        let connected = timeout(CONNECT_TIMEOUT, self.connect()).await.map_err(std::io::Error::from).flatten();
        let mut link = connected.map_err(|error| {
            wire::certificate_fault(&error).unwrap_or_else(|| format!("the PACS could not be reached: {error}"))
        })?;
        let proposal = |(index, (class, _)): (usize, &(&str, &str))| PresentationContextProposed {
            id: context_id(index),
            abstract_syntax: (*class).into(),
            transfer_syntaxes: SENT_SYNTAXES.map(String::from).into(),
        };
        let request = Pdu::AssociationRQ(AssociationRQ {
            protocol_version: 1,
            calling_ae_title: self.calling.to_string(),
            called_ae_title: self.called.to_string(),
            application_context_name: wire::APPLICATION_CONTEXT.into(),
            presentation_contexts: SENT_CLASSES.iter().enumerate().map(proposal).collect(),
            user_variables: wire::introduction(),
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

fn context_id(index: usize) -> u8 {
    2 * index as u8 + 1
}

impl Association {
    /// The accepted presentation context of a class, and whether its VR is implicit.
    fn context(&self, class: &str) -> Result<(u8, bool), String> {
        let proposed = SENT_CLASSES.iter().enumerate().find(|(_, (uid, _))| *uid == class);
        let (index, (_, name)) = proposed.ok_or_else(|| format!("the class {class} was not proposed"))?;
        let answer = self.contexts.iter().find(|context| context.id == context_id(index));
        let accepted = answer.filter(|context| context.reason == PresentationContextResultReason::Acceptance);
        match accepted.map(|context| wire::unpadded(&context.transfer_syntax)) {
            Some(syntax) if SENT_SYNTAXES.contains(&syntax) => {
                Ok((context_id(index), syntax == uids::IMPLICIT_VR_LITTLE_ENDIAN))
            }
            _ => Err(format!("the PACS does not accept the class {name} ({class}) in little endian")),
        }
    }

    fn result_contexts(&self) -> [Result<(u8, bool), String>; 2] {
        let [_, results @ ..] = SENT_CLASSES;
        results.map(|(class, _)| self.context(class))
    }

    /// The outer error ends the association, and the inner one concerns this file alone.
    async fn store(&mut self, id: u16, file: &Bytes) -> Result<Result<(), Setback>, Fault> {
        let DicomIdentity { sop_class_uid: class, instance_uid: instance, .. } =
            DicomIdentity::read(file).unwrap_or_default();
        let prepared = self.context(class.as_deref().unwrap_or_default()).and_then(|(context, is_implicit)| {
            Ok((context, implicit::data_set(file, is_implicit).ok_or("the results could not be encoded")?))
        });
        let (context, data_set) = match prepared {
            Ok(prepared) => prepared,
            Err(reason) => return Ok(Err(Setback::Refused(reason))),
        };
        let request = Command { operation: C_STORE, id, class, instance, has_data_set: true, ..Command::default() };
        self.ask(context, &request, &data_set).await.map(status::of_c_store)
    }

    /// Sends a request, and gives the status of its response.
    async fn ask(&mut self, context: u8, request: &Command, data_set: &[u8]) -> Result<u16, Fault> {
        self.link.send(context, request, data_set).await?;
        match self.link.read_command().await? {
            Some((_, Command { operation, id, status: Some(status), has_data_set: false, .. }))
                if (operation, id) == (request.operation, request.id) =>
            {
                Ok(status)
            }
            _ => Err(Fault::Nonsense("it did not answer the request")),
        }
    }

    /// What was acknowledged is stored, however this goes.
    async fn release(mut self) {
        if self.link.write(&Pdu::ReleaseRQ).await.is_ok() {
            let _ = timeout(Duration::from_secs(2), self.link.read()).await;
        }
    }

    async fn give_up(self, fault: Fault) -> String {
        self.link.abort(Some(&fault)).await;
        format!("the PACS did not answer: {fault}")
    }
}
