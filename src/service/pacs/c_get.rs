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
const LONGEST_IDENTIFIER: usize = 1 << 16;
const MOST_SERIES: usize = 1000;
/// The modalities of reports, documents, key objects and presentation states.
const WITHOUT_PIXELS: [&str; 4] = ["SR", "DOC", "KO", "PR"];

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
        let keys =
            [(tags::ACCESSION_NUMBER, number), (tags::QUERY_RETRIEVE_LEVEL, "STUDY"), (tags::STUDY_INSTANCE_UID, "")];
        let found = self.search(&keys, MOST_STUDIES).await?;
        let matching = found.iter().filter(|it| Visit::read(it).accession_number.as_deref() == Some(number));
        Ok(matching.filter_map(|it| DicomIdentity::read(it).ok()?.study_uid).collect())
    }

    /// Series by series, since a PACS may give up a request at the first instance of a class that was not proposed.
    pub(super) async fn fetch(&self, study: &str, harvest: &mut Harvest<'_>) -> Result<()> {
        let keys = |series| {
            [
                (tags::QUERY_RETRIEVE_LEVEL, "SERIES"),
                (tags::STUDY_INSTANCE_UID, study),
                (tags::SERIES_INSTANCE_UID, series),
            ]
        };
        let found = self
            .search(
                &[[(tags::QUERY_RETRIEVE_LEVEL, "SERIES"), (tags::MODALITY, "")].as_slice(), &keys("")[1..]].concat(),
                MOST_SERIES,
            )
            .await?;
        let series: Vec<_> = found.iter().filter_map(|it| DicomIdentity::read(it).ok()).collect();
        for it in series.iter().filter(|it| !WITHOUT_PIXELS.contains(&it.modality.as_deref().unwrap_or_default())) {
            let Some(uid) = &it.series_uid else { continue };
            if !self.get(&identifier(&keys(uid)), harvest).await? {
                harvest
                    .imported
                    .failures
                    .push("the PACS did not give all of a series, which may be of a class that is not fetched".into());
            }
        }
        Ok(())
    }

    async fn search(&self, keys: &[(Tag, &str)], most: usize) -> Result<Vec<Vec<u8>>> {
        let class = uids::STUDY_ROOT_QUERY_RETRIEVE_INFORMATION_MODEL_FIND;
        let mut association = self.associate(&[(class, QUERY_SYNTAX)], Vec::new()).await.map_err(ServiceError::Pacs)?;
        association.query((C_FIND, "C-FIND"), class, &identifier(keys)).await?;
        let mut all = Vec::new();
        while all.len() < most {
            let (context, response) = association.link.read_command().await?.ok_or(Fault::Closed)?;
            let found = association.read_identifier(context, &response).await?;
            match response.status {
                Some(0) => break,
                Some(status) if PENDING.contains(&status) => all.push(found),
                status => return Err(refusal("C-FIND", status)),
            }
        }
        association.release().await;
        Ok(all)
    }

    /// Tells whether the PACS sent all that it has.
    async fn get(&self, identifier: &[u8], harvest: &mut Harvest<'_>) -> Result<bool> {
        let class = uids::STUDY_ROOT_QUERY_RETRIEVE_INFORMATION_MODEL_GET;
        let images = FETCHED_CLASSES.iter().flat_map(|&class| FETCHED_SYNTAXES.chunks(1).map(move |it| (class, it)));
        let proposals: Vec<Proposal> = [(class, QUERY_SYNTAX)].into_iter().chain(images).collect();
        let role = |it: &str| {
            UserVariableItem::ScuScpRoleSelectionSubItem(it.into(), RequestorRoles { scu: false, scp: true })
        };
        let mut association =
            self.associate(&proposals, FETCHED_CLASSES.map(role).into()).await.map_err(ServiceError::Pacs)?;
        association.query((C_GET, "C-GET"), class, identifier).await?;
        let is_whole = loop {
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
                Some(0) => break true,
                // Some or all instances failed. The last is how Orthanc says so.
                Some(0xb000 | 0xa702 | CANNOT_UNDERSTAND) => break false,
                status => return Err(refusal("C-GET", status)),
            }
        };
        association.release().await;
        Ok(is_whole)
    }
}

fn refusal(operation: &str, status: Option<u16>) -> ServiceError {
    ServiceError::Pacs(format!("the PACS answered {operation} with status {:#06x}", status.unwrap_or_default()))
}

/// A query in implicit VR. The keys are in the order of their tags.
fn identifier(keys: &[(Tag, &str)]) -> Vec<u8> {
    let element = |&(Tag(group, number), value): &(Tag, &str)| {
        let length = (value.len().next_multiple_of(2) as u32).to_le_bytes();
        let padding = if group == tags::STUDY_INSTANCE_UID.0 { b"\0" } else { b" " };
        [&group.to_le_bytes()[..], &number.to_le_bytes(), &length, value.as_bytes(), &padding[..value.len() % 2]]
            .concat()
    };
    keys.iter().flat_map(element).collect()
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
