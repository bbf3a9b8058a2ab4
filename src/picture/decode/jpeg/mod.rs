//! JPEG in all its processes, and JPEG-LS.
//!
//! What cameras write goes to `zune-jpeg`, which is the fastest. `oxiarc-jpeg` takes the rest: 12 bits, lossless,
//! arithmetic coding, CMYK and rare sampling. It also judges the files that the first may have patched up with grey.

mod layout;
mod ls;
mod ls_bits;
mod ls_model;

use image::metadata::Orientation;
pub(crate) use layout::Layout;
use layout::{BASELINE, EXTENDED, JPEG_LS, PROGRESSIVE};
use oxiarc_jpeg::JpegError;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

use super::colour::YcbcrRange;
use super::raster::{Raster, Values};
use super::{DecodeOptions, FileFormat, PictureError, Probe, notes};
use crate::picture::{Calibration, Picture};

pub(super) fn probe(file: &[u8], options: &DecodeOptions) -> Result<Probe, PictureError> {
    options.check_frame(1)?;
    let layout = Layout::read(file)?;
    options.admit(FileFormat::Jpeg, layout.size, layout.peak_bytes_per_pixel())
}

pub(super) fn decode(file: &[u8]) -> Result<Picture, PictureError> {
    let layout = Layout::read(file)?;
    let picture = layout.decode(file, !layout.is_predictive())?.into_picture()?;
    let [across, down] = layout.dots.map(f64::from);
    let own = layout.exif.and_then(Orientation::from_exif_chunk);
    Ok(picture.calibrated(Calibration::of_dots(across, down)).upright(own, || notes::of_xmp(layout.xmp?)))
}

impl Layout<'_> {
    pub(crate) fn peak_bytes_per_pixel(&self) -> u64 {
        let output = if self.bits > 8 { 2 } else { 1 };
        let working = if self.is_progressive() { 6 } else { 2 };
        self.channels() as u64 * (output + working)
    }

    /// Grey or RGB samples. `presume_ycbcr` is the colour model where the stream itself does not tell.
    pub(crate) fn decode(&self, stream: &[u8], presume_ycbcr: bool) -> Result<Raster, PictureError> {
        if self.is_plainly_cut_short() {
            return Err(PictureError::cut_short("JPEG"));
        }
        let is_ycbcr = self.is_ycbcr(presume_ycbcr);
        let (width, height, channels) = (self.size.0 as usize, self.size.1 as usize, self.channels());
        if let Some(values) = self.decode_quickly(stream, is_ycbcr) {
            return Ok(Raster { width, height, channels, values: Values::Eight(values) });
        }
        let mut values = if self.process == JPEG_LS { ls::decode(stream, self)? } else { self.decode_any(stream)? };
        if is_ycbcr {
            values.ycbcr_to_rgb(channels, self.bits, YcbcrRange::FULL);
        }
        if channels == 4 {
            if let (true, Values::Eight(values)) = (is_ycbcr, &mut values) {
                // YCCK holds the inks as if they were light, and black as it is.
                values.chunks_exact_mut(4).flat_map(|pixel| &mut pixel[..3]).for_each(|ink| *ink = !*ink);
            }
            values.cmyk_to_rgb(4, self.adobe_transform.is_some());
        }
        Ok(Raster { width, height, channels: channels.min(3), values })
    }

    fn is_plainly_cut_short(&self) -> bool {
        // A Huffman code takes a bit or more for each block. Sequential files that lack only their end marker are
        // common and whole; in the other processes nothing else shows that the end is missing.
        let blocks = self.size.0.div_ceil(8) as usize * self.size.1.div_ceil(8) as usize;
        let is_huffman = self.process <= 0xc3;
        let needs_end = self.is_progressive() || !(is_huffman || self.process == JPEG_LS);
        self.scans == 0 || (is_huffman && 8 * self.coded_bytes < blocks) || (needs_end && !self.has_end)
    }

    fn is_ycbcr(&self, presumed: bool) -> bool {
        match (&self.components[..], self.adobe_transform) {
            ([_, _, _, _], transform) => transform == Some(2),
            ([_, _, _], _) if self.is_predictive() => presumed,
            ([_, _, _], Some(transform)) => transform != 0,
            ([red, green, blue], None) if [red.id, green.id, blue.id].eq_ignore_ascii_case(b"RGB") => false,
            ([luma, chroma, _], None) => presumed || self.has_jfif || luma.sampling != chroma.sampling,
            _ => false,
        }
    }

    /// `None` leaves the stream to the thorough decoder.
    fn decode_quickly(&self, stream: &[u8], is_ycbcr: bool) -> Option<Vec<u8>> {
        let sampling: Vec<u8> = self.components.iter().map(|component| component.sampling).collect();
        let colours = match sampling[..] {
            [0x11] => ColorSpace::Luma,
            [0x11 | 0x21 | 0x22, 0x11, 0x11] if is_ycbcr => ColorSpace::RGB,
            _ => return None,
        };
        let is_usual = matches!((self.process, self.scans), (BASELINE | EXTENDED, 1) | (PROGRESSIVE, _));
        if !(is_usual && self.bits == 8 && self.has_end) {
            return None;
        }
        // Past an end marker this decoder makes up samples; without the marker it notices that they are missing.
        let stream = if self.is_progressive() { stream } else { &stream[..self.coded_end] };
        let options = DecoderOptions::default()
            .set_strict_mode(true)
            .set_max_width(self.size.0 as usize)
            .set_max_height(self.size.1 as usize)
            .jpeg_set_out_colorspace(colours);
        let values = JpegDecoder::new_with_options(ZCursor::new(stream), options).decode().ok()?;
        let last_row = values.rchunks(self.size.0 as usize * self.channels()).next()?;
        let may_be_filled_in = last_row.iter().all(|&value| value == 128);
        (!may_be_filled_in).then_some(values)
    }

    /// The components as they are coded, at full size.
    fn decode_any(&self, stream: &[u8]) -> Result<Values, PictureError> {
        let mut options = oxiarc_jpeg::DecodeOptions::raw();
        (options.limits.max_width, options.limits.max_height) = self.size;
        let mut decoder = oxiarc_jpeg::Decoder::with_options(stream, options);
        let values = match self.bits {
            ..=8 => decoder.decode().map(Values::Eight),
            _ => decoder.decode_u16().map(Values::Sixteen),
        };
        values.map_err(|error| match error {
            JpegError::Unsupported(variant) => PictureError::unsupported("JPEG", variant),
            _ if !self.has_end => PictureError::cut_short("JPEG"),
            cause => PictureError::damaged("JPEG", format_args!("it is cut short or corrupt ({cause})")),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn camera_files_take_the_quick_decoder_and_it_agrees_with_the_thorough_one() {
        let files: [&[u8]; 4] = [
            include_bytes!("../../../../assets/retina.jpg"),
            include_bytes!("../../../../tests/files/samples/colour/lossy-422.jpg"),
            include_bytes!("../../../../tests/files/samples/colour/lossy-restarts.jpg"),
            include_bytes!("../../../../tests/files/samples/colour/lossy-progressive.jpg"),
        ];
        for file in files {
            let layout = Layout::read(file).unwrap();
            let (quick, mut thorough) = (layout.decode_quickly(file, true).unwrap(), layout.decode_any(file).unwrap());
            thorough.ycbcr_to_rgb(3, 8, YcbcrRange::FULL);
            let error: f32 = (0..quick.len()).map(|at| (f32::from(quick[at]) - thorough.get(at)).abs()).sum();
            assert!(error < 0.5 * quick.len() as f32, "{:?}", layout.size);
        }
    }
}
