//! The report for a person, as an Encapsulated PDF.

use dicom_core::VR;
use dicom_dictionary_std::{tags, uids};

use super::item::Item;
use super::origin::{Kind, Origin, Stamp};
use crate::{Answer, Error, Picture};

const DOCUMENT: Kind = Kind {
    name: "document",
    sop_class: uids::ENCAPSULATED_PDF_STORAGE,
    modality: "DOC",
    series_number: "9003",
    description: "Vessel report",
};

/// An answer's `pdf` as a DICOM file in the picture's study.
pub(crate) fn document(pdf: Vec<u8>, answer: &Answer, picture: &Picture, stamp: &Stamp) -> Result<Vec<u8>, Error> {
    let origin = Origin::of(picture, stamp)?;
    let object = Item::default()
        .with(tags::CONVERSION_TYPE, VR::CS, "WSD")
        .with(tags::ACQUISITION_DATE_TIME, VR::DT, "")
        .with(tags::BURNED_IN_ANNOTATION, VR::CS, "YES")
        .with_items(tags::SOURCE_INSTANCE_SEQUENCE, [origin.instance()])
        .with(tags::DOCUMENT_TITLE, VR::ST, DOCUMENT.description)
        .with_items(tags::CONCEPT_NAME_CODE_SEQUENCE, [])
        .with(tags::VERIFICATION_FLAG, VR::CS, if answer.verified.is_some() { "VERIFIED" } else { "UNVERIFIED" })
        .with(tags::MIME_TYPE_OF_ENCAPSULATED_DOCUMENT, VR::LO, "application/pdf")
        .with(tags::ENCAPSULATED_DOCUMENT_LENGTH, VR::UL, (pdf.len() as u32).to_le_bytes())
        .with(tags::ENCAPSULATED_DOCUMENT, VR::OB, pdf);
    Ok(origin.file(&DOCUMENT, answer, object))
}
