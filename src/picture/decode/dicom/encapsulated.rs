//! Compressed pixels: a frame's fragments, and the codec that reads them.

use std::borrow::Cow;

use dicom_dictionary_std::{tags, uids};

use super::description::Photometric;
use super::elements::{END_OF_SEQUENCE, Fault, Header, ITEM, Reader};
use super::{Image, NAME, rle, syntaxes};
use crate::picture::decode::raster::Values;
use crate::picture::decode::{jpeg, jpeg2000};
use crate::picture::{DecodeOptions, FileFormat, PictureError};

/// A frame whose own header has been read and agrees with the attributes.
pub(super) enum Coded<'a> {
    Rle,
    Jpeg(jpeg::Layout<'a>),
    Jpeg2000(jpeg2000::Codestream<'a>),
}

impl Image<'_> {
    fn is_labelled_rle(&self) -> bool {
        self.file.meta.uid(tags::TRANSFER_SYNTAX_UID) == Some(uids::RLE_LOSSLESS)
    }

    /// The pixels' value, or as much of it as the file has.
    fn value(&self) -> Reader<'_> {
        let rest = self.file.body.get(self.offset..).unwrap_or_default();
        let bytes = self.pixels.length.and_then(|length| rest.get(..length)).unwrap_or(rest);
        Reader { bytes, at: 0, encoding: self.file.attributes.encoding }
    }

    /// Whether the value is a compressed frame with no items around it, and too short to be the samples themselves.
    fn is_bare_frame(&self) -> bool {
        let least = self.description.pixels() * self.description.bits_allocated as usize / 8;
        let least = least * if self.description.is_subsampled { 2 } else { self.description.channels };
        self.description.frames == 1
            && self.pixels.length.is_some_and(|length| length < least)
            && has_signature(self.value().bytes)
    }

    /// The length of the pixels if they are not compressed. That is told from the pixels themselves, since programs
    /// that rewrite a file often label its JPEG fragments as uncompressed.
    pub(super) fn native_length(&self) -> Option<usize> {
        let mut value = self.value();
        let first = next_fragment(&mut value).and_then(|_offset_table| next_fragment(&mut value));
        let has_fragments = first.is_ok_and(|first| first.is_some_and(|first| has_signature(first) || is_rle(first)));
        self.pixels.length.filter(|_| self.file.is_deflated || !(has_fragments || self.is_bare_frame()))
    }

    /// The fragments of a frame, joined. Offset tables are often empty or wrong, so a frame is known by its signature.
    pub(super) fn coded_frame(&self, frame: u32) -> Result<Cow<'_, [u8]>, PictureError> {
        let label = self.file.meta.uid(tags::TRANSFER_SYNTAX_UID);
        if let Some(syntax) = label.filter(|syntax| !syntaxes::may_hold_known_fragments(syntax)) {
            return Err(PictureError::unsupported(NAME, format_args!("transfer syntax {syntax}")));
        }
        let mut reader = self.value();
        if self.is_bare_frame() {
            return Ok(reader.bytes.into());
        }
        let _offset_table = next_fragment(&mut reader)?;
        let (mut joined, mut current) = (Cow::from(&[][..]), None);
        while let Some(fragment) = next_fragment(&mut reader)? {
            let starts_frame =
                self.description.frames > 1 && (has_signature(fragment) || is_rle(fragment) || self.is_labelled_rle());
            match *current.insert(current.map_or(0, |index: u32| index + u32::from(starts_frame))) {
                index if index < frame => {}
                index if index > frame => break,
                _ if joined.is_empty() => joined = fragment.into(),
                _ => joined.to_mut().extend_from_slice(fragment),
            }
        }
        if joined.is_empty() { Err(PictureError::cut_short(NAME)) } else { Ok(joined) }
    }

    pub(super) fn codec<'a>(&self, stream: &'a [u8], options: &DecodeOptions) -> Result<Coded<'a>, PictureError> {
        let (size, channels, coded) = match FileFormat::sniff_signature(stream) {
            Some(FileFormat::Jpeg) => jpeg::Layout::read(stream).map(|it| (it.size, it.channels(), Coded::Jpeg(it)))?,
            Some(FileFormat::Jpeg2000) => {
                jpeg2000::Codestream::read(stream, options).map(|it| (it.size, it.channels, Coded::Jpeg2000(it)))?
            }
            _ if is_rle(stream) || self.is_labelled_rle() => return Ok(Coded::Rle),
            _ => return Err(PictureError::damaged(NAME, "its frame is not RLE, JPEG, JPEG-LS or JPEG 2000")),
        };
        let (declared, samples) = (self.description.size, self.description.channels);
        if (size, channels) != (declared, samples) {
            options.admit(FileFormat::Dicom, size, 0)?;
            let cause = format!(
                "it declares {} x {} pixels of {samples} samples, but its frame has {} x {} of {channels}",
                declared.0, declared.1, size.0, size.1
            );
            return Err(PictureError::damaged(NAME, cause));
        }
        Ok(coded)
    }

    /// The interleaved samples of a frame, and their colour model, which a codec may have changed.
    pub(super) fn decompress(&self, stream: &[u8], coded: &Coded) -> Result<(Values, Photometric), PictureError> {
        let description = &self.description;
        let (raster, is_rgb) = match coded {
            Coded::Rle => {
                let cells = rle::decode(stream, description)?;
                return Ok((description.numbers(cells.into(), true), description.photometric));
            }
            Coded::Jpeg(layout) => {
                (layout.decode(stream, matches!(description.photometric, Photometric::Ycbcr(_)))?, true)
            }
            Coded::Jpeg2000(codestream) => (codestream.decode()?, codestream.has_colour_transform),
        };
        let photometric = if is_rgb && raster.channels == 3 { Photometric::Rgb } else { description.photometric };
        Ok((description.stored_values(raster.values), photometric))
    }
}

impl Coded<'_> {
    pub(super) fn peak_bytes_per_pixel(&self) -> u64 {
        match self {
            Self::Rle => 0,
            Self::Jpeg(layout) => layout.peak_bytes_per_pixel(),
            Self::Jpeg2000(codestream) => codestream.peak_bytes_per_pixel(),
        }
    }
}

fn has_signature(fragment: &[u8]) -> bool {
    matches!(FileFormat::sniff_signature(fragment), Some(FileFormat::Jpeg | FileFormat::Jpeg2000))
}

/// An RLE frame starts with the number of its segments, and the first of them follows a header of 64 bytes.
fn is_rle(fragment: &[u8]) -> bool {
    matches!(fragment, [1..=15, 0, 0, 0, 64, 0, 0, 0, ..])
}

fn next_fragment<'a>(reader: &mut Reader<'a>) -> Result<Option<&'a [u8]>, Fault> {
    if reader.is_at_end() {
        return Ok(None);
    }
    match reader.header()? {
        Header { tag: ITEM, length: Some(length), .. } => Ok(Some(&reader.bytes[reader.skip(length)?])),
        Header { tag: END_OF_SEQUENCE, .. } => Ok(None),
        _ => Err(Fault::Malformed),
    }
}
