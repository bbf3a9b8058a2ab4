//! The size of a pixel, as ImageJ and OME-TIFF keep it.

use super::channels::is_ome;
use super::directory::Directory;
use crate::picture::decode::xml::{self, attribute};
use crate::picture::{Calibration, Spacing};

const AXES: [char; 2] = ['X', 'Y'];
const RESOLUTIONS: [u16; 2] = [282, 283];
/// The dots per inch of screens, printers and scanners, which ImageJ takes over from a file that it opens.
const USUAL_DOTS: [f64; 12] = [72.0, 75.0, 96.0, 100.0, 120.0, 144.0, 150.0, 200.0, 240.0, 300.0, 600.0, 1200.0];

/// Of a `page` with so many columns and rows. Only the `first` describes the file.
pub(super) fn of(first: Directory, page: Directory, size: [usize; 2]) -> Calibration {
    let (text, dots) = (first.description(), RESOLUTIONS.map(|tag| page.fraction(tag).or(first.fraction(tag))));
    let of_dots = dots[0].zip(dots[1]).map(|(across, down)| Calibration::of_dots(across, down)).unwrap_or_default();
    let stated = match &text {
        _ if text.starts_with("ImageJ=") => imagej(&text, dots),
        _ if is_ome(&text) => ome(&text, size),
        _ => None,
    };
    stated.map_or(of_dots, |stated| Calibration { aspect: of_dots.aspect, ..stated })
}

/// `dots` are the pixels in the unit that the description names.
fn imagej(text: &str, dots: [Option<f64>; 2]) -> Option<Calibration> {
    let value = |key: &str| text.lines().find_map(|line| Some(line.strip_prefix(key)?.strip_prefix('=')?.trim()));
    let unit = value("unit").filter(|unit| !["", "pixel", "pixels", "px", "inch", "inches"].contains(unit))?;
    let is_usual = |dots: f64| USUAL_DOTS.iter().any(|usual| (2.54 * dots / usual - 1.0).abs() < 5e-4);
    if unit == "cm" && dots[0].is_some_and(is_usual) {
        return None;
    }
    let spacing = || {
        let down = millimetres(value("yunit").unwrap_or(unit))? / dots[1].or(dots[0])?;
        Spacing::usable(millimetres(unit)? / dots[0]?, down)
    };
    Some(Calibration::of(spacing()))
}

/// A file may hold several images. Those of this size must agree, and a reduced copy has none.
fn ome(text: &str, size: [usize; 2]) -> Option<Calibration> {
    let images: Vec<&str> = xml::tags(text).filter(|tag| xml::starts(tag, "Pixels")).collect();
    images.iter().find(|tag| AXES.iter().any(|axis| attribute(tag, &format!("PhysicalSize{axis}")).is_some()))?;
    let is_this = |tag: &&str| {
        AXES.iter()
            .zip(size)
            .all(|(axis, own)| attribute(tag, &format!("Size{axis}")).and_then(|it| it.parse().ok()) == Some(own))
    };
    let mut spacings = images.into_iter().filter(is_this).map(physical_size);
    let Some(first) = spacings.next() else { return Some(Calibration::UNUSABLE) };
    Some(Calibration::of(first.filter(|_| spacings.all(|other| other == first))))
}

fn physical_size(pixels: &str) -> Option<Spacing> {
    let side = |axis: char| {
        let number = attribute(pixels, &format!("PhysicalSize{axis}"))?.replace(',', ".").parse::<f64>().ok();
        let unit = millimetres(attribute(pixels, &format!("PhysicalSize{axis}Unit")).unwrap_or("um"));
        Some(number.zip(unit).map_or(f64::NAN, |(number, unit)| number * unit))
    };
    let [x, y] = AXES.map(side);
    Spacing::usable(x.or(y)?, y.or(x)?)
}

/// In a unit of length.
fn millimetres(unit: &str) -> Option<f64> {
    const MICRO: [&str; 9] = ["u", "µ", "μ", "\\u00b5", "\\u03bc", "&#181;", "&#xb5;", "&#956;", "&#x3bc;"];
    let unit = unit.to_ascii_lowercase().replace("metre", "meter");
    Some(match unit.strip_suffix('s').unwrap_or(&unit) {
        "nm" | "nanometer" => 1e-6,
        "micron" | "micrometer" => 1e-3,
        unit if unit.strip_suffix('m').is_some_and(|prefix| MICRO.contains(&prefix)) => 1e-3,
        "mm" | "millimeter" => 1.0,
        "cm" | "centimeter" => 10.0,
        "m" | "meter" => 1e3,
        _ => return None,
    })
}
