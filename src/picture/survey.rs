//! What can be told about a picture before it is tracked: field of view, channel, polarity and working scale.

use rayon::prelude::*;

use super::field_of_view::FieldOfView;
use super::reduce::{reduce, resize};
use super::{Picture, lines};
use crate::geometry::{Frame, Plane, blur};
use crate::geometry::Pixels;
use crate::options::{Channel, Polarity};

/// The working pixels across a fundus camera's field. Vessels are then 1 to 10 pixels wide.
const FIELD: f64 = 540.0;
/// The pixels of the copy in which the field of view is found, at most.
const SURVEYED: f64 = 450_000.0;
/// The working pixels that a default scale gives, at most.
const MOST_WORKING: f64 = 1_000_000.0;
/// Without a camera's field to go by, the strongest lines are brought to this Gaussian scale.
const LINE_SIGMA: f64 = 2.4;
/// The blur that gives the local background, in working pixels.
pub(crate) const BACKGROUND_SIGMA: f32 = 12.0;
/// The rim of the field of view that is left out, in working pixels.
const RIM: f32 = 3.0;

/// The defaults for one picture.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub field: FieldOfView,
    pub channel: Channel,
    pub polarity: Polarity,
    pub scale: f64,
    /// It has a fundus camera's round field.
    pub is_fundus: bool,
    /// It has that field, or a retina's colour.
    pub is_retina: bool,
}

/// A picture at working size, with its lines dark.
pub(crate) struct Working {
    pub brightness: Plane,
    /// f = (g − B) / (B + 0.02) for the brightness g and its local background B; 0 outside the field of view.
    pub contrast: Plane,
    pub inside: Plane<bool>,
    /// The brightness in red light, in a colour picture.
    pub red: Option<Plane>,
}

impl Working {
    pub fn bytes(&self) -> usize {
        self.brightness.bytes()
            + self.contrast.bytes()
            + self.inside.bytes()
            + self.red.as_ref().map_or(0, |red| red.bytes())
    }
}

impl Survey {
    pub fn of(picture: &Picture) -> Self {
        let fitting = |pixels: f64| (pixels / (picture.width * picture.height) as f64).sqrt().min(1.0);
        let size = |scale| Frame::new(picture.width, picture.height, scale).working;
        let surveyed = fitting(SURVEYED);
        let planes = reduce(picture, size(surveyed));
        let opacity =
            picture.alpha.as_ref().map(|alpha| resize(alpha, picture.width, 1, 255.0, size(surveyed)).remove(0));
        let field = FieldOfView::find(&planes, opacity.as_ref());
        let diameter = field.diameter.map(|across| f64::from(across) / surveyed).filter(|&across| across > FIELD / 2.0);

        let means: Vec<f32> = planes.par_iter().map(|plane| mean(&plane.within(&field.inside))).collect();
        let orange = |means: &[f32]| matches!(*means, [red, green, blue] if red > 1.3 * green && green > 1.15 * blue);
        let (positive, negative) = (orange(&means), orange(&means.iter().map(|mean| 1.0 - mean).collect::<Vec<_>>()));
        let is_retina = diameter.is_some() || positive || negative;
        let channel = if is_retina && planes.len() == 3 { Channel::Green } else { Channel::Grey };

        let base = if diameter.is_some() { surveyed } else { fitting(MOST_WORKING) };
        let plane = channel.mix(&if base == surveyed { planes } else { reduce(picture, size(base)) });
        let responses = lines::survey(&plane, &field.on_grid(size(base), 0.0), if diameter.is_some() { 1 } else { 4 });
        let (dark, bright) = responses.iter().fold((0.0, 0.0), |sums, at| (sums.0 + at.dark, sums.1 + at.bright));
        // In a colour photograph of an eye, exudates and reflexes can outweigh the vessels.
        let odds = match diameter {
            Some(_) if positive => 20.0,
            Some(_) if negative => 0.05,
            _ => 1.0,
        };
        let polarity = if bright > odds * dark + 1e-16 { Polarity::Bright } else { Polarity::Dark };

        let energy = |at: &lines::Response| if polarity == Polarity::Dark { at.dark } else { at.bright };
        let strongest = responses.iter().filter(|at| energy(at) > 1e-16).max_by(|a, b| energy(a).total_cmp(&energy(b)));
        let by_lines = base * strongest.map_or(1.0, |at| (LINE_SIGMA / f64::from(at.sigma)).min(1.0));
        let scale = diameter.map_or(if by_lines > 0.75 * base { base } else { by_lines }, |across| FIELD / across);
        // Resampling blurs, so a picture that is nearly the right size is left alone.
        let scale = if (0.92..1.08).contains(&scale) { 1.0 } else { (scale * 1e4).ceil() / 1e4 };
        Self { field, channel, polarity, scale, is_fundus: diameter.is_some(), is_retina }
    }

    pub fn working(&self, picture: &Picture, frame: Frame, channel: Channel, polarity: Polarity) -> Working {
        let (mut planes, inside) =
            rayon::join(|| reduce(picture, frame.working), || self.field.on_grid(frame.working, RIM));
        if polarity == Polarity::Bright {
            planes.iter_mut().for_each(|plane| plane.mapv_inplace(|value| 1.0 - value));
        }
        let brightness = channel.mix(&planes);
        let contrast = contrast(&brightness, &inside, BACKGROUND_SIGMA);
        Working { brightness, contrast, inside, red: (planes.len() == 3).then(|| planes.swap_remove(0)) }
    }
}

/// (g − B) / (B + 0.02) for a brightness g and its blur B within the field of view; 0 outside that.
pub(crate) fn contrast(brightness: &Plane, inside: &Plane<bool>, sigma: f32) -> Plane {
    let background = blur_inside(brightness, inside, sigma);
    let relative = brightness.zip(&background, |value, background| (value - background) / (background + 0.02));
    // The costs are relative to the picture's own contrast, and would find lines in the rounding of a flat one.
    relative.zip(inside, |value, inside| if inside && value.abs() > 2e-5 { value } else { 0.0 })
}

/// A Gaussian blur that takes nothing from outside a mask.
pub(crate) fn blur_inside(plane: &Plane, inside: &Plane<bool>, sigma: f32) -> Plane {
    let masked = || blur(&plane.zip(inside, |value, inside| if inside { value } else { 0.0 }), sigma);
    let (sum, weight) = rayon::join(masked, || blur(&inside.mapv(f32::from), sigma));
    sum.zip(&weight, |sum, weight| sum / weight.max(1e-6))
}

fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len().max(1) as f64) as f32
}
