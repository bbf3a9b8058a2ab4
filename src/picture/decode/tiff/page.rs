//! One page of a TIFF file: what its tags say, checked against the limits.

use std::io::ErrorKind;

use tiff::TiffError;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

use super::directory::StartingAt;
use crate::picture::decode::jpeg::Layout;
use crate::picture::{DecodeOptions, FileFormat, PictureError, Probe};

pub(super) const NAME: &str = "TIFF";
const COMPRESSED_AS_JPEG: u32 = 7;
/// The pixels by which tiles may reach beyond a picture of the largest size.
const MAX_PADDING: u64 = 1 << 25;

pub(super) struct Page<'a> {
    pub(super) decoder: Decoder<StartingAt<'a>>,
    /// The offset of its directory.
    pub(super) directory: u64,
    pub(super) size: (u32, u32),
    pub(super) samples: u32,
    pub(super) bits: u32,
    pub(super) is_planar: bool,
    pub(super) is_jpeg: bool,
}

impl<'a> Page<'a> {
    pub(super) fn open(file: &'a [u8], directory: u64) -> Result<Self, PictureError> {
        let mut limits = Limits::default();
        limits.intermediate_buffer_size = usize::MAX;
        let mut decoder = Decoder::new(StartingAt::new(file, directory))?.with_limits(limits);
        let size = decoder.dimensions()?;
        let mut page = Self { decoder, directory, size, samples: 1, bits: 1, is_planar: false, is_jpeg: false };
        page.samples = page.number(Tag::SamplesPerPixel).unwrap_or(1);
        page.bits = page.number(Tag::BitsPerSample).unwrap_or(1);
        page.is_planar = page.number(Tag::PlanarConfiguration) == Some(2);
        page.is_jpeg = page.number(Tag::Compression) == Some(COMPRESSED_AS_JPEG);
        Ok(page)
    }

    pub(super) fn numbers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Vec<T> {
        self.decoder.find_tag_unsigned_vec(tag).ok().flatten().unwrap_or_default()
    }

    pub(super) fn number(&mut self, tag: Tag) -> Option<u32> {
        self.numbers(tag).first().copied()
    }

    /// The size with the padding of the last tiles, if the page is tiled.
    pub(super) fn tiled_size(&mut self) -> Option<(u32, u32)> {
        let padded = |side: u32, tile: u32| side.checked_next_multiple_of(tile).unwrap_or(u32::MAX);
        Some((padded(self.size.0, self.number(Tag::TileWidth)?), padded(self.size.1, self.number(Tag::TileLength)?)))
    }

    pub(super) fn admit(&mut self, options: &DecodeOptions) -> Result<Probe, PictureError> {
        let mut probe = options.admit(FileFormat::Tiff, self.size, self.peak_bytes_per_pixel())?;
        if let Some(size) = self.tiled_size() {
            let with_padding = DecodeOptions { max_pixels: options.max_pixels.saturating_add(MAX_PADDING), ..*options };
            probe.peak_bytes = with_padding.admit(FileFormat::Tiff, size, self.peak_bytes_per_pixel())?.peak_bytes;
        }
        Ok(probe)
    }

    /// The stored bytes, their values, and those again after a palette or interleaving.
    fn peak_bytes_per_pixel(&self) -> u64 {
        3 * u64::from(self.samples) * u64::from(self.bits.div_ceil(8)) + 6
    }

    /// Every strip or tile must lie in the file, and one coded as JPEG must be no larger than it claims.
    pub(super) fn check_chunks(&mut self, file: &[u8]) -> Result<(), PictureError> {
        let (offsets, lengths) = match self.number(Tag::TileWidth) {
            Some(_) => (Tag::TileOffsets, Tag::TileByteCounts),
            None => (Tag::StripOffsets, Tag::StripByteCounts),
        };
        let (width, height) = self.decoder.chunk_dimensions();
        let tallest =
            if offsets == Tag::TileOffsets { height } else { height.min(self.size.1.saturating_mul(2).max(64)) };
        for (offset, length) in self.numbers::<usize>(offsets).into_iter().zip(self.numbers(lengths)) {
            let chunk = file.get(offset..).and_then(|rest| rest.get(..length));
            let chunk = chunk.ok_or_else(|| PictureError::cut_short(NAME))?;
            if self.is_jpeg {
                let size = Layout::read(chunk)?.size;
                if size.0 > width || size.1 > tallest {
                    return Err(PictureError::damaged(NAME, "a strip or tile is larger than it claims"));
                }
            }
        }
        Ok(())
    }
}

impl From<TiffError> for PictureError {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => Self::cut_short(NAME),
            TiffError::UnsupportedError(variant) => Self::unsupported(NAME, variant),
            TiffError::LimitsExceeded => Self::damaged(NAME, "a tag declares more data than it can have"),
            // The decoder's own words may quote a tag's text.
            _ => Self::damaged(NAME, "its tags or its compressed data are corrupt"),
        }
    }
}
