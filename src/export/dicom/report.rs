//! A Comprehensive Structured Report on TID 1500, with a Measurement Group for each line of an answer.

use dicom_core::VR;
use dicom_dictionary_std::{tags, uids};

use super::content::Relation::{Contains, Context, Modifier};
use super::content::SOURCE;
use super::groups::groups;
use super::item::Item;
use super::origin::{IMPLEMENTATION_UID, Kind, Origin, RESEARCH_NOTICE, Stamp};
use crate::analysis::Signature;
use crate::picture::OWN_MODEL_NAME;
use crate::quantity::{Code, OWN};
use crate::warning::Warning;
use crate::{Answer, Error, Picture};

const REPORT: Kind = Kind {
    name: "report",
    sop_class: uids::COMPREHENSIVE_SR_STORAGE,
    modality: "SR",
    series_number: "9001",
    description: "Vessel measurements",
};

/// The answer's lines and measurements as a Structured Report in the picture's study.
pub(crate) fn report(answer: &Answer, picture: &Picture, stamp: &Stamp) -> Result<Vec<u8>, Error> {
    let mut origin = Origin::of(picture, stamp)?;
    let observer = answer.verified.iter().flat_map(|it| [&it.name, &it.tenant]);
    origin.admit(answer.trees.iter().flatten().filter_map(|tree| tree.name.as_ref()).chain(observer));
    Ok(origin.file(&REPORT, answer, document(answer, &origin, [picture.width as f64, picture.height as f64])))
}

fn document(answer: &Answer, origin: &Origin, size: [f64; 2]) -> Item {
    // A report that has been sent must not change under its UID, so one of a result that states no method has none.
    let made_by = answer.provenance();
    let details = Modifier.text(Code("111002", "DCM", "Algorithm Parameters"), &made_by.details());
    let algorithm = [
        Modifier.text(Code("111001", "DCM", "Algorithm Name"), OWN_MODEL_NAME),
        Modifier.text(Code("111003", "DCM", "Algorithm Version"), &made_by.version),
    ];
    let measurements =
        algorithm.into_iter().chain(made_by.is_stated().then_some(details)).chain(groups(answer, origin, size));
    let warning = |it: &Warning| Contains.text(Code("warning", OWN, "Warning"), &it.sentence());
    let library =
        Contains.container(Code("126200", "DCM", "Image Library Group"), [Contains.image(SOURCE, origin.frame())]);
    let language = Code("121049", "DCM", "Language of Content Item and Descendants");
    let content = [
        Modifier.code(language, Code("en", "RFC5646", "English")),
        Context.code(Code("121005", "DCM", "Observer Type"), Code("121007", "DCM", "Device")),
        Context.uid(Code("121012", "DCM", "Device Observer UID"), IMPLEMENTATION_UID),
        Context.text(Code("121013", "DCM", "Device Observer Name"), OWN_MODEL_NAME),
        Modifier.code(Code("121058", "DCM", "Procedure reported"), Code("363679005", "SCT", "Imaging procedure")),
        Contains.container(Code("111028", "DCM", "Image Library"), [library]),
        Contains.container(Code("126010", "DCM", "Imaging Measurements"), measurements),
        Contains.text(Code("121106", "DCM", "Comment"), RESEARCH_NOTICE),
    ];
    let evidence = Item::default()
        .with(tags::STUDY_INSTANCE_UID, VR::UI, origin.study_uid())
        .with_items(tags::REFERENCED_SERIES_SEQUENCE, [origin.series(tags::REFERENCED_SOP_SEQUENCE)]);
    let scheme = Item::default().with(tags::CODING_SCHEME_DESIGNATOR, VR::SH, OWN).with(
        tags::CODING_SCHEME_NAME,
        VR::ST,
        "vesseltrack measurements",
    );
    let corrected = answer.corrected.map(|is_corrected| {
        Contains.text(Code("corrected", OWN, "Corrected by a grader"), if is_corrected { "yes" } else { "no" })
    });
    let mut document = Item::default()
        .with_items(tags::CODING_SCHEME_IDENTIFICATION_SEQUENCE, [scheme])
        .with_items(tags::REFERENCED_PERFORMED_PROCEDURE_STEP_SEQUENCE, [])
        .with_items(tags::PERFORMED_PROCEDURE_CODE_SEQUENCE, [])
        .with_items(tags::CURRENT_REQUESTED_PROCEDURE_EVIDENCE_SEQUENCE, [evidence])
        .with(tags::COMPLETION_FLAG, VR::CS, "COMPLETE")
        .with(tags::VERIFICATION_FLAG, VR::CS, if answer.verified.is_some() { "VERIFIED" } else { "UNVERIFIED" })
        .containing(
            Code("126000", "DCM", "Imaging Measurement Report"),
            content.into_iter().chain(corrected).chain(answer.warnings.iter().map(warning)),
        )
        .following("1500");
    if let Some(signature) = &answer.verified {
        document = document.with_items(tags::VERIFYING_OBSERVER_SEQUENCE, [observer(signature)]);
    }
    if let Some(job) = &answer.replaces {
        document = document.with_items(tags::PREDECESSOR_DOCUMENTS_SEQUENCE, [predecessor(job, origin)]);
    }
    document
}

/// A reference to the report that a job made of the same image.
fn predecessor(job: &str, origin: &Origin) -> Item {
    let stamp = Stamp { name: job.into(), time: origin.stamp.time };
    let instance = Item::default().with(tags::REFERENCED_SOP_CLASS_UID, VR::UI, REPORT.sop_class).with(
        tags::REFERENCED_SOP_INSTANCE_UID,
        VR::UI,
        stamp.uid(REPORT.name),
    );
    let series = Item::default()
        .with(tags::SERIES_INSTANCE_UID, VR::UI, stamp.series_uid(&REPORT))
        .with_items(tags::REFERENCED_SOP_SEQUENCE, [instance]);
    Item::default()
        .with(tags::STUDY_INSTANCE_UID, VR::UI, origin.study_uid())
        .with_items(tags::REFERENCED_SERIES_SEQUENCE, [series])
}

fn observer(Signature { name, tenant, at, .. }: &Signature) -> Item {
    // One value of at most 64 bytes. An issuer's name is not known to have a family name first, so it stays in one piece.
    let plain = |text: &str| text[..text.floor_char_boundary(63)].replace(['\\', '^', '='], " ");
    let time: String = at.chars().filter(char::is_ascii_digit).take(14).collect();
    Item::default()
        .with(tags::VERIFYING_OBSERVER_NAME, VR::PN, plain(name) + "^")
        .with_items(tags::VERIFYING_OBSERVER_IDENTIFICATION_CODE_SEQUENCE, [])
        .with(tags::VERIFYING_ORGANIZATION, VR::LO, plain(tenant))
        .with(tags::VERIFICATION_DATE_TIME, VR::DT, time + "+0000")
}
