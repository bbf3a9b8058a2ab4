//! A picture at working size, with its lines dark.

use super::{FieldOfView, Picture, reduce};
use crate::geometry::{Frame, Pixels, Plane, blur, blur_widely};
use crate::options::{Channel, Polarity};

/// The blur that gives the local background, in working pixels.
const BACKGROUND_SIGMA: f32 = 12.0;
/// The rim of the field of view that is left out, in working pixels.
const RIM: f32 = 3.0;

pub(crate) struct Working {
    pub brightness: Plane,
    /// f = (g − B) / (B + 0.02) for the brightness g and its local background B; 0 outside the field of view.
    pub contrast: Plane,
    pub inside: Plane<bool>,
    /// The brightness and the contrast in red light, in a colour picture.
    pub red: Option<Plane>,
    pub red_contrast: Option<Plane>,
    /// What the picture's levels were multiplied by.
    pub gain: f32,
}

impl Working {
    pub fn new(
        picture: &Picture,
        field: &FieldOfView,
        gain: f32,
        frame: Frame,
        channel: Channel,
        polarity: Polarity,
    ) -> Self {
        let (planes, inside) = rayon::join(|| reduce(picture, frame.working), || field.on_grid(frame.working, RIM));
        let level = |value: f32| (gain * value).min(1.0);
        let level = |value| if polarity == Polarity::Bright { 1.0 - level(value) } else { level(value) };
        let ((brightness, red), cover) = rayon::join(
            || (channel.mix_as(&planes, level), (planes.len() == 3).then(|| planes[0].mapv(level))),
            || blur_widely(&inside.mapv(f32::from), BACKGROUND_SIGMA),
        );
        drop(planes);
        let contrast = |plane: &Plane| relative(plane, &inside, &cover, |it| blur_widely(it, BACKGROUND_SIGMA));
        let (contrast, red_contrast) = rayon::join(|| contrast(&brightness), || red.as_ref().map(contrast));
        Self { brightness, contrast, inside, red, red_contrast, gain }
    }

    pub fn bytes(&self) -> usize {
        self.brightness.bytes()
            + self.contrast.bytes()
            + self.inside.bytes()
            + self.red.as_ref().map_or(0, |red| 2 * red.bytes())
    }
}

/// (g − B) / (B + 0.02) for a brightness g and its blur B within the field of view; 0 outside that.
pub(crate) fn contrast(brightness: &Plane, inside: &Plane<bool>, sigma: f32) -> Plane {
    relative(brightness, inside, &blur(&inside.mapv(f32::from), sigma), |plane| blur(plane, sigma))
}

/// `cover` is what `blur` makes of the field of view.
fn relative(brightness: &Plane, inside: &Plane<bool>, cover: &Plane, blur: impl Fn(&Plane) -> Plane) -> Plane {
    let mut contrast = blur(&brightness.zip(inside, |value, inside| if inside { value } else { 0.0 }));
    let given = brightness.values().iter().zip(inside.values()).zip(cover.values());
    for (sum, ((value, &inside), cover)) in contrast.values_mut().iter_mut().zip(given) {
        let background = *sum / cover.max(1e-6);
        let relative = (value - background) / (background + 0.02);
        // The costs are relative to the picture's own contrast, and would find lines in the rounding of a flat one.
        *sum = if inside & (relative.abs() > 2e-5) { relative } else { 0.0 };
    }
    contrast
}

/// A Gaussian blur that takes nothing from outside a mask.
pub(crate) fn blur_inside(plane: &Plane, inside: &Plane<bool>, sigma: f32) -> Plane {
    let masked = || blur(&plane.zip(inside, |value, inside| if inside { value } else { 0.0 }), sigma);
    let (sum, weight) = rayon::join(masked, || blur(&inside.mapv(f32::from), sigma));
    sum.zip(&weight, |sum, weight| sum / weight.max(1e-6))
}
