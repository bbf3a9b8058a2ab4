//! Sends DICOM files to a PACS by C-STORE, in one association for each delivery.

use bytes::Bytes;
use dicom_dictionary_std::uids;

use super::{
    association::{Association, StorageProvider, context_id},
    implicit,
    status::{self, Setback},
};
use crate::{
    DicomIdentity,
    wire::{C_ECHO, C_STORE, Command, Fault},
};

/// The classes that are proposed, with their names. Every result has the second and the third.
pub(crate) const SENT_CLASSES: [(&str, &str); 4] = [
    (uids::VERIFICATION, "Verification"),
    (uids::COMPREHENSIVE_SR_STORAGE, "Comprehensive SR Storage"),
    (uids::SECONDARY_CAPTURE_IMAGE_STORAGE, "Secondary Capture Image Storage"),
    (uids::ENCAPSULATED_PDF_STORAGE, "Encapsulated PDF Storage"),
];
/// Results are written in the first. The second is the one that every PACS must take.
pub(crate) const SENT_SYNTAXES: [&str; 2] = [uids::EXPLICIT_VR_LITTLE_ENDIAN, uids::IMPLICIT_VR_LITTLE_ENDIAN];

impl StorageProvider {
    /// A class that the PACS does not take keeps no other from being stored.
    pub(super) async fn store(&self, files: &[Bytes]) -> Result<(), Setback> {
        let mut association = self.associate_to_store().await.map_err(Setback::Unavailable)?;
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
        let mut association = self.associate_to_store().await?;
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

    async fn associate_to_store(&self) -> Result<Association, String> {
        self.associate(&SENT_CLASSES.map(|(class, _)| (class, &SENT_SYNTAXES[..])), Vec::new()).await
    }
}

impl Association {
    /// The accepted presentation context of a class, and whether its VR is implicit.
    fn context(&self, class: &str) -> Result<(u8, bool), String> {
        let proposed = SENT_CLASSES.iter().enumerate().find(|(_, (uid, _))| *uid == class);
        let (index, (_, name)) = proposed.ok_or_else(|| format!("the class {class} was not proposed"))?;
        match self.syntax(context_id(index)) {
            Some(syntax) if SENT_SYNTAXES.contains(&syntax) => {
                Ok((context_id(index), syntax == uids::IMPLICIT_VR_LITTLE_ENDIAN))
            }
            _ => Err(format!("the PACS does not accept the class {name} ({class}) in little endian")),
        }
    }

    fn result_contexts(&self) -> [Result<(u8, bool), String>; 2] {
        [SENT_CLASSES[1], SENT_CLASSES[2]].map(|(class, _)| self.context(class))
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
}
