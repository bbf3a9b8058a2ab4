//! The warnings that follow from a picture and its options, before anything is tracked.

use super::Scene;
use super::settings::Settings;
use crate::options::{Body, KindRule};
use crate::warning::Warning;

/// The widths in millimetres that a picture of a retina can have, from a crop of its disc to the widest field.
const RETINA_MILLIMETRES: std::ops::Range<f64> = 0.5..200.0;

pub(super) fn of(scene: &Scene, settings: &Settings, body: &Body) -> Vec<Warning> {
    let (picture, mut warnings) = (&scene.picture, Vec::new());
    let of_groups =
        if let Body::PerSeed(groups) = body { groups.iter().map(|group| group.kind).collect() } else { Vec::new() };
    let mut asked = of_groups.into_iter().chain([settings.parameters.kind]);
    if !settings.has_kinds && asked.any(|kind| matches!(kind, Some(KindRule::Artery | KindRule::Vein))) {
        warnings.push(Warning::new(
            "no-kinds",
            "The picture is no retina and has no arteries or veins, so kind has no effect",
        ));
    }
    let across = picture.spacing.map(|spacing| spacing.x * picture.width as f64);
    if let Some(across) = across.filter(|across| settings.has_kinds && !RETINA_MILLIMETRES.contains(across)) {
        let cause = if RETINA_MILLIMETRES.contains(&(across / 1000.0)) {
            "; it may have been given in micrometres"
        } else {
            ""
        };
        let detail =
            format!("The pixel spacing makes this retina {across:.1} mm wide. A spacing is in millimetres{cause}");
        warnings.push(Warning::new("implausible-spacing", detail));
    }
    if picture.spacing.is_none() && picture.dicom.as_ref().is_some_and(|dicom| dicom.has_spacing_only_at_detector()) {
        let detail =
            "The file's pixel spacing is measured at the detector, not in the patient, so there are no millimetres";
        warnings.push(Warning::new("spacing-at-detector", detail));
    }
    warnings
}
