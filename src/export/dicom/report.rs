//! A Comprehensive Structured Report on TID 1500, with a Measurement Group for each line of an answer.

use dicom_core::VR;
use dicom_dictionary_std::{tags, uids};

use super::content::Relation::{Contains, Context, InferredFrom, Modifier, SelectedFrom};
use super::content::{Code, OWN, PIXELS, RATIO, SOURCE};
use super::eye;
use super::item::Item;
use super::{IMPLEMENTATION_UID, Kind, Origin, RESEARCH_NOTICE, Stamp, VERSION};
use crate::Answer;
use crate::analysis::{Feature, Properties};
use crate::picture::OWN_MODEL_NAME;
use crate::retina::Side;
use crate::vessels::Status;
use crate::warning::Warning;

const REPORT: Kind = Kind {
    name: "report",
    sop_class: uids::COMPREHENSIVE_SR_STORAGE,
    modality: "SR",
    series_number: "9001",
    description: "Vessel measurements",
};

const MILLIMETRES: Code = Code("mm", "UCUM", "mm");
const PER_PIXEL: Code = Code("rad/{pixel}", "UCUM", "radians per pixel");

pub(super) fn report(answer: &Answer, origin: &Origin) -> Vec<u8> {
    let algorithm = [
        Modifier.text(Code("111001", "DCM", "Algorithm Name"), OWN_MODEL_NAME),
        Modifier.text(Code("111003", "DCM", "Algorithm Version"), VERSION),
    ];
    let eyes = answer.eyes.as_deref().unwrap_or_default();
    let side = |eye: usize| eyes.get(eye).and_then(|eye| eye.side).or_else(|| eye::stated_side(origin));
    let line =
        |(index, feature): (usize, &Feature)| group(index, feature, side(feature.properties.eye.unwrap_or(0)), origin);
    let groups = eyes.iter().enumerate().map(|(index, eye)| eye::group(index, eye, origin));
    let groups = answer.features.iter().enumerate().filter_map(line).chain(groups);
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
        Contains.container(Code("126010", "DCM", "Imaging Measurements"), algorithm.into_iter().chain(groups)),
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
        .with(tags::VERIFICATION_FLAG, VR::CS, "UNVERIFIED")
        .containing(
            Code("126000", "DCM", "Imaging Measurement Report"),
            content.into_iter().chain(corrected).chain(answer.warnings.iter().map(warning)),
        )
        .following("1500");
    if let Some(job) = &answer.replaces {
        document = document.with_items(tags::PREDECESSOR_DOCUMENTS_SEQUENCE, [predecessor(job, origin)]);
    }
    origin.file(&REPORT, answer, document)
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

/// `None` for a Feature that is not a line.
fn group(index: usize, feature: &Feature, side: Option<Side>, origin: &Origin) -> Option<Item> {
    let (vertices, properties) = (feature.vertices()?, &feature.properties);
    let measured = properties.measurements.clone().unwrap_or_default();
    let in_best_unit = |mm: Option<f64>, px: Option<f64>| mm.zip(Some(MILLIMETRES)).or(px.zip(Some(PIXELS)));
    let (length, unit) = in_best_unit(measured.length_mm, measured.length_px)?;
    let path = InferredFrom
        .shape(Code("121055", "DCM", "Path"), "POLYLINE", vertices)
        .with_children([SelectedFrom.image(SOURCE, origin.frame())]);
    let status = match properties.status {
        Some(Status::Weak) => Code("weak", OWN, "Much of the track lies on no vessel"),
        _ => Code("ok", OWN, "The track follows a vessel"),
    };
    let identity = [
        Context.text(Code("112039", "DCM", "Tracking Identifier"), &label(index, properties)),
        Context.uid(Code("112040", "DCM", "Tracking Unique Identifier"), &origin.stamp.uid(&format!("line {index}"))),
    ];
    let length = Contains.number(Code("410668003", "SCT", "Length"), length, unit).with_children([path]);
    let others = [
        (Code("mean-width", OWN, "Mean width"), in_best_unit(measured.mean_width_mm, measured.mean_width_px)),
        (Code("arc-chord-ratio", OWN, "Arc to chord ratio"), measured.arc_chord_ratio.zip(Some(RATIO))),
        (Code("mean-curvature", OWN, "Mean absolute curvature"), measured.mean_abs_curvature.zip(Some(PER_PIXEL))),
        (Code("support", OWN, "Share of the track on a vessel"), properties.support.zip(Some(RATIO))),
        (
            Code("kind-confidence", OWN, "Probability that the kind of vessel is right"),
            properties.kind_confidence.zip(Some(RATIO)),
        ),
    ];
    let others =
        others.into_iter().filter_map(|(name, value)| value.map(|(value, unit)| Contains.number(name, value, unit)));
    let content = identity
        .into_iter()
        .chain(properties.kind.map(|kind| eye::site(Some(kind), side)))
        .chain([length])
        .chain(others)
        .chain([Contains.code(Code("status", OWN, "Status"), status)])
        .chain(
            properties
                .name
                .as_ref()
                .map(|name| Contains.text(Code("name", OWN, "Name of the tree"), &origin.text(name))),
        );
    Some(Contains.container(Code("125007", "DCM", "Measurement Group"), content).following("1501"))
}

/// A name with the numbers that the line has in the GeoJSON.
fn label(index: usize, properties: &Properties) -> String {
    match *properties {
        Properties { tree: Some(tree), segment: Some(segment), .. } => format!("tree {tree} segment {segment}"),
        Properties { tip: Some(tip), .. } => format!("tip {tip}"),
        Properties { bifurcation: Some(bifurcation), .. } => format!("bifurcation {bifurcation}"),
        _ => format!("line {index}"),
    }
}
