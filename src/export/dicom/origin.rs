//! What all our objects share: their UIDs, and the patient and study of their image.

use std::time::SystemTime;

use dicom_core::chrono::{DateTime, FixedOffset, Local, Offset};
use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use uuid::Uuid;

use super::item::Item;
use crate::picture::{DicomSource, OWN_MODEL_NAME};
use crate::{Answer, Error, Picture};

/// This program as a UID, and as the namespace of the UIDs that it derives. Archives keep those, so it never changes.
pub(crate) const IMPLEMENTATION_UID: &str = "2.25.242879287003318117114301104114917301245";
const NAMESPACE: Uuid = Uuid::from_u128(242_879_287_003_318_117_114_301_104_114_917_301_245);
pub(super) const RESEARCH_NOTICE: &str =
    "Made by research software. Not clinically validated, and not for diagnostic use.";

/// The source's patient and study. The first attributes must be present even when they are empty.
const ALWAYS_REPEATED: [(Tag, VR); 9] = [
    (tags::PATIENT_NAME, VR::PN),
    (tags::PATIENT_ID, VR::LO),
    (tags::PATIENT_BIRTH_DATE, VR::DA),
    (tags::PATIENT_SEX, VR::CS),
    (tags::STUDY_DATE, VR::DA),
    (tags::STUDY_TIME, VR::TM),
    (tags::STUDY_ID, VR::SH),
    (tags::ACCESSION_NUMBER, VR::SH),
    (tags::REFERRING_PHYSICIAN_NAME, VR::PN),
];
const REPEATED_IF_PRESENT: [(Tag, VR); 5] = [
    (tags::SPECIFIC_CHARACTER_SET, VR::CS),
    (tags::ISSUER_OF_PATIENT_ID, VR::LO),
    (tags::PATIENT_AGE, VR::AS),
    (tags::STUDY_DESCRIPTION, VR::LO),
    (tags::TIMEZONE_OFFSET_FROM_UTC, VR::SH),
];

const UTF8: &[u8] = b"ISO_IR 192";

/// What sets one result's objects apart. The same stamp gives the same UIDs, so that sending again doubles nothing.
pub(crate) struct Stamp {
    pub(crate) name: String,
    pub(crate) time: SystemTime,
}

impl Stamp {
    pub(crate) fn unique() -> Self {
        Self { name: Uuid::new_v4().to_string(), time: SystemTime::now() }
    }

    pub(super) fn series_uid(&self, kind: &Kind) -> String {
        self.uid(&format!("{} series", kind.name))
    }

    pub(super) fn uid(&self, role: &str) -> String {
        format!("2.25.{}", Uuid::new_v5(&NAMESPACE, format!("{} {role}", self.name).as_bytes()).as_u128())
    }
}

/// A kind of object that we write. Each is a series of its own.
pub(super) struct Kind {
    pub name: &'static str,
    pub sop_class: &'static str,
    pub modality: &'static str,
    pub series_number: &'static str,
    pub description: &'static str,
}

/// Where an object comes from. A UID that the source lacks is made up, so that the object is still valid.
pub(super) struct Origin<'a> {
    pub source: &'a DicomSource,
    pub stamp: &'a Stamp,
    /// Whether the source's text is written as UTF-8, which a grader's text needs.
    becomes_utf8: bool,
}

impl<'a> Origin<'a> {
    pub(super) fn of(picture: &'a Picture, stamp: &'a Stamp) -> Result<Self, Error> {
        let refusal = || Error::Invalid("format is \"dicom-sr\", which needs a DICOM image".into());
        Ok(Self { source: picture.dicom.as_deref().ok_or_else(refusal)?, stamp, becomes_utf8: false })
    }

    /// Makes room for a grader's text.
    pub(super) fn admit<'t>(&mut self, mut texts: impl Iterator<Item = &'t String>) {
        self.becomes_utf8 = texts.any(|text| !text.is_ascii());
    }

    pub(super) fn study_uid(&self) -> String {
        self.source.identity.study_uid.clone().unwrap_or_else(|| self.stamp.uid("study"))
    }

    pub(super) fn instance(&self) -> Item {
        let identity = &self.source.identity;
        let class = identity.sop_class_uid.as_deref().unwrap_or(uids::SECONDARY_CAPTURE_IMAGE_STORAGE);
        let instance = identity.instance_uid.clone().unwrap_or_else(|| self.stamp.uid("source"));
        let reference = Item::default().with(tags::REFERENCED_SOP_CLASS_UID, VR::UI, class);
        reference.with(tags::REFERENCED_SOP_INSTANCE_UID, VR::UI, instance)
    }

    /// A reference to the frame that was tracked.
    pub(super) fn frame(&self) -> Item {
        match self.source.frame {
            Some(frame) => self.instance().with(tags::REFERENCED_FRAME_NUMBER, VR::IS, (frame + 1).to_string()),
            None => self.instance(),
        }
    }

    /// A reference to the source's series, with the source in the sequence `instances`.
    pub(super) fn series(&self, instances: Tag) -> Item {
        let uid = self.source.identity.series_uid.clone().unwrap_or_else(|| self.stamp.uid("source series"));
        Item::default().with(tags::SERIES_INSTANCE_UID, VR::UI, uid).with_items(instances, [self.instance()])
    }

    /// Adds the patient, study, series and equipment to an object's own attributes, and encodes it as a file.
    pub(super) fn file(&self, kind: &Kind, answer: &Answer, mut object: Item) -> Vec<u8> {
        let inherited = |tag| self.source.inherited(tag);
        let present = REPEATED_IF_PRESENT.into_iter().filter(|&(tag, _)| !inherited(tag).is_empty());
        for (tag, vr) in ALWAYS_REPEATED.into_iter().chain(present) {
            let value = if self.becomes_utf8 { self.source.text(tag).into_bytes() } else { inherited(tag).to_vec() };
            object = object.with(tag, vr, value);
        }
        if self.source.is_deidentified() {
            let method = inherited(tags::DEIDENTIFICATION_METHOD);
            object = object.with(tags::PATIENT_IDENTITY_REMOVED, VR::CS, "YES");
            object = object.with(tags::DEIDENTIFICATION_METHOD, VR::LO, method);
        }
        if self.becomes_utf8 {
            object = object.with(tags::SPECIFIC_CHARACTER_SET, VR::CS, UTF8);
        }
        // One offset holds for every time in an object, the study's and ours.
        let made = DateTime::<Local>::from(self.stamp.time);
        let offset = String::from_utf8_lossy(inherited(tags::TIMEZONE_OFFSET_FROM_UTC)).parse::<FixedOffset>();
        let made = made.with_timezone(&offset.unwrap_or(made.offset().fix()));
        let (date, time) = (made.format("%Y%m%d").to_string(), made.format("%H%M%S").to_string());
        let instance_uid = self.stamp.uid(kind.name);
        let version = answer.provenance().version;
        let corrected = if answer.is_corrected() { ", corrected" } else { "" };
        let object = object
            .with(tags::SOP_CLASS_UID, VR::UI, kind.sop_class)
            .with(tags::SOP_INSTANCE_UID, VR::UI, &*instance_uid)
            .with(tags::STUDY_INSTANCE_UID, VR::UI, self.study_uid())
            .with(tags::SERIES_INSTANCE_UID, VR::UI, self.stamp.series_uid(kind))
            .with(tags::MODALITY, VR::CS, kind.modality)
            .with(tags::SERIES_NUMBER, VR::IS, kind.series_number)
            .with(tags::SERIES_DESCRIPTION, VR::LO, format!("{}{corrected} (research use only)", kind.description))
            .with(tags::INSTANCE_NUMBER, VR::IS, "1")
            .with(tags::SERIES_DATE, VR::DA, &*date)
            .with(tags::SERIES_TIME, VR::TM, &*time)
            .with(tags::CONTENT_DATE, VR::DA, date)
            .with(tags::CONTENT_TIME, VR::TM, time)
            .with(tags::CONTENT_QUALIFICATION, VR::CS, "RESEARCH")
            .with(tags::MANUFACTURER, VR::LO, OWN_MODEL_NAME)
            .with(tags::MANUFACTURER_MODEL_NAME, VR::LO, OWN_MODEL_NAME)
            .with(tags::SOFTWARE_VERSIONS, VR::LO, &*version);
        object.encode_after(file_header(uids::EXPLICIT_VR_LITTLE_ENDIAN, kind.sop_class, &instance_uid, &version))
    }
}

/// What makes a file of a data set that was received. An image's id is a hash of its file, so this never changes.
#[cfg(feature = "server")]
pub(crate) fn file_header_in(syntax: &str, sop_class: &str, instance_uid: &str) -> Vec<u8> {
    file_header(syntax, sop_class, instance_uid, "0.1.0")
}

/// What stands before a data set in a file.
fn file_header(syntax: &str, sop_class: &str, instance_uid: &str, version: &str) -> Vec<u8> {
    let meta = Item::default()
        .with(tags::FILE_META_INFORMATION_VERSION, VR::OB, [0, 1])
        .with(tags::MEDIA_STORAGE_SOP_CLASS_UID, VR::UI, sop_class)
        .with(tags::MEDIA_STORAGE_SOP_INSTANCE_UID, VR::UI, instance_uid)
        .with(tags::TRANSFER_SYNTAX_UID, VR::UI, syntax)
        .with(tags::IMPLEMENTATION_CLASS_UID, VR::UI, IMPLEMENTATION_UID)
        .with(tags::IMPLEMENTATION_VERSION_NAME, VR::SH, version);
    let length = meta.clone().encode().len() as u32;
    let meta = meta.with(tags::FILE_META_INFORMATION_GROUP_LENGTH, VR::UL, length.to_le_bytes());
    meta.encode_after([&[0; 128][..], b"DICM"].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A delivery that is retried after an upgrade must still have the UIDs of its first attempt.
    #[test]
    fn derived_uids_never_change() {
        let stamp = Stamp { name: "job".into(), time: SystemTime::UNIX_EPOCH };
        assert_eq!(stamp.uid("report"), "2.25.311272585899281177288017325221796370117");
    }

    /// An instance that is sent again after an upgrade must be the same image.
    #[test]
    #[cfg(feature = "server")]
    fn the_header_of_a_received_instance_names_no_release_but_the_first() {
        assert!(file_header_in("1.2", "1.3", "1.4").ends_with(b"\x02\0\x13\0SH\x06\x000.1.0 "));
    }
}
