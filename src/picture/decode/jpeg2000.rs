//! JPEG 2000, as a JP2 file or a bare codestream.
//!
//! The decoder takes memory for every tile, precinct and code block that the headers declare, and fills in what a
//! short file lacks. So the headers are walked here first.

use hayro_jpeg2000::{ColorSpace, DecodeSettings, DecoderContext, Image};

use super::raster::{Raster, Values};
use super::{DecodeOptions, FileFormat, PictureError, Probe};
use crate::picture::Picture;

const NAME: &str = "JPEG 2000";
const START: &[u8] = b"\xff\x4f\xff\x51";
const SIZE: u8 = 0x51;
const CODING_STYLE: u8 = 0x52;
const COMPONENT_STYLE: u8 = 0x53;
const START_OF_TILE: u8 = 0x90;
const START_OF_DATA: u8 = 0x93;
const END: u8 = 0xd9;
/// What the decoder keeps for each code block or precinct, and for each component of a tile.
const BYTES_PER_BLOCK: u64 = 256;
const BYTES_PER_TILE: u64 = 1024;

pub(super) fn probe(file: &[u8], options: &DecodeOptions) -> Result<Probe, PictureError> {
    options.check_frame(1)?;
    let stream = Codestream::read(file, options)?;
    // A JP2 file may add a palette, and its decoder copies the components to put them in order.
    options.admit(FileFormat::Jpeg2000, stream.size, stream.peak_bytes_per_pixel() + 16)
}

pub(super) fn decode(file: &[u8], options: &DecodeOptions) -> Result<Picture, PictureError> {
    let stream = Codestream::read(file, options)?;
    if stream.is_high_throughput() {
        return stream.decode()?.into_picture();
    }
    stream.samples(Image::new(file, &DecodeSettings::default()))?.into_picture()
}

#[derive(Debug, Default)]
pub(crate) struct Codestream<'a> {
    pub(crate) size: (u32, u32),
    pub(crate) channels: usize,
    /// Whether the encoder transformed RGB, so that the decoder gives RGB back.
    pub(crate) has_colour_transform: bool,
    bytes: &'a [u8],
    is_signed: bool,
    tiles: u64,
    /// The area of the smallest code block in any full-size band, as a power of two.
    block_exponent: u8,
}

impl<'a> Codestream<'a> {
    /// Reads the headers of the codestream in a file.
    pub(crate) fn read(file: &'a [u8], options: &DecodeOptions) -> Result<Self, PictureError> {
        let bytes = find_codestream(file).ok_or_else(|| PictureError::cut_short(NAME))?;
        let mut stream = Self { bytes, block_exponent: u8::MAX, ..Self::default() };
        let is_whole = stream.walk().is_some();
        if stream.channels > 0 {
            options.admit(FileFormat::Jpeg2000, stream.size, 0)?;
        }
        match stream.channels {
            _ if !is_whole => Err(PictureError::damaged(NAME, "it is cut short, or its headers are corrupt")),
            5.. => Err(PictureError::unsupported(NAME, "it has more than four components")),
            _ => Ok(stream),
        }
    }

    fn walk(&mut self) -> Option<()> {
        let (mut at, mut tile_end) = (2, None);
        while let &[0xff, marker, ref rest @ ..] = self.bytes.get(at..)? {
            match (marker, tile_end) {
                (END, _) => return Some(()),
                (START_OF_DATA, Some(end)) if end > at => at = end,
                // A last tile need not give its length, and then runs to the end marker.
                (START_OF_DATA, _) => return memchr::memmem::rfind(rest, &[0xff, END]).map(drop),
                _ => {
                    let length = usize::from(u16::from_be_bytes(*rest.first_chunk()?));
                    let header = rest.get(2..length)?;
                    match marker {
                        SIZE if at == 2 => self.read_size(header)?,
                        CODING_STYLE => {
                            self.has_colour_transform |= *header.get(4)? != 0;
                            self.read_style(header.get(5..)?)?;
                        }
                        COMPONENT_STYLE => self.read_style(header.get(2..)?)?,
                        START_OF_TILE => tile_end = Some(at + number(header, 2)? as usize),
                        _ => {}
                    }
                    at += 2 + length;
                }
            }
        }
        (tile_end == Some(at)).then_some(())
    }

    fn read_size(&mut self, header: &[u8]) -> Option<()> {
        let field = |index: usize| number(header, 2 + 4 * index);
        let side = |axis| field(axis)?.checked_sub(field(2 + axis)?);
        let tiles =
            |axis| Some(u64::from(field(axis)?.checked_sub(field(6 + axis)?)?.div_ceil(field(4 + axis)?.max(1))));
        self.size = (side(0)?, side(1)?);
        self.tiles = tiles(0)? * tiles(1)?;
        self.is_signed = header.get(36)? & 0x80 != 0;
        self.channels = u16::from_be_bytes([header[34], header[35]]).into();
        Some(())
    }

    fn read_style(&mut self, style: &[u8]) -> Option<()> {
        let &[_levels, block_width, block_height, _, _, ref precincts @ ..] = style else { return None };
        let block = block_width.saturating_add(block_height).saturating_add(4);
        // Each level down has a quarter of the samples, so its precincts count as four times as large.
        let precinct = |(level, sides): (usize, &u8)| ((sides & 15) + (sides >> 4) + 2 * level as u8).saturating_sub(2);
        let smallest = precincts.iter().rev().take(33).enumerate().map(precinct).fold(block, u8::min);
        self.block_exponent = self.block_exponent.min(smallest);
        Some(())
    }

    pub(crate) fn peak_bytes_per_pixel(&self) -> u64 {
        let pixels = (u64::from(self.size.0) * u64::from(self.size.1)).max(1);
        let blocks = BYTES_PER_BLOCK.checked_shr(self.block_exponent.into()).unwrap_or(0);
        let tiles = self.tiles.saturating_mul(BYTES_PER_TILE) / pixels;
        (10 + blocks).saturating_add(tiles).saturating_mul(self.channels as u64).saturating_add(12)
    }

    /// The components, with no colour conversion but the codestream's own.
    pub(crate) fn decode(&self) -> Result<Raster, PictureError> {
        if self.is_high_throughput() {
            return self.high_throughput_samples();
        }
        self.samples(Image::from_codestream(self.bytes, self.channels as u8, &DecodeSettings::default()))
    }

    /// Whether its blocks are coded as in Part 15 (HTJ2K), which the capabilities in its first header say.
    fn is_high_throughput(&self) -> bool {
        self.bytes.get(6).is_some_and(|capabilities| capabilities & 0x40 != 0)
    }

    /// `hayro-jpeg2000` lacks this block coder. A fork of it has one, but gives whole numbers of up to 16 bits only.
    fn high_throughput_samples(&self) -> Result<Raster, PictureError> {
        let image = dicom_toolkit_jpeg2000::Image::new(self.bytes, &Default::default());
        let image = image.map_err(|cause| PictureError::damaged(NAME, cause))?;
        if (image.width(), image.height()) != self.size {
            return Err(PictureError::damaged(NAME, "its headers disagree about its size"));
        }
        if image.original_bit_depth() > 16 {
            return Err(PictureError::unsupported(NAME, "high-throughput, with more than 16 bits"));
        }
        let bitmap = image.decode_native().map_err(|cause| PictureError::damaged(NAME, cause))?;
        let mut values = match bitmap.bytes_per_sample {
            1 => Values::Eight(bitmap.data),
            _ => Values::Sixteen(bitmap.data.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect()),
        };
        if self.is_signed {
            let zero = 2_f32.powi(i32::from(bitmap.bit_depth) - 1);
            values = Values::Real((0..values.len()).map(|at| values.get(at) - zero).collect());
        }
        Ok(Raster {
            width: bitmap.width as usize,
            height: bitmap.height as usize,
            channels: bitmap.num_components.into(),
            values,
        })
    }

    fn samples(&self, image: hayro_jpeg2000::Result<Image>) -> Result<Raster, PictureError> {
        let image = image.map_err(|cause| PictureError::damaged(NAME, cause))?;
        let (width, height) = (image.width() as usize, image.height() as usize);
        if image.width() > self.size.0 || image.height() > self.size.1 {
            return Err(PictureError::damaged(NAME, "its headers disagree about its size"));
        }
        let mut context = DecoderContext::default();
        let decoded = image.decode(&mut context).map_err(|cause| PictureError::damaged(NAME, cause))?;
        let planes: Vec<&[f32]> = decoded.components().iter().map(|component| component.samples()).collect();
        let bits = decoded.components().first().map_or(8, |component| component.bit_depth());
        let white = 2_f32.powi(bits.into()) - 1.0;
        // The decoder shifts signed samples as if they were unsigned.
        let zero = if self.is_signed { (white + 1.0) / 2.0 } else { 0.0 };
        let levels = (0..width * height).flat_map(|pixel| planes.iter().map(move |plane| plane[pixel].min(white)));
        let mut values = match (self.is_signed, bits) {
            (false, ..=8) => Values::Eight(levels.map(|level| (level + 0.5) as u8).collect()),
            (false, ..=16) => Values::Sixteen(levels.map(|level| (level + 0.5) as u16).collect()),
            _ => Values::Real(levels.map(|level| level.max(0.0).round() - zero).collect()),
        };
        let is_cmyk = matches!(image.color_space(), ColorSpace::CMYK | ColorSpace::Icc { num_channels: 4, .. });
        if is_cmyk {
            values.cmyk_to_rgb(planes.len(), false);
        }
        Ok(Raster { width, height, channels: planes.len() - usize::from(is_cmyk), values })
    }
}

fn number(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The file itself, or what follows the header of its codestream box.
fn find_codestream(mut rest: &[u8]) -> Option<&[u8]> {
    while !rest.starts_with(START) {
        let (header, length) = match number(rest, 0)? {
            1 => (16, number(rest, 12)?),
            length => (8, length),
        };
        rest = rest.get(if rest.get(4..8)? == b"jp2c" { header } else { header.max(length as usize) }..)?;
    }
    Some(rest)
}
