//! Samples as a file stores them, and their way to a picture's full range.

use super::{PictureError, stretch};
use crate::picture::{Levels, Picture, Samples};

/// Interleaved samples in the file's own units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
    /// Signed, 32-bit and floating-point samples, which have no natural black or white.
    Real(Vec<f32>),
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Eight(values) => values.len(),
            Self::Sixteen(values) => values.len(),
            Self::Real(values) => values.len(),
        }
    }

    pub(crate) fn get(&self, index: usize) -> f32 {
        match self {
            Self::Eight(values) => values[index].into(),
            Self::Sixteen(values) => values[index].into(),
            Self::Real(values) => values[index],
        }
    }

    /// Stretches samples of fewer than 8 bits over the byte.
    pub(crate) fn fill_byte(&mut self, bits: u32) {
        if let Self::Eight(values) = self {
            values.iter_mut().for_each(|value| *value = (u32::from(*value) * 255 / ((1 << bits) - 1)) as u8);
        }
    }
}

/// A decoder's output.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Raster {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// Grey, grey and alpha, RGB, or RGB and alpha.
    pub(crate) channels: usize,
    pub(crate) values: Values,
}

impl Raster {
    /// Splits off the opacity and stretches deep samples over 16 bits.
    pub(crate) fn into_picture(self) -> Result<Picture, PictureError> {
        let Self { width, height, channels, values } = self;
        if !(1..=4).contains(&channels) || values.len() != width * height * channels || values.len() == 0 {
            return Err(PictureError::damaged("image", "its samples do not match the size that it declares"));
        }
        let colours = if channels < 3 { 1 } else { 3 };
        let (samples, levels, alpha) = match values {
            Values::Eight(mut values) => {
                let alpha = split_alpha(&mut values, channels, |opacity| opacity);
                (Samples::Eight(values), Levels::from_zero_to(255.0), alpha)
            }
            Values::Sixteen(mut values) => {
                let full = stretch::full_scale(values.iter().skip(channels - 1).step_by(channels).copied());
                let alpha = split_alpha(&mut values, channels, |opacity| (u32::from(opacity) * 255 / full) as u8);
                let levels = stretch::whole(&mut values);
                (Samples::Sixteen(values), levels, alpha)
            }
            Values::Real(mut values) => {
                let alpha = split_alpha(&mut values, channels, |opacity| (opacity * 255.0) as u8);
                let (spread, levels) = stretch::real(&values);
                (Samples::Sixteen(spread), levels, alpha.or_else(|| mask_of_numbers(&values, colours)))
            }
        };
        // An alpha channel that is all zero is padding that some programs write, not an invisible picture.
        let alpha = alpha.filter(|alpha| alpha.iter().any(|&opacity| opacity != alpha[0]));
        Ok(Picture { alpha, levels, ..Picture::from_samples(width, height, colours, samples) })
    }
}

impl Picture {
    /// For files in which zero is white.
    pub(crate) fn inverted(mut self) -> Self {
        match &mut self.samples {
            Samples::Eight(values) => values.iter_mut().for_each(|value| *value = !*value),
            Samples::Sixteen(values) => values.iter_mut().for_each(|value| *value = !*value),
        }
        std::mem::swap(&mut self.levels.black, &mut self.levels.white);
        self
    }
}

/// Takes the last channel out, if it is one of opacity.
fn split_alpha<T: Copy>(values: &mut Vec<T>, channels: usize, to_byte: impl Fn(T) -> u8) -> Option<Vec<u8>> {
    if channels % 2 == 1 {
        return None;
    }
    let alpha: Vec<u8> = values.chunks_exact(channels).map(|pixel| to_byte(pixel[channels - 1])).collect();
    let colours = channels - 1;
    for pixel in 0..alpha.len() {
        for colour in 0..colours {
            values[pixel * colours + colour] = values[pixel * channels + colour];
        }
    }
    values.truncate(alpha.len() * colours);
    values.shrink_to_fit();
    Some(alpha)
}

/// Scientific software marks the pixels outside the field of view as not a number.
fn mask_of_numbers(values: &[f32], colours: usize) -> Option<Vec<u8>> {
    let opacity = |pixel: &[f32]| if pixel.iter().any(|value| value.is_nan()) { 0 } else { 255 };
    values.iter().any(|value| value.is_nan()).then(|| values.chunks_exact(colours).map(opacity).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(channels: usize, values: Values) -> Picture {
        Raster { width: values.len() / channels, height: 1, channels, values }.into_picture().unwrap()
    }

    #[test]
    fn twelve_bits_in_sixteen_reach_white_and_stay_distinct() {
        let Samples::Sixteen(levels) = row(1, Values::Sixteen((0..4096).collect())).samples else { panic!() };
        assert_eq!((levels[0], levels[4095]), (0, 65535));
        assert!(levels.is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn small_differences_on_a_large_offset_are_kept() {
        let picture = row(1, Values::Real(vec![1000.0, 1000.25, 1001.0]));
        assert_eq!(picture.samples, Samples::Sixteen(vec![0, 16384, 65535]));
    }

    #[test]
    fn not_a_number_is_transparent() {
        let picture = row(1, Values::Real(vec![f32::NAN, 0.0, 2.0, f32::INFINITY]));
        assert_eq!(picture.alpha, Some(vec![0, 255, 255, 255]));
        assert_eq!(picture.samples, Samples::Sixteen(vec![0, 0, 65535, 65535]));
    }

    #[test]
    fn alpha_that_is_the_same_everywhere_is_dropped() {
        let picture = row(2, Values::Eight(vec![7, 0, 9, 0]));
        assert_eq!((picture.samples, picture.alpha), (Samples::Eight(vec![7, 9]), None));
    }
}
