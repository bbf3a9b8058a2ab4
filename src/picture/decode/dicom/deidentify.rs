//! Takes the patient out of a DICOM file, by the basic profile of PS3.15, Annex E.
//!
//! Only listed attributes stay, so that none that the standard adds later, and no private one, can slip through.

use std::collections::BTreeMap;
use std::io::Read;

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use flate2::bufread::DeflateDecoder;
use ring::hmac;

use super::data_set::{File, inflate_error};
use super::elements::{END_OF_SEQUENCE, Encoding, Fault, Header, ITEM, Reader};
use super::identity::{DicomIdentity, DicomSource, OWN_MODEL_NAME};
use crate::picture::PictureError;

const EXPLICIT: Encoding = Encoding { explicit: true, big_endian: false };

/// What the picture, its size and its side are read from. So are [`PIXEL_DESCRIPTION`].
const KEPT: [Tag; 22] = [
    tags::IMAGE_TYPE,
    tags::SOP_CLASS_UID,
    tags::MODALITY,
    tags::MANUFACTURER_MODEL_NAME,
    tags::DISTANCE_SOURCE_TO_DETECTOR,
    tags::DISTANCE_SOURCE_TO_PATIENT,
    tags::ESTIMATED_RADIOGRAPHIC_MAGNIFICATION_FACTOR,
    tags::IMAGER_PIXEL_SPACING,
    tags::NOMINAL_SCANNED_PIXEL_SPACING,
    tags::PATIENT_ORIENTATION,
    tags::LATERALITY,
    tags::IMAGE_LATERALITY,
    tags::FRAME_LATERALITY,
    tags::BURNED_IN_ANNOTATION,
    tags::PIXEL_SPACING_CALIBRATION_TYPE,
    tags::WINDOW_CENTER,
    tags::WINDOW_WIDTH,
    tags::RESCALE_INTERCEPT,
    tags::RESCALE_SLOPE,
    tags::LOSSY_IMAGE_COMPRESSION,
    tags::REPRESENTATIVE_FRAME_NUMBER,
    tags::PRESENTATION_LUT_SHAPE,
];
/// From the samples of a pixel to the padding value, and the palettes.
const PIXEL_DESCRIPTION: [[Tag; 2]; 3] = [
    [tags::SAMPLES_PER_PIXEL, tags::PIXEL_PADDING_VALUE],
    [tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DESCRIPTOR, tags::BLUE_PALETTE_COLOR_LOOKUP_TABLE_DESCRIPTOR],
    [tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DATA, tags::BLUE_PALETTE_COLOR_LOOKUP_TABLE_DATA],
];
/// Those whose items are cleaned in their turn.
const SEQUENCES: [Tag; 8] = [
    tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE,
    tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE,
    tags::PIXEL_MEASURES_SEQUENCE,
    tags::FRAME_PIXEL_DATA_PROPERTIES_SEQUENCE,
    tags::X_RAY_GEOMETRY_SEQUENCE,
    tags::FRAME_ANATOMY_SEQUENCE,
    tags::FRAME_VOILUT_SEQUENCE,
    tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE,
];
/// Those that an object must have, even if empty.
const EMPTIED: [(Tag, VR); 7] = [
    (tags::STUDY_DATE, VR::DA),
    (tags::STUDY_TIME, VR::TM),
    (tags::ACCESSION_NUMBER, VR::SH),
    (tags::REFERRING_PHYSICIAN_NAME, VR::PN),
    (tags::PATIENT_BIRTH_DATE, VR::DA),
    (tags::PATIENT_SEX, VR::CS),
    (tags::STUDY_ID, VR::SH),
];

/// Encoded elements.
type Elements = BTreeMap<Tag, Vec<u8>>;

/// Gives each patient and each UID one stand-in, from which there is no way back without the secret.
#[derive(Clone)]
pub(crate) struct Pseudonyms(hmac::Key);

impl Pseudonyms {
    /// No two tenants have the same.
    pub fn new(secret: &str, tenant: &str) -> Self {
        let key = |bytes: &[u8]| hmac::Key::new(hmac::HMAC_SHA256, bytes);
        Self(key(hmac::sign(&key(secret.as_bytes()), tenant.as_bytes()).as_ref()))
    }

    fn number(&self, role: &str, value: &str) -> u128 {
        let signed = hmac::sign(&self.0, format!("{role} {value}").as_bytes());
        signed.as_ref().first_chunk().map_or(0, |&bytes| u128::from_be_bytes(bytes))
    }

    pub fn patient(&self, id: &str) -> String {
        format!("ANON-{:020X}", self.number("patient", id) >> 48)
    }

    pub fn uid(&self, uid: &str) -> String {
        format!("2.25.{}", self.number("uid", uid))
    }

    /// The same file always gives the same bytes. A deflated one is inflated, to at most `limit` bytes.
    pub fn deidentified(&self, file: &[u8], limit: usize) -> Result<Vec<u8>, PictureError> {
        let (read, mut inflated) = (File::read(file)?, Vec::new());
        if read.is_deflated {
            DeflateDecoder::new(read.body).take(limit as u64 + 1).read_to_end(&mut inflated).map_err(inflate_error)?;
        }
        if inflated.len() > limit {
            return Err(PictureError::TooLarge(format!("the file inflates to more than the limit of {limit} bytes")));
        }
        let (bytes, encoding) = (if read.is_deflated { &inflated } else { read.body }, read.attributes.encoding);
        let (source, mut reader) = (DicomSource::new(&read, None), Reader { bytes, at: 0, encoding });
        let mut elements = kept(&mut reader)?;
        elements.extend(self.stand_ins(&source, encoding));
        let syntax = read.meta.uid(tags::TRANSFER_SYNTAX_UID).filter(|_| !read.is_deflated);
        let mut clean = self.header(&source.identity, syntax, encoding);
        clean.extend(elements.into_values().flatten());
        append_pixels(&mut reader, &mut clean)?;
        Ok(clean)
    }

    fn stand_ins(&self, source: &DicomSource, encoding: Encoding) -> Elements {
        let DicomIdentity { study_uid, series_uid, instance_uid, .. } = &source.identity;
        let name = [tags::PATIENT_NAME, tags::PATIENT_BIRTH_DATE].map(|tag| source.text(tag)).concat();
        // Patients with neither an id nor a name must not all become one.
        let known_by = [source.text(tags::PATIENT_ID), name].into_iter().chain(study_uid.clone());
        let patient = known_by.filter(|it| !it.is_empty()).map(|it| self.patient(&it)).next().unwrap_or_default();
        let issuer = Some(source.text(tags::ISSUER_OF_PATIENT_ID)).filter(|it| !it.is_empty());
        let uid = |uid: &Option<String>| uid.as_ref().map(|uid| self.uid(uid));
        let texts = [
            (tags::SOP_INSTANCE_UID, VR::UI, uid(instance_uid)),
            (tags::STUDY_INSTANCE_UID, VR::UI, uid(study_uid)),
            (tags::SERIES_INSTANCE_UID, VR::UI, uid(series_uid)),
            (tags::PATIENT_NAME, VR::PN, Some(format!("{patient}^"))),
            (tags::PATIENT_ID, VR::LO, Some(patient)),
            (tags::ISSUER_OF_PATIENT_ID, VR::LO, issuer.map(|it| format!("{:016X}", self.number("issuer", &it) >> 64))),
            (tags::PATIENT_IDENTITY_REMOVED, VR::CS, Some("YES".into())),
            (tags::DEIDENTIFICATION_METHOD, VR::LO, Some(format!("{OWN_MODEL_NAME}, PS3.15 basic profile"))),
        ];
        let emptied = EMPTIED.map(|(tag, vr)| (tag, vr, Some(String::new())));
        let encoded =
            |(tag, vr, text): (Tag, VR, Option<String>)| Some((tag, element(encoding, tag, vr, text?.as_bytes())));
        texts.into_iter().chain(emptied).filter_map(encoded).collect()
    }

    /// The preamble and the meta group.
    fn header(&self, identity: &DicomIdentity, syntax: Option<&str>, encoding: Encoding) -> Vec<u8> {
        let plain = if encoding.explicit { uids::EXPLICIT_VR_LITTLE_ENDIAN } else { uids::IMPLICIT_VR_LITTLE_ENDIAN };
        let uids = [
            (tags::MEDIA_STORAGE_SOP_CLASS_UID, identity.sop_class_uid.clone()),
            (tags::MEDIA_STORAGE_SOP_INSTANCE_UID, identity.instance_uid.as_ref().map(|uid| self.uid(uid))),
            (tags::TRANSFER_SYNTAX_UID, Some(syntax.unwrap_or(plain).into())),
        ];
        let mut meta = element(EXPLICIT, tags::FILE_META_INFORMATION_VERSION, VR::OB, &[0, 1]);
        meta.extend(
            uids.iter()
                .filter_map(|(tag, uid)| Some(element(EXPLICIT, *tag, VR::UI, uid.as_ref()?.as_bytes())))
                .flatten(),
        );
        let length =
            element(EXPLICIT, tags::FILE_META_INFORMATION_GROUP_LENGTH, VR::UL, &(meta.len() as u32).to_le_bytes());
        [&[0; 128][..], b"DICM", &length, &meta].concat()
    }
}

/// The elements that stay, up to the pixels or the end of an item. The reader is left before either.
fn kept(reader: &mut Reader) -> Result<Elements, Fault> {
    let mut elements = Elements::new();
    while !reader.is_at_end() {
        let start = *reader;
        let header @ Header { tag, .. } = reader.header()?;
        let is_pixels = [tags::PIXEL_DATA, tags::FLOAT_PIXEL_DATA, tags::DOUBLE_FLOAT_PIXEL_DATA].contains(&tag);
        if is_pixels || tag.group() == ITEM.group() {
            *reader = start;
            break;
        }
        // This also bounds the depth of what follows.
        let value = reader.value(header, 0)?;
        if SEQUENCES.contains(&tag) && header.vr != Some(VR::UN) {
            let items = kept_items(Reader { bytes: &reader.bytes[value], at: 0, ..start })?;
            elements.insert(tag, element(reader.encoding, tag, VR::SQ, &items));
        } else if KEPT.contains(&tag) || PIXEL_DESCRIPTION.iter().any(|&[first, last]| (first..=last).contains(&tag)) {
            elements.insert(tag, reader.bytes[start.at..reader.at].into());
        }
    }
    Ok(elements)
}

fn kept_items(mut reader: Reader) -> Result<Vec<u8>, Fault> {
    let mut items = Vec::new();
    while !reader.is_at_end() {
        let elements = match reader.header()? {
            Header { tag: ITEM, length: Some(length), .. } => {
                let place = reader.skip(length)?;
                kept(&mut Reader { bytes: &reader.bytes[place], at: 0, ..reader })?
            }
            Header { tag: ITEM, .. } => kept(&mut reader).and_then(|elements| reader.header().map(|_| elements))?,
            _ => break,
        };
        let untyped = Encoding { explicit: false, ..reader.encoding };
        items.extend(element(untyped, ITEM, VR::SQ, &elements.into_values().flatten().collect::<Vec<_>>()));
    }
    Ok(items)
}

/// Whatever follows the pixels is left out.
fn append_pixels(reader: &mut Reader, clean: &mut Vec<u8>) -> Result<(), Fault> {
    let (start, mut comments) = (reader.at, Vec::new());
    if reader.is_at_end() {
        return Ok(());
    }
    if let Some(length) = reader.header()?.length {
        reader.at = reader.at.saturating_add(length).min(reader.bytes.len());
    } else {
        while !reader.is_at_end() {
            match reader.header()? {
                Header { tag: END_OF_SEQUENCE, .. } => break,
                Header { length, .. } => {
                    let fragment = reader.skip(length.ok_or(Fault::Malformed)?)?;
                    let found = comments_of(&reader.bytes[fragment.clone()]).into_iter();
                    comments.extend(found.map(|it| fragment.start + it.start - start..fragment.start + it.end - start));
                }
            }
        }
    }
    let offset = clean.len();
    clean.extend(&reader.bytes[start..reader.at]);
    comments.into_iter().for_each(|place| clean[offset..][place].fill(0));
    Ok(())
}

/// The places of the comments and the camera's notes in a JPEG, JPEG-LS or JPEG 2000 stream, which may name the patient.
fn comments_of(stream: &[u8]) -> Vec<std::ops::Range<usize>> {
    let (mut at, mut found) = (2, Vec::new());
    while let ([0xff, 0xd8 | 0x4f, ..], Some(&[0xff, marker, high, low])) = (stream, stream.get(at..at + 4)) {
        let end = (at + 2 + usize::from(u16::from_be_bytes([high, low])).max(2)).min(stream.len());
        match marker {
            // The coded data begins.
            0xda | 0x90 => break,
            // The application segments 0, 8 and 14 say how to read the colours.
            0xe1..=0xe7 | 0xe9..=0xed | 0xef | 0xfe | 0x64 => found.push(at + 4..end),
            _ => {}
        }
        at = end;
    }
    found
}

fn element(encoding: Encoding, Tag(group, number): Tag, vr: VR, value: &[u8]) -> Vec<u8> {
    let word = |word: u16| if encoding.big_endian { word.to_be_bytes() } else { word.to_le_bytes() };
    let length = value.len().next_multiple_of(2);
    let long = if encoding.big_endian { (length as u32).to_be_bytes() } else { (length as u32).to_le_bytes() };
    let typed = match vr {
        _ if !encoding.explicit => long.to_vec(),
        VR::SQ | VR::OB => [&vr.to_bytes()[..], &[0, 0], &long].concat(),
        _ => [vr.to_bytes(), word(length as u16)].concat(),
    };
    let padding = [if vr == VR::UI { 0 } else { b' ' }];
    [&word(group)[..], &word(number), &typed, value, &padding[..length - value.len()]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{DecodeOptions, Picture};

    #[test]
    fn every_sample_file_keeps_its_picture_and_loses_its_uids() {
        let pseudonyms = Pseudonyms::new("secret", "a");
        let folders = ["tests/files", "../shared/dicom"].map(|it| format!("{}/{it}", env!("CARGO_MANIFEST_DIR")));
        let entries = folders.iter().flat_map(walkdir::WalkDir::new).flatten();
        let mut count = 0;
        for path in entries.map(|it| it.into_path()).filter(|it| it.extension().is_some_and(|ending| ending == "dcm")) {
            let (file, options) = (std::fs::read(&path).unwrap(), DecodeOptions::default());
            let Ok(before) = Picture::decode(&file, &options) else { continue };
            let after = Picture::decode(&pseudonyms.deidentified(&file, 1 << 30).unwrap(), &options).unwrap();
            let seen = |it: &Picture| (it.to_rgb8(), it.spacing, it.levels, it.dicom.as_ref().unwrap().laterality());
            assert!(seen(&before) == seen(&after), "{path:?}");
            let [old, new] = [&before, &after].map(|it| it.dicom().unwrap().instance_uid.clone());
            assert_eq!(old.map(|uid| pseudonyms.uid(&uid)), new, "{path:?}");
            count += 1;
        }
        assert!(count > 10);
    }
}
