//! The overlay as a Secondary Capture, which any viewer shows.

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};

use super::item::{Item, decimal};
use super::origin::{Kind, Origin, RESEARCH_NOTICE, Stamp};
use crate::export::overlay;
use crate::{Answer, Error, Picture, Spacing};

const CAPTURE: Kind = Kind {
    name: "overlay",
    sop_class: uids::SECONDARY_CAPTURE_IMAGE_STORAGE,
    modality: "OT",
    series_number: "9002",
    description: "Vessel overlay",
};

/// The answer drawn on its picture, as a DICOM file in the picture's study.
pub(crate) fn capture(answer: &Answer, picture: &Picture, stamp: &Stamp) -> Result<Vec<u8>, Error> {
    let origin = Origin::of(picture, stamp)?;
    let inherited = |tag| origin.source.inherited(tag);
    let sides = [tags::LATERALITY, tags::IMAGE_LATERALITY].map(inherited);
    let side = sides.into_iter().find(|side| matches!(side, [b'L' | b'R'])).unwrap_or_default();
    let made_by = Some(answer.provenance()).filter(|it| it.is_stated()).map(|it| format!(" by {}", it.sentence()));
    let derivation = format!("Vessel centrelines drawn on the source image{}", made_by.unwrap_or_default());
    let mut image = Item::default()
        .with(tags::IMAGE_TYPE, VR::CS, "DERIVED\\SECONDARY")
        .with(tags::CONVERSION_TYPE, VR::CS, "WSD")
        .with(tags::DERIVATION_DESCRIPTION, VR::ST, derivation)
        .with(tags::IMAGE_COMMENTS, VR::LT, RESEARCH_NOTICE)
        .with_items(tags::SOURCE_IMAGE_SEQUENCE, [origin.frame()])
        .with_items(tags::REFERENCED_SERIES_SEQUENCE, [origin.series(tags::REFERENCED_INSTANCE_SEQUENCE)])
        .with(tags::LATERALITY, VR::CS, side)
        .with(tags::PATIENT_ORIENTATION, VR::CS, inherited(tags::PATIENT_ORIENTATION))
        .with(tags::PHOTOMETRIC_INTERPRETATION, VR::CS, "RGB")
        .with_word(tags::SAMPLES_PER_PIXEL, 3)
        .with_word(tags::PLANAR_CONFIGURATION, 0)
        .with_word(tags::ROWS, picture.height as u16)
        .with_word(tags::COLUMNS, picture.width as u16)
        .with_word(tags::BITS_ALLOCATED, 8)
        .with_word(tags::BITS_STORED, 8)
        .with_word(tags::HIGH_BIT, 7)
        .with_word(tags::PIXEL_REPRESENTATION, 0);
    // What was true of the source's pixels stays true of ours.
    for tag in [tags::BURNED_IN_ANNOTATION, tags::LOSSY_IMAGE_COMPRESSION] {
        if !inherited(tag).is_empty() {
            image = image.with(tag, VR::CS, inherited(tag));
        }
    }
    if let Some(Spacing { x, y }) = answer.pixel_spacing_mm.or(picture.spacing) {
        image = image.with(tags::PIXEL_SPACING, VR::DS, format!("{}\\{}", decimal(y), decimal(x)));
    } else if !answer.aspect().is_square() {
        image = image.with(tags::PIXEL_ASPECT_RATIO, VR::IS, format!("{:.0}\\10000", 1e4 * answer.aspect().ratio()));
    }
    let pixels = overlay(answer, picture)?.to_rgb8();
    Ok(origin.file(&CAPTURE, answer, image.with(tags::PIXEL_DATA, VR::OB, pixels)))
}

impl Item {
    fn with_word(self, tag: Tag, value: u16) -> Self {
        self.with(tag, VR::US, value.to_le_bytes())
    }
}
