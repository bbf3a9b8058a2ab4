//! Changes to a picture that should not change what is said of its eye.

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};

use super::named::Average::{Mean, Median};
use super::named::Named;
use crate::cli::input::Failure;
use crate::picture::Samples;
use crate::{Answer, DecodeOptions, Picture};

#[derive(Clone, Copy)]
pub(super) enum Change {
    Mirror,
    /// In degrees, about the middle.
    Turn(f32),
    Resize(f64),
    /// The quality at which it is saved again.
    Jpeg(u8),
    /// The gains of red, green and blue.
    Balance([f32; 3]),
    Gamma(f32),
}

pub(super) const OF_STEADINESS: [(&str, Change); 4] = [
    ("mirrored", Change::Mirror),
    ("turned", Change::Turn(7.0)),
    ("resized", Change::Resize(0.7)),
    ("jpeg", Change::Jpeg(80)),
];
pub(super) const OF_CAMERA: [(&str, Change); 5] = [
    ("warm", Change::Balance([1.15, 0.95, 0.8])),
    ("cool", Change::Balance([0.8, 1.05, 1.2])),
    ("light", Change::Gamma(0.75)),
    ("dark", Change::Gamma(1.35)),
    ("jpeg", Change::Jpeg(75)),
];

impl Change {
    pub fn apply(self, picture: &Picture) -> Result<Picture, Failure> {
        let (width, height) = (picture.width() as u32, picture.height() as u32);
        let image = RgbImage::from_raw(width, height, picture.to_rgb8()).ok_or("the picture is too large")?;
        let levels = |level: &dyn Fn(usize, f32) -> f32| {
            let changed = |pixel: &Rgb<u8>, channel: usize| {
                (255.0 * level(channel, f32::from(pixel[channel]) / 255.0) + 0.5) as u8
            };
            RgbImage::from_fn(width, height, |x, y| {
                Rgb(std::array::from_fn(|channel| changed(&image[(x, y)], channel)))
            })
        };
        let changed = match self {
            Self::Mirror => imageops::flip_horizontal(&image),
            Self::Turn(degrees) => {
                let ((sin, cos), middle) = (degrees.to_radians().sin_cos(), [width as f32 / 2.0, height as f32 / 2.0]);
                RgbImage::from_fn(width, height, |x, y| {
                    let (x, y) = (x as f32 - middle[0], y as f32 - middle[1]);
                    let source = imageops::interpolate_bilinear(
                        &image,
                        middle[0] + cos * x + sin * y,
                        middle[1] + cos * y - sin * x,
                    );
                    source.unwrap_or(image[(0, 0)])
                })
            }
            Self::Resize(factor) => {
                let [width, height] = [width, height].map(|side| (f64::from(side) * factor).round().max(1.0) as u32);
                imageops::resize(&image, width, height, FilterType::Lanczos3)
            }
            Self::Jpeg(quality) => {
                let mut file = Vec::new();
                JpegEncoder::new_with_quality(&mut file, quality).encode_image(&image)?;
                return Ok(Picture::decode(&file, &DecodeOptions::default())?);
            }
            Self::Balance(gains) => levels(&|channel, level| gains[channel] * level),
            Self::Gamma(power) => levels(&|_, level| level.powf(power)),
        };
        Ok(Picture::from_samples(
            changed.width() as usize,
            changed.height() as usize,
            3,
            Samples::Eight(changed.into_raw()),
        ))
    }

    /// Notes how far the first eye's numbers moved: the AVR by its difference, and the others by their share.
    pub fn compare(self, name: &str, before: &Answer, after: &Answer, figures: &mut Named) {
        let [Some(before), Some(after)] = [before, after].map(|answer| answer.eyes.iter().flatten().next()) else {
            return;
        };
        let (old, new, size) =
            (&before.measurements, &after.measurements, if let Self::Resize(factor) = self { factor } else { 1.0 });
        figures.push(
            &format!("{name}_avr"),
            Median,
            old.get("avr").zip(new.get("avr")).map(|(old, new)| (new - old).abs()),
        );
        let shares = [
            ("crae", "crae_px", size),
            ("crve", "crve_px", size),
            ("artery_tortuosity", "artery_tortuosity", 1.0),
            ("vein_tortuosity", "vein_tortuosity", 1.0),
            ("artery_density", "artery_tortuosity_density", size.recip()),
            ("vein_density", "vein_tortuosity_density", size.recip()),
        ];
        for (number, quantity, size) in shares {
            figures.push(
                &format!("{name}_{number}"),
                Median,
                old.get(quantity).zip(new.get(quantity)).map(|(old, new)| (new / size / old - 1.0).abs()),
            );
        }
        let is_right = |side| after.side.is_some_and(|new| (new != side) == matches!(self, Self::Mirror));
        figures.push(&format!("{name}_side"), Mean, before.side.map(is_right));
    }
}
