//! The rescale and the window of a grey DICOM image (PS3.3, C.11). They change how it is shown, not how it is tracked.

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::DataSet;
use crate::picture::{Levels, Window};

/// `stored` is in the stored values.
pub(super) fn levels(attributes: &DataSet, stored: Levels) -> Levels {
    let number = |group, tag| {
        let shared = || first(&attributes.item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)?.item(group)?, tag);
        first(attributes, tag).or_else(shared)
    };
    let rescale = tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE;
    let slope = number(rescale, tags::RESCALE_SLOPE).filter(|slope| slope.abs() > 1e-12).unwrap_or(1.0);
    let intercept = number(rescale, tags::RESCALE_INTERCEPT).unwrap_or(0.0);
    let [center, width] = [tags::WINDOW_CENTER, tags::WINDOW_WIDTH].map(|tag| number(tags::FRAME_VOILUT_SEQUENCE, tag));
    let window = center.zip(width.filter(|width| *width > 0.0)).map(|(center, width)| Window { center, width });
    Levels { black: slope * stored.black + intercept, white: slope * stored.white + intercept, window }
}

fn first(attributes: &DataSet, tag: Tag) -> Option<f64> {
    let text = attributes.text(tag)?.split('\\').next()?;
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.abs() < 1e12)
}
