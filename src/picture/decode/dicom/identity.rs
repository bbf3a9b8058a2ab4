//! Which instance a DICOM file is, and what results must repeat to join its patient and study.

use std::collections::BTreeMap;
use std::fmt;

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::{DataSet, File};
use super::{charset, spacing};
use crate::picture::{FileFormat, PictureError, Spacing};

/// The model name in the objects that we write, by which we know them when a PACS sends them back.
pub(crate) const OWN_MODEL_NAME: &str = "vesseltrack";

/// The place of a DICOM instance in an archive. It holds nothing that names a patient.
///
/// A member is `None` where the attribute is missing, empty or not well formed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DicomIdentity {
    /// Study Instance UID.
    pub study_uid: Option<String>,
    /// Series Instance UID.
    pub series_uid: Option<String>,
    /// SOP Instance UID.
    pub instance_uid: Option<String>,
    /// SOP Class UID.
    pub sop_class_uid: Option<String>,
    /// Modality in upper case, such as `OP` for ophthalmic photography.
    pub modality: Option<String>,
    /// Whether the instance is an image, and not a report or a document.
    pub has_pixels: bool,
    /// Whether this program made the instance.
    pub is_own_result: bool,
}

impl DicomIdentity {
    /// Reads the attributes of a DICOM file, which need not have pixels.
    pub fn read(file: &[u8]) -> Result<Self, PictureError> {
        match FileFormat::sniff(file) {
            Ok(FileFormat::Dicom) => Ok(Self::of(&File::read(file)?)),
            _ => Err(PictureError::NotAnImage("the file is not DICOM".into())),
        }
    }

    fn of(File { meta, attributes, .. }: &File) -> Self {
        let uid = |tag| attributes.uid(tag).map(str::to_owned);
        let from_meta = |tag| meta.uid(tag).map(str::to_owned);
        Self {
            study_uid: uid(tags::STUDY_INSTANCE_UID),
            series_uid: uid(tags::SERIES_INSTANCE_UID),
            instance_uid: uid(tags::SOP_INSTANCE_UID).or_else(|| from_meta(tags::MEDIA_STORAGE_SOP_INSTANCE_UID)),
            sop_class_uid: uid(tags::SOP_CLASS_UID).or_else(|| from_meta(tags::MEDIA_STORAGE_SOP_CLASS_UID)),
            modality: attributes.uid(tags::MODALITY).map(str::to_ascii_uppercase),
            has_pixels: attributes.pixels.is_some(),
            is_own_result: attributes.text(tags::MANUFACTURER_MODEL_NAME) == Some(OWN_MODEL_NAME),
        }
    }
}

/// The groups of the study, the patient and the image, whose text results may repeat.
const INHERITED_GROUPS: [u16; 5] = [0x0008, 0x0010, 0x0012, 0x0020, 0x0028];
/// Several times the longest valid value of any attribute that they repeat.
const MAX_INHERITED_BYTES: usize = 1024;
/// The standard defines fewer in those groups.
const MAX_INHERITED: usize = 1024;

/// The instance that a picture was decoded from.
pub(crate) struct DicomSource {
    pub(crate) identity: DicomIdentity,
    /// The picture's frame, counted from 0, if the instance has several.
    pub(crate) frame: Option<u32>,
    /// The spacing that follows from the detector's and the magnification, if there is no better.
    pub(crate) estimated_spacing: Option<Spacing>,
    laterality: Option<char>,
    has_spacing_only_at_detector: bool,
    /// Kept as bytes, so that a name in any character set goes back exactly as it came.
    inherited: BTreeMap<Tag, Vec<u8>>,
}

impl DicomSource {
    pub(super) fn new(file: &File, frame: Option<u32>) -> Self {
        let values = file.attributes.values();
        let values =
            values.filter(|(tag, value)| INHERITED_GROUPS.contains(&tag.group()) && value.len() <= MAX_INHERITED_BYTES);
        let inherited = values.take(MAX_INHERITED).map(|(tag, value)| (tag, value.to_vec())).collect();
        let sizes = spacing::Sizes { attributes: &file.attributes, frame: frame.unwrap_or(0) };
        Self {
            identity: DicomIdentity::of(file),
            frame,
            estimated_spacing: sizes.estimated(),
            inherited,
            laterality: laterality(&file.attributes),
            has_spacing_only_at_detector: sizes.is_only_at_detector(),
        }
    }

    /// The bytes of a text attribute, without padding; empty if the source has none.
    pub(crate) fn inherited(&self, tag: Tag) -> &[u8] {
        let value = self.inherited.get(&tag).map_or(&[][..], Vec::as_slice);
        &value[..value.iter().rposition(|byte| !b" \0".contains(byte)).map_or(0, |last| last + 1)]
    }

    /// The same in Unicode, with no control character.
    pub(crate) fn text(&self, tag: Tag) -> String {
        let text = charset::decode(self.inherited(tags::SPECIFIC_CHARACTER_SET), self.inherited(tag));
        text.trim().chars().filter(|letter| !letter.is_control()).collect()
    }

    /// Whether this program took the patient out of it.
    pub(crate) fn is_deidentified(&self) -> bool {
        self.inherited(tags::DEIDENTIFICATION_METHOD).starts_with(OWN_MODEL_NAME.as_bytes())
    }
}

/// What the file says of its subject.
#[allow(dead_code, reason = "for the analysis of a picture, which need not ask for all of it")]
impl DicomSource {
    /// Modality in upper case, such as `OP` or `XA`.
    pub(crate) fn modality(&self) -> Option<&str> {
        self.identity.modality.as_deref()
    }

    pub(crate) fn sop_class(&self) -> Option<&str> {
        self.identity.sop_class_uid.as_deref()
    }

    /// `L` or `R`, or `B` for both sides.
    pub(crate) fn laterality(&self) -> Option<char> {
        self.laterality
    }

    /// Whether the file's pixel spacing was set aside, because it is measured at the detector and not in the patient.
    pub(crate) fn has_spacing_only_at_detector(&self) -> bool {
        self.has_spacing_only_at_detector
    }
}

/// Image Laterality, or else that of the frames, or else that of the series.
fn laterality(attributes: &DataSet) -> Option<char> {
    let side = |attributes: &DataSet, tag| match attributes.text(tag)?.to_ascii_uppercase().as_str() {
        "L" | "OS" => Some('L'),
        "R" | "OD" => Some('R'),
        "B" | "OU" => Some('B'),
        _ => None,
    };
    let of_frames = || {
        let groups = attributes.item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)?;
        side(&groups.item(tags::FRAME_ANATOMY_SEQUENCE)?, tags::FRAME_LATERALITY)
    };
    side(attributes, tags::IMAGE_LATERALITY).or_else(of_frames).or_else(|| side(attributes, tags::LATERALITY))
}

/// Leaves out the patient.
impl fmt::Debug for DicomSource {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("DicomSource").field("identity", &self.identity).finish_non_exhaustive()
    }
}
