//! DICOM files: their identity, and their pixels as stored, with no display window.

mod charset;
mod data_set;
#[cfg(feature = "server")]
mod deidentify;
mod description;
mod display;
mod elements;
mod encapsulated;
mod identity;
mod native;
mod patient;
mod rle;
mod spacing;
mod syntaxes;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use data_set::File;
use description::{Description, Photometric};
use elements::Header;
pub use identity::DicomIdentity;
pub(crate) use identity::{DicomSource, OWN_MODEL_NAME};
#[cfg(feature = "server")]
pub(crate) use {data_set::is_uid, deidentify::Pseudonyms, patient::Visit, syntaxes::TRANSFER_SYNTAXES};

use super::raster::Raster;
use crate::picture::{DecodeOptions, FileFormat, Picture, PictureError, Probe};

const NAME: &str = "DICOM";

/// Whether the file has DICOM's mark, after a preamble or without one.
pub(super) fn has_magic(file: &[u8]) -> bool {
    file.starts_with(b"DICM") || file.get(128..132) == Some(b"DICM")
}

/// Whether the file starts with an element of a group that comes first in a data set.
pub(super) fn starts_like_a_data_set(file: &[u8]) -> bool {
    matches!(file, [2 | 8, 0, 0..=0x70, 0, _, _, _, _, ..] | [0, 8, 0, 0..=0x70, b'A'..=b'Z', b'A'..=b'Z', ..])
}

pub(super) fn probe(file: &[u8], options: &DecodeOptions) -> Result<Probe, PictureError> {
    let image = Image::read(file)?;
    let Description { size, frames, .. } = image.description;
    options.check_frame(frames)?;
    let own_bytes = image.description.peak_bytes_per_pixel();
    let probe = options.admit(FileFormat::Dicom, size, own_bytes)?;
    // A deflated frame is reached by inflating all before it.
    let inflated = (image.description.pixels() as u64).saturating_mul(u64::from(options.frame) + 1);
    if image.file.is_deflated && inflated > options.max_pixels {
        let (frame, limit) = (options.frame, options.max_pixels);
        let detail = format!("the file inflates to {inflated} pixels by frame {frame}; the limit is {limit} pixels");
        return Err(PictureError::TooLarge(detail));
    }
    if image.native_length().is_some() {
        return Ok(probe);
    }
    let stream = image.coded_frame(options.frame)?;
    options.admit(FileFormat::Dicom, size, own_bytes.max(image.codec(&stream, options)?.peak_bytes_per_pixel()))
}

pub(super) fn decode(file: &[u8], options: &DecodeOptions) -> Result<Picture, PictureError> {
    let image = Image::read(file)?;
    let picture = image.raster(options)?.into_picture()?;
    let picture = if image.description.photometric == Photometric::WhiteIsZero { picture.inverted() } else { picture };
    let source = DicomSource::new(&image.file, (image.description.frames > 1).then_some(options.frame));
    let picture =
        picture.calibrated(spacing::Sizes { attributes: &image.file.attributes, frame: options.frame }.calibration());
    let levels =
        if picture.channels == 1 { display::levels(&image.file.attributes, picture.levels) } else { picture.levels };
    Ok(Picture { levels, frame: source.frame, dicom: Some(Arc::new(source)), ..picture })
}

/// How many frames the file has, and its Representative Frame Number, counted from 0.
pub(super) fn frames(file: &[u8]) -> Result<(u32, Option<u32>), PictureError> {
    let Image { file, description: Description { frames, .. }, .. } = Image::read(file)?;
    let stated = file.attributes.word(dicom_dictionary_std::tags::REPRESENTATIVE_FRAME_NUMBER).map(u32::from);
    Ok((frames, stated.filter(|number| (1..=frames).contains(number)).map(|number| number - 1)))
}

/// A file that has pixels.
struct Image<'a> {
    file: File<'a>,
    description: Description,
    pixels: Header,
    /// Where the pixels start in the data set.
    offset: usize,
}

impl<'a> Image<'a> {
    fn read(file: &'a [u8]) -> Result<Self, PictureError> {
        let file = File::read(file)?;
        let (pixels, offset) = file.attributes.pixels.ok_or_else(|| {
            PictureError::Invalid("the DICOM file has no pixel data: it is not an image, or it is cut short".into())
        })?;
        Ok(Self { description: Description::read(&file.attributes, pixels.tag)?, file, pixels, offset })
    }

    /// A frame's samples as grey or RGB, neither stretched nor inverted.
    fn raster(&self, options: &DecodeOptions) -> Result<Raster, PictureError> {
        let Description { size: (width, height), mut channels, number, bits_stored, .. } = self.description;
        let (mut values, photometric) = match self.native_length() {
            Some(length) => (self.native_frame(options.frame, length)?, self.description.photometric),
            None => {
                let stream = self.coded_frame(options.frame)?;
                self.decompress(&stream, &self.codec(&stream, options)?)?
            }
        };
        match photometric {
            Photometric::Ycbcr(range) => values.ycbcr_to_rgb(channels, bits_stored, range),
            Photometric::Palette => {
                values = description::palette(&self.file.attributes, number)
                    .and_then(|([red, green, blue], first)| values.through_palette([&red, &green, &blue], first))
                    .ok_or_else(|| PictureError::unsupported(NAME, "its palette is segmented or missing"))?;
                channels = 3;
            }
            _ => {}
        }
        Ok(Raster { width: width as usize, height: height as usize, channels, values })
    }
}
