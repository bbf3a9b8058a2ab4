//! The warnings that follow from a picture and its options, before anything is tracked.

use super::Scene;
use super::settings::Settings;
use super::survey::Certainty;
use crate::options::{Body, KindRule, Request, Subject};
use crate::picture::Spacing;
use crate::warning::Warning;

/// The widths in millimetres that a picture of a retina can have, from a crop of its disc to the widest field.
const RETINA_MILLIMETRES: std::ops::Range<f64> = 0.5..200.0;

pub(super) fn of(scene: &Scene, settings: &Settings, request: &Request) -> Vec<Warning> {
    let (picture, mut warnings) = (&scene.picture, Vec::new());
    if request.options.subject.is_none_or(|subject| subject == Subject::Auto) {
        warnings.extend(about_subject(settings));
    }
    let of_groups = if let Body::PerSeed(groups) = &request.body {
        groups.iter().map(|group| group.kind).collect()
    } else {
        Vec::new()
    };
    let mut asked = of_groups.into_iter().chain([settings.parameters.kind]);
    if !settings.has_kinds && asked.any(|kind| matches!(kind, Some(KindRule::Artery | KindRule::Vein))) {
        warnings.push(Warning::new(
            "no-kinds",
            "The picture is no retina and has no arteries or veins, so kind has no effect",
        ));
    }
    let spacing = picture.spacing.filter(|_| settings.has_kinds);
    warnings.extend(spacing.and_then(|spacing| about_spacing(spacing, settings.survey.extent)));
    if picture.spacing.is_none() && picture.dicom.as_ref().is_some_and(|dicom| dicom.has_spacing_only_at_detector()) {
        let detail =
            "The file's pixel spacing is measured at the detector, not in the patient, so there are no millimetres";
        warnings.push(Warning::new(ABOUT_SPACING[1], detail));
    }
    warnings
}

/// The codes of the warnings that hold only for the spacing that the picture came with.
pub(super) const ABOUT_SPACING: [&str; 2] = ["implausible-spacing", "spacing-at-detector"];

/// For a retina that is `extent` pixels across.
pub(super) fn about_spacing(spacing: Spacing, extent: f64) -> Option<Warning> {
    let across = Some(spacing.x * extent).filter(|across| !RETINA_MILLIMETRES.contains(across))?;
    let cause =
        if RETINA_MILLIMETRES.contains(&(across / 1000.0)) { "; it may have been given in micrometres" } else { "" };
    let detail = format!("The pixel spacing makes this retina {across:.1} mm wide. A spacing is in millimetres{cause}");
    Some(Warning::new(ABOUT_SPACING[0], detail))
}

/// The code of the warning on a picture that seems to hold nothing to trace.
pub(super) const NO_VESSELS: &str = "no-vessels-likely";

fn about_subject(settings: &Settings) -> Option<Warning> {
    match settings.survey.certainty {
        Certainty::Clear => None,
        Certainty::Or(other) => {
            let detail = format!(
                "The picture is taken as {}, but may be {other}; the option subject settles it",
                settings.survey.subject
            );
            Some(Warning::new("uncertain-subject", detail))
        }
        Certainty::Nothing => {
            let detail = "No vessels or cracks are likely in this picture; to trace whatever lines it has, set the option subject to lines";
            Some(Warning::new(NO_VESSELS, detail))
        }
    }
}
