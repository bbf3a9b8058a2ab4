//! The size of a pixel, and whether it is measured in the patient (PS3.3, 10.7).

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::DataSet;
use crate::picture::Spacing;

/// Writers round the same spacing to different numbers of digits. A real correction for magnification is far larger.
const SAME_WITHIN: f64 = 1e-3;

/// A spacing attribute, which is given as (row, column).
fn stated(attributes: &DataSet, tag: Tag) -> Option<Spacing> {
    let (y, x) = attributes.text(tag)?.split_once('\\')?;
    let millimetres = |text: &str| text.trim().parse().ok().filter(|value: &f64| (1e-9..=1e6).contains(value));
    Some(Spacing { x: millimetres(x)?, y: millimetres(y)? })
}

/// The spacings on the detector and on scanned film, where the patient is magnified by an unknown factor.
fn at_detector(attributes: &DataSet) -> impl Iterator<Item = Spacing> {
    let tags = [tags::IMAGER_PIXEL_SPACING, tags::NOMINAL_SCANNED_PIXEL_SPACING];
    tags.into_iter().filter_map(|tag| stated(attributes, tag))
}

/// Pixel Spacing, unless it only repeats a spacing at the detector and claims no calibration.
pub(super) fn in_patient(attributes: &DataSet) -> Option<Spacing> {
    let spacing = stated(attributes, tags::PIXEL_SPACING).or_else(|| {
        let groups = attributes.item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)?;
        stated(&groups.item(tags::PIXEL_MEASURES_SEQUENCE)?, tags::PIXEL_SPACING)
    })?;
    let is_same = |a: f64, b: f64| (a / b - 1.0).abs() < SAME_WITHIN;
    let is_repeated = at_detector(attributes).any(|other| is_same(spacing.x, other.x) && is_same(spacing.y, other.y));
    (!is_repeated || attributes.text(tags::PIXEL_SPACING_CALIBRATION_TYPE).is_some()).then_some(spacing)
}

/// With no spacing in the patient, that at the detector over the X-rays' magnification.
pub(super) fn estimated(attributes: &DataSet) -> Option<Spacing> {
    let number = |tag| attributes.text(tag)?.trim().replace(',', ".").parse::<f64>().ok();
    let by_distances = || Some(number(tags::DISTANCE_SOURCE_TO_DETECTOR)? / number(tags::DISTANCE_SOURCE_TO_PATIENT)?);
    // A writer that does not know the magnification often says 1.
    let is_likely = |factor: &f64| *factor > 1.0 && *factor < 10.0;
    let stated = number(tags::ESTIMATED_RADIOGRAPHIC_MAGNIFICATION_FACTOR).filter(is_likely);
    let factor = stated.or_else(by_distances).filter(is_likely)?;
    let Spacing { x, y } = at_detector(attributes).next().filter(|_| in_patient(attributes).is_none())?;
    Some(Spacing { x: x / factor, y: y / factor })
}

/// Whether the file gives a spacing, but none that holds in the patient.
pub(super) fn is_only_at_detector(attributes: &DataSet) -> bool {
    at_detector(attributes).next().is_some() && in_patient(attributes).is_none()
}
