//! What a DICOM file's attributes say about its pixels.

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::NAME;
use super::data_set::DataSet;
use crate::picture::PictureError;
use crate::picture::decode::colour::YcbcrRange;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Photometric {
    /// MONOCHROME1.
    WhiteIsZero,
    BlackIsZero,
    Palette,
    Rgb,
    Ycbcr(YcbcrRange),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Description {
    pub(super) size: (u32, u32),
    pub(super) frames: u32,
    pub(super) channels: usize,
    pub(super) photometric: Photometric,
    /// Two pixels share their colour differences, if the data is not compressed.
    pub(super) is_subsampled: bool,
    pub(super) is_planar: bool,
    pub(super) number: Number,
    pub(super) bits_allocated: u32,
    pub(super) bits_stored: u32,
    /// The unused bits below the stored ones.
    pub(super) low_bits: u32,
}

impl Description {
    pub(super) fn read(attributes: &DataSet, pixels: Tag) -> Result<Self, PictureError> {
        let word = |tag| attributes.word(tag).map(u32::from);
        let required = |tag, name| word(tag).ok_or_else(|| PictureError::damaged(NAME, format!("it lacks {name}")));
        let size = (required(tags::COLUMNS, "Columns")?, required(tags::ROWS, "Rows")?);
        let bits_allocated = required(tags::BITS_ALLOCATED, "Bits Allocated")?;
        let number = match (pixels, bits_allocated) {
            (tags::PIXEL_DATA, 8 | 16 | 32) if word(tags::PIXEL_REPRESENTATION) == Some(1) => Number::Signed,
            (tags::PIXEL_DATA, 1 | 8 | 16 | 32) => Number::Unsigned,
            (tags::FLOAT_PIXEL_DATA, 32) | (tags::DOUBLE_FLOAT_PIXEL_DATA, 64) => Number::Float,
            _ => return Err(PictureError::unsupported(NAME, format_args!("{bits_allocated} bits allocated"))),
        };
        let bits_stored = word(tags::BITS_STORED).filter(|bits| (1..=bits_allocated).contains(bits));
        let bits_stored = bits_stored.unwrap_or(bits_allocated);
        let high_bit = word(tags::HIGH_BIT).filter(|&bit| bit < bits_allocated);
        let channels = word(tags::SAMPLES_PER_PIXEL).unwrap_or(1) as usize;
        let name = attributes.text(tags::PHOTOMETRIC_INTERPRETATION).map(str::to_ascii_uppercase);
        let frames = attributes.text(tags::NUMBER_OF_FRAMES).and_then(|text| text.parse().ok());
        Ok(Self {
            size,
            frames: frames.unwrap_or(1).max(1),
            channels,
            photometric: photometric(name.as_deref(), channels)?,
            is_subsampled: channels == 3 && name.is_some_and(|name| name.ends_with("_422")),
            is_planar: channels == 3 && word(tags::PLANAR_CONFIGURATION) == Some(1),
            number,
            bits_allocated,
            bits_stored,
            low_bits: high_bit.map_or(0, |bit| (bit + 1).saturating_sub(bits_stored)),
        })
    }

    pub(super) fn pixels(&self) -> usize {
        self.size.0 as usize * self.size.1 as usize
    }

    /// The stored bytes, their values, and those again after a palette, interleaving or stretching.
    pub(super) fn peak_bytes_per_pixel(&self) -> u64 {
        let stored = u64::from(self.bits_allocated.div_ceil(8));
        let value = if self.number == Number::Unsigned { stored } else { 4 };
        let palette = if self.photometric == Photometric::Palette { 6 } else { 0 };
        self.channels as u64 * (stored + 2 * value) + palette
    }
}

fn photometric(name: Option<&str>, channels: usize) -> Result<Photometric, PictureError> {
    Ok(match (name, channels) {
        (Some("MONOCHROME1"), 1) => Photometric::WhiteIsZero,
        (Some("PALETTE COLOR"), 1) => Photometric::Palette,
        (_, 1) => Photometric::BlackIsZero,
        // The last two are undone by the JPEG 2000 decoder.
        (None | Some("RGB" | "YBR_ICT" | "YBR_RCT"), 3) => Photometric::Rgb,
        (Some("YBR_FULL" | "YBR_FULL_422"), 3) => Photometric::Ycbcr(YcbcrRange::FULL),
        (Some("YBR_PARTIAL_422"), 3) => Photometric::Ycbcr(YcbcrRange::PARTIAL),
        _ => {
            let variant = format!("its photometric interpretation, with {channels} samples per pixel");
            return Err(PictureError::unsupported(NAME, variant));
        }
    })
}

/// The red, green and blue tables of a palette, and the value that their first entries stand for.
pub(super) fn palette(attributes: &DataSet, number: Number) -> Option<([Vec<u16>; 3], i32)> {
    let mut descriptor = attributes.words(tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DESCRIPTOR);
    let (entries, first) = (descriptor.next()?, descriptor.next()?);
    let entries = if entries == 0 { 65536 } else { usize::from(entries) };
    let table = |tag| match attributes.raw(tag).unwrap_or_default().len() < 2 * entries {
        true => attributes.words(tag).flat_map(u16::to_le_bytes).map(u16::from).take(entries).collect(),
        false => attributes.words(tag).take(entries).collect(),
    };
    let tables = [
        tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DATA,
        tags::GREEN_PALETTE_COLOR_LOOKUP_TABLE_DATA,
        tags::BLUE_PALETTE_COLOR_LOOKUP_TABLE_DATA,
    ];
    Some((tables.map(table), if number == Number::Signed { first.cast_signed().into() } else { first.into() }))
}
