//! The size of a pixel, and whether it is measured in the patient (PS3.3, 10.7).

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::DataSet;
use crate::geometry::Aspect;
use crate::picture::{Calibration, Spacing};

/// Writers round the same spacing to different numbers of digits. A real correction for magnification is far larger.
const SAME_WITHIN: f64 = 1e-3;

/// The attributes that hold for one frame.
#[derive(Clone, Copy)]
pub(super) struct Sizes<'a> {
    pub attributes: &'a DataSet<'a>,
    pub frame: u32,
}

impl Sizes<'_> {
    /// An attribute's text from the frame's own functional `group`, the data set, the shared group or a bare one.
    fn text(self, group: Tag, tag: Tag) -> Option<String> {
        let within = |groups: &DataSet| Some(groups.item(group)?.text(tag)?.to_owned());
        let own = self.attributes.nth_item(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, self.frame);
        own.as_ref()
            .and_then(within)
            .or_else(|| self.attributes.text(tag).map(String::from))
            .or_else(|| within(&self.attributes.item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)?))
            .or_else(|| within(self.attributes))
    }

    fn stated(self) -> Option<String> {
        self.text(tags::PIXEL_MEASURES_SEQUENCE, tags::PIXEL_SPACING)
    }

    /// The spacings on the detector and on scanned film, where the patient is magnified by an unknown factor.
    fn stated_at_detector(self) -> impl Iterator<Item = String> {
        let tags = [tags::IMAGER_PIXEL_SPACING, tags::NOMINAL_SCANNED_PIXEL_SPACING];
        tags.into_iter().filter_map(move |tag| self.text(tags::FRAME_PIXEL_DATA_PROPERTIES_SEQUENCE, tag))
    }

    fn at_detector(self) -> impl Iterator<Item = Spacing> {
        self.stated_at_detector().filter_map(|text| spacing(&text))
    }

    /// Pixel Spacing, unless it only repeats a spacing at the detector and claims no calibration.
    fn in_patient(self) -> Option<Spacing> {
        let own = spacing(&self.stated()?)?;
        let is_same = |a: f64, b: f64| (a / b - 1.0).abs() < SAME_WITHIN;
        let is_repeated = self.at_detector().any(|other| is_same(own.x, other.x) && is_same(own.y, other.y));
        (!is_repeated || self.attributes.text(tags::PIXEL_SPACING_CALIBRATION_TYPE).is_some()).then_some(own)
    }

    /// With no spacing in the patient, that at the detector over the X-rays' magnification.
    pub fn estimated(self) -> Option<Spacing> {
        let number = |tag| number(&self.text(tags::X_RAY_GEOMETRY_SEQUENCE, tag)?);
        let by_distances =
            || Some(number(tags::DISTANCE_SOURCE_TO_DETECTOR)? / number(tags::DISTANCE_SOURCE_TO_PATIENT)?);
        // A writer that does not know the magnification often says 1.
        let is_likely = |factor: &f64| *factor > 1.0 && *factor < 10.0;
        let Spacing { x, y } = self.at_detector().next().filter(|_| self.in_patient().is_none())?;
        let stated = number(tags::ESTIMATED_RADIOGRAPHIC_MAGNIFICATION_FACTOR).filter(is_likely);
        let factor = stated.or_else(by_distances).filter(is_likely)?;
        Some(Spacing { x: x / factor, y: y / factor })
    }

    /// Whether the file gives a spacing, but none that holds in the patient.
    pub fn is_only_at_detector(self) -> bool {
        self.at_detector().next().is_some() && self.in_patient().is_none()
    }

    pub fn calibration(self) -> Calibration {
        let ratio = || pair(self.attributes.text(tags::PIXEL_ASPECT_RATIO)?).and_then(|[y, x]| Aspect::new(y / x));
        Calibration {
            spacing: self.in_patient().or_else(|| self.estimated()),
            aspect: self.at_detector().next().and_then(Spacing::aspect).or_else(ratio),
            is_unusable: self.stated().into_iter().chain(self.stated_at_detector()).any(|it| spacing(&it).is_none()),
        }
    }
}

/// Some writers use their locale's decimal comma.
fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok()
}

/// The values for rows and for columns. One value stands for both.
fn pair(text: &str) -> Option<[f64; 2]> {
    let is_parted_by_comma = !text.contains('\\') && text.matches('.').count() == 2;
    let values = text.trim_end_matches('\\').split(if is_parted_by_comma { ',' } else { '\\' });
    match values.map(number).collect::<Option<Vec<_>>>()?[..] {
        [both] => Some([both; 2]),
        [rows, columns] => Some([rows, columns]),
        _ => None,
    }
}

fn spacing(text: &str) -> Option<Spacing> {
    pair(text).and_then(|[y, x]| Spacing::usable(x, y))
}
