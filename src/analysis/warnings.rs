//! The warnings that follow from a picture and its options, before anything is tracked.

use super::settings::Settings;
use super::survey::Certainty;
use crate::geometry::Aspect;
use crate::options::{Body, KindRule, Request, Subject};
use crate::picture::{NotedTurn, Picture};
use crate::subject::{IMPLAUSIBLE_SPACING, Specialist};
use crate::warning::{UNUSABLE_SPACING, Warning};

pub(super) fn of(
    picture: &Picture,
    settings: &Settings,
    specialist: &dyn Specialist,
    request: &Request,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if settings.is_bare() {
        let detail = "No vessels or cracks are likely in this picture; to trace whatever lines it has, set the option subject to lines";
        warnings.push(Warning::new(NO_VESSELS, detail));
    }
    if let Certainty::Or(other) = settings.survey.certainty
        && request.options.subject.is_none_or(|subject| subject == Subject::Auto)
    {
        let taken = settings.survey.subject;
        let detail = format!("The picture is taken as {taken}, but may be {other}; the option subject settles it");
        warnings.push(Warning::new("uncertain-subject", detail));
    }
    if settings.survey.is_scale_doubtful {
        let detail = "The field does not seem to be of 45°, and no disc confirms its size, so the working scale and the numbers that depend on it may be a third out";
        warnings.push(Warning::new("uncertain-scale", detail));
    }
    let of_groups = if let Body::PerSeed(groups) = &request.body {
        groups.iter().map(|group| group.kind).collect()
    } else {
        Vec::new()
    };
    let mut asked = of_groups.into_iter().chain([settings.parameters.kind]);
    if settings.kinds.is_none() && asked.any(|kind| matches!(kind, Some(KindRule::Artery | KindRule::Vein))) {
        warnings.push(Warning::new(
            "no-kinds",
            "The picture is no retina and has no arteries or veins, so kind has no effect",
        ));
    }
    warnings.extend(picture.spacing.and_then(|spacing| specialist.doubt(spacing, settings.survey.extent)));
    if picture.spacing.is_none() && picture.dicom.as_ref().is_some_and(|dicom| dicom.has_spacing_only_at_detector()) {
        let detail =
            "The file's pixel spacing is measured at the detector, not in the patient, so there are no millimetres";
        warnings.push(Warning::new(ABOUT_SPACING[1], detail));
    }
    if picture.is_spacing_estimated() {
        let detail = "Millimetres are estimated from the detector's spacing and the magnification, and hold at one depth in the patient; calibrate on a catheter for better ones";
        warnings.push(Warning::new(ABOUT_SPACING[2], detail));
    }
    warnings.extend(picture.has_unusable_spacing.then(Warning::unusable_spacing));
    let stated = picture.spacing.map(|it| it.y / it.x).into_iter().chain(picture.stated_aspect.map(Aspect::ratio));
    warnings.extend(stated.filter_map(|ratio| of_shape(settings.frame.aspect, ratio)).take(1));
    if picture.note == NotedTurn::Omitted {
        let detail = "The file says that the picture is to be turned, but it was stored unturned, so the side may be wrong; erase the image and upload it again";
        warnings.push(Warning::new("not-turned", detail));
    }
    warnings.extend(picture.has_text_left().then(Warning::burnt_in_text));
    if let Some(asked) = request.options.frame.filter(|&asked| asked != picture.frame.unwrap_or(0)) {
        let own = picture.frame.unwrap_or(0);
        let detail =
            format!("This image is frame {own} of its file, not frame {asked}; each frame is an image of its own");
        warnings.push(Warning::new("other-frame", detail));
    }
    warnings
}

/// A warning unless pixels were `traced` with the aspect that a spacing or a file has `stated`.
pub(super) fn of_shape(traced: Aspect, stated: f64) -> Option<Warning> {
    traced.differs_from(stated).then(|| {
        let detail = format!(
            "A pixel is said to be {stated:.3} times as high as wide, but was traced as {:.3}, so shapes and an eye's numbers may be distorted; give the spacing as x and y, and trace anew",
            traced.ratio()
        );
        Warning::new(PIXEL_SHAPE, detail)
    })
}

/// A warning unless the width of every vertex is known.
pub(super) fn of_widths(are_known: impl Iterator<Item = bool>) -> Option<Warning> {
    let (all, unknown) = are_known.fold((0usize, 0), |(all, unknown), it| (all + 1, unknown + usize::from(!it)));
    (unknown > 0).then(|| {
        let percent = (100 * unknown).div_ceil(all);
        let detail = format!(
            "The width cannot be told along {percent}% of the lines, where they meet, fade or close; a narrowing there is not counted"
        );
        Warning::new("unknown-widths", detail)
    })
}

/// The codes of the warnings that hold only for the spacing that the picture came with.
pub(super) const ABOUT_SPACING: [&str; 5] =
    [IMPLAUSIBLE_SPACING, "spacing-at-detector", "spacing-estimated", UNUSABLE_SPACING, PIXEL_SHAPE];

pub(super) const PIXEL_SHAPE: &str = "pixel-shape";

/// The code of the warning on a picture that seems to hold nothing to trace.
pub(super) const NO_VESSELS: &str = "no-vessels-likely";
