//! Finds studies by C-FIND, and fetches one by C-GET, on which the instances come back in the same association.

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_ul::pdu::{RequestorRoles, UserVariableItem};

use super::{
    association::{Association, Proposal, StorageProvider, context_id},
    harvest::{Harvest, MOST_STUDIES},
};
use crate::{
    DicomIdentity,
    export::dicom::file_header_in,
    picture::Visit,
    service::error::{Result, ServiceError},
    wire::{C_FIND, C_GET, C_STORE, Command, Fault},
};

/// The classes that a retina or an angiogram comes in. An association has room for few, so no others are fetched.
pub(crate) const FETCHED_CLASSES: [&str; 11] = [
    uids::OPHTHALMIC_PHOTOGRAPHY8_BIT_IMAGE_STORAGE,
    uids::OPHTHALMIC_PHOTOGRAPHY16_BIT_IMAGE_STORAGE,
    uids::WIDE_FIELD_OPHTHALMIC_PHOTOGRAPHY_STEREOGRAPHIC_PROJECTION_IMAGE_STORAGE,
    uids::WIDE_FIELD_OPHTHALMIC_PHOTOGRAPHY3_D_COORDINATES_IMAGE_STORAGE,
    uids::OPHTHALMIC_OPTICAL_COHERENCE_TOMOGRAPHY_EN_FACE_IMAGE_STORAGE,
    uids::VL_PHOTOGRAPHIC_IMAGE_STORAGE,
    uids::SECONDARY_CAPTURE_IMAGE_STORAGE,
    uids::MULTI_FRAME_GRAYSCALE_BYTE_SECONDARY_CAPTURE_IMAGE_STORAGE,
    uids::MULTI_FRAME_TRUE_COLOR_SECONDARY_CAPTURE_IMAGE_STORAGE,
    uids::X_RAY_ANGIOGRAPHIC_IMAGE_STORAGE,
    uids::ENHANCED_XA_IMAGE_STORAGE,
];
/// Each has a context of its own, so that a PACS can send a file as it has it. The lossy ones come last.
const FETCHED_SYNTAXES: [&str; 11] = [
    uids::EXPLICIT_VR_LITTLE_ENDIAN,
    uids::IMPLICIT_VR_LITTLE_ENDIAN,
    uids::JPEG_LOSSLESS_SV1,
    uids::JPEG_LOSSLESS,
    uids::JPEGLS_LOSSLESS,
    uids::JPEG2000_LOSSLESS,
    uids::RLE_LOSSLESS,
    uids::JPEG_BASELINE8_BIT,
    uids::JPEG_EXTENDED12_BIT,
    uids::JPEGLS_NEAR_LOSSLESS,
    uids::JPEG2000,
];
const QUERY_SYNTAX: &[&str] = &[uids::IMPLICIT_VR_LITTLE_ENDIAN];
/// Real answers to a search have some hundred bytes.
const LONGEST_IDENTIFIER: usize = 1 << 20;

/// More responses follow.
const PENDING: [u16; 2] = [0xff00, 0xff01];
const CANNOT_UNDERSTAND: u16 = 0xc000;

impl From<Fault> for ServiceError {
    fn from(fault: Fault) -> Self {
        Self::Pacs(format!("the PACS did not answer: {fault}"))
    }
}

impl StorageProvider {
    /// The UIDs of the studies with an accession number. A PACS may ignore a key, so the answer is checked for it.
    pub(super) async fn find(&self, number: &str) -> Result<Vec<String>> {
        let class = uids::STUDY_ROOT_QUERY_RETRIEVE_INFORMATION_MODEL_FIND;
        let mut association = self.associate(&[(class, QUERY_SYNTAX)], Vec::new()).await.map_err(ServiceError::Pacs)?;
        association.query((C_FIND, "C-FIND"), class, &identifier(Some(number), "")).await?;
        let mut studies = Vec::new();
        while studies.len() < MOST_STUDIES {
            let (context, response) = association.link.read_command().await?.ok_or(Fault::Closed)?;
            let found = association.read_identifier(context, &response).await?;
            match response.status {
                Some(0) => break,
                Some(status) if PENDING.contains(&status) => {}
                status => return Err(refusal("C-FIND", status)),
            }
            if Visit::read(&found).accession_number.as_deref() == Some(number) {
                studies.extend(DicomIdentity::read(&found).ok().and_then(|it| it.study_uid));
            }
        }
        association.release().await;
        Ok(studies)
    }

    pub(super) async fn fetch(&self, study: &str, harvest: &mut Harvest<'_>) -> Result<()> {
        let class = uids::STUDY_ROOT_QUERY_RETRIEVE_INFORMATION_MODEL_GET;
        let images = FETCHED_CLASSES.iter().flat_map(|&class| FETCHED_SYNTAXES.chunks(1).map(move |it| (class, it)));
        let proposals: Vec<Proposal> = [(class, QUERY_SYNTAX)].into_iter().chain(images).collect();
        let role = |it: &str| {
            UserVariableItem::ScuScpRoleSelectionSubItem(it.into(), RequestorRoles { scu: false, scp: true })
        };
        let mut association =
            self.associate(&proposals, FETCHED_CLASSES.map(role).into()).await.map_err(ServiceError::Pacs)?;
        association.query((C_GET, "C-GET"), class, &identifier(None, study)).await?;
        let before = harvest.imported.images.len();
        loop {
            let (context, message) = association.link.read_command().await?.ok_or(Fault::Closed)?;
            if (message.operation, message.status) == (C_STORE, None) {
                let is_taken = association.take_instance(context, &message, harvest).await?;
                association
                    .link
                    .send(context, &message.response(if is_taken { 0 } else { CANNOT_UNDERSTAND }, None), &[])
                    .await?;
                continue;
            }
            association.read_identifier(context, &message).await?;
            match message.status {
                Some(status) if PENDING.contains(&status) => {}
                // Reports and other classes that were not asked for count as failures.
                Some(0 | 0xb000 | 0xa702) => break,
                // Orthanc says so of a study that it lacks, and of one that holds such a class.
                Some(CANNOT_UNDERSTAND) if harvest.imported.images.len() == before => break,
                status => return Err(refusal("C-GET", status)),
            }
        }
        association.release().await;
        Ok(())
    }
}

fn refusal(operation: &str, status: Option<u16>) -> ServiceError {
    ServiceError::Pacs(format!("the PACS answered {operation} with status {:#06x}", status.unwrap_or_default()))
}

/// A query for studies, in implicit VR.
fn identifier(accession_number: Option<&str>, study: &str) -> Vec<u8> {
    let element = |Tag(group, number): Tag, value: &str, padding: &[u8]| {
        let length = (value.len().next_multiple_of(2) as u32).to_le_bytes();
        [&group.to_le_bytes()[..], &number.to_le_bytes(), &length, value.as_bytes(), &padding[..value.len() % 2]]
            .concat()
    };
    let number = accession_number.map(|number| element(tags::ACCESSION_NUMBER, number, b" "));
    [
        number.unwrap_or_default(),
        element(tags::QUERY_RETRIEVE_LEVEL, "STUDY", b" "),
        element(tags::STUDY_INSTANCE_UID, study, b"\0"),
    ]
    .concat()
}

impl Association {
    /// Sends a request on the first context.
    async fn query(&mut self, (operation, name): (u16, &str), class: &str, identifier: &[u8]) -> Result<()> {
        if self.syntax(context_id(0)).is_none() {
            return Err(ServiceError::Pacs(format!(
                "the PACS does not offer {name} on studies; allow that for our title"
            )));
        }
        let request = Command { operation, id: 1, class: Some(class.into()), has_data_set: true, ..Command::default() };
        Ok(self.link.send(context_id(0), &request, identifier).await?)
    }

    async fn read_identifier(&mut self, context: u8, response: &Command) -> Result<Vec<u8>> {
        let (mut bytes, mut is_whole) = (Vec::new(), !response.has_data_set);
        while !is_whole {
            let piece;
            (piece, is_whole) = self.link.read_data(context).await?;
            bytes.extend(piece);
            if bytes.len() > LONGEST_IDENTIFIER {
                return Err(Fault::Nonsense("an answer has no end").into());
            }
        }
        Ok(bytes)
    }

    async fn take_instance(&mut self, context: u8, request: &Command, harvest: &mut Harvest<'_>) -> Result<bool> {
        let (Some(syntax), Some(class), Some(instance), true) =
            (self.syntax(context), &request.class, &request.instance, request.has_data_set)
        else {
            return Err(Fault::Nonsense("it sent an instance with no context, UIDs or data set").into());
        };
        let (mut file, mut is_whole) = (harvest.service.incoming(), false);
        let mut outcome = file.push(&file_header_in(syntax, class, instance)).await;
        while !is_whole {
            let piece;
            (piece, is_whole) = self.link.read_data(context).await?;
            if outcome.is_ok() {
                outcome = file.push(&piece).await;
            }
        }
        harvest.take(outcome.map(|()| file.finish())).await
    }
}
