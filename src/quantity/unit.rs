//! The units of quantities.

use super::code::Code;

/// A unit's symbol, and its code in UCUM.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit(pub &'static str, pub Code);

pub(crate) const PIXELS: Unit = Unit("px", Code("{pixels}", "UCUM", "pixels"));
pub(crate) const MILLIMETRES: Unit = Unit("mm", Code("mm", "UCUM", "mm"));
pub(crate) const MICROMETRES: Unit = Unit("µm", Code("um", "UCUM", "um"));
pub(crate) const DEGREES: Unit = Unit("°", Code("deg", "UCUM", "degrees"));
pub(crate) const RADIANS_PER_PIXEL: Unit = Unit("rad/px", Code("rad/{pixel}", "UCUM", "radians per pixel"));
pub(crate) const PER_THOUSAND_PIXELS: Unit = Unit("/1000 px", Code("10*-3/{pixel}", "UCUM", "per thousand pixels"));
pub(crate) const RATIO: Unit = Unit("ratio", Code("{ratio}", "UCUM", "ratio"));
pub(crate) const PERCENT: Unit = Unit("%", Code("%", "UCUM", "%"));
pub(crate) const SQUARE_PIXELS: Unit = Unit("px²", Code("{pixels2}", "UCUM", "square pixels"));
pub(crate) const SQUARE_MILLIMETRES: Unit = Unit("mm²", Code("mm2", "UCUM", "square millimetres"));
/// A part of a whole, from 0 to 1.
pub(crate) const SHARE: Unit = Unit("share", RATIO.1);
/// It is written as a whole number.
pub(crate) const COUNT: Unit = Unit("count", Code("{count}", "UCUM", "count"));
pub(crate) const NONE: Unit = Unit("1", Code("1", "UCUM", "no units"));
