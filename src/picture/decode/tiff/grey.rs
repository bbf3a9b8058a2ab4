//! A page's samples, with no regard to colour.
//!
//! The `tiff` crate unpacks strips and tiles but refuses palettes and subsampled YCbCr. So it is shown a copy of the
//! file whose tags call the page plain bands of grey.

use rayon::prelude::*;
use tiff::tags::{SampleFormat, Tag};

use super::BLACK_IS_ZERO;
use super::directory::Directory;
use super::page::{NAME, Page};
use crate::picture::PictureError;
use crate::picture::decode::raster::Values;

/// Reads the page as if its tags had these other `changes` too.
pub(super) fn read_as_grey(file: &[u8], page: &mut Page, mut changes: Vec<(Tag, u32)>) -> Result<Values, PictureError> {
    changes.push((Tag::PhotometricInterpretation, BLACK_IS_ZERO));
    let interleaved = if page.is_planar { 1 } else { page.samples };
    let (bits, per_row) = (page.bits, page.size.0 as usize * interleaved as usize);
    // The crate refuses packed samples of 9 to 15 bits, so it is told that their bytes are samples.
    if (9..16).contains(&bits) {
        changes.extend([(Tag::BitsPerSample, 8), (Tag::SamplesPerPixel, page.samples / interleaved)]);
        for tag in [Tag::ImageWidth, Tag::TileWidth] {
            changes.extend(page.number(tag).map(|width| (tag, width.saturating_mul(interleaved * bits).div_ceil(8))));
        }
    }
    let copy = with_tags(file, page.directory, &changes).ok_or_else(|| PictureError::cut_short(NAME))?;
    let mut grey = Page::open(&copy, page.directory)?;
    let layout = grey.decoder.image_buffer_layout()?;
    let mut bytes = vec![0; layout.complete_len];
    if grey.is_planar || grey.tiled_size().is_some() {
        grey.decoder.read_image_bytes(&mut bytes)?;
    } else {
        let strip = grey.decoder.image_chunk_buffer_layout(0)?.len.max(1);
        read_strips(&copy, page.directory, strip, &mut bytes)?;
    }
    fn real<const N: usize>(bytes: &[u8], number: impl Fn([u8; N]) -> f32) -> Values {
        Values::Real(bytes.as_chunks().0.iter().copied().map(number).collect())
    }
    Ok(match (layout.sample_format, bits) {
        (SampleFormat::Uint, 8) => Values::Eight(bytes),
        (SampleFormat::Uint, 16) => {
            Values::Sixteen(bytes.as_chunks().0.iter().map(|b| u16::from_ne_bytes(*b)).collect())
        }
        (SampleFormat::Uint, 1 | 2 | 4) => Values::Eight(unpack(&bytes, bits, per_row).map(|v| v as u8).collect()),
        (SampleFormat::Uint, 32) => real(&bytes, |b| u32::from_ne_bytes(b) as f32),
        (SampleFormat::Uint, 64) => real(&bytes, |b| u64::from_ne_bytes(b) as f32),
        (SampleFormat::Uint, 9..16) => Values::Sixteen(unpack(&bytes, bits, per_row).collect()),
        (SampleFormat::Int, 8) => real(&bytes, |b| i8::from_ne_bytes(b).into()),
        (SampleFormat::Int, 16) => real(&bytes, |b| i16::from_ne_bytes(b).into()),
        (SampleFormat::Int, 32) => real(&bytes, |b| i32::from_ne_bytes(b) as f32),
        (SampleFormat::Int, 64) => real(&bytes, |b| i64::from_ne_bytes(b) as f32),
        (SampleFormat::IEEEFP, 16) => real(&bytes, |b| half::f16::from_ne_bytes(b).into()),
        (SampleFormat::IEEEFP, 32) => real(&bytes, f32::from_ne_bytes),
        (SampleFormat::IEEEFP, 64) => real(&bytes, |b| f64::from_ne_bytes(b) as f32),
        (format, _) => return Err(PictureError::unsupported(NAME, format_args!("{bits}-bit {format:?} samples"))),
    })
}

/// Unpacks strips of so many bytes, in a few runs side by side.
fn read_strips(file: &[u8], directory: u64, strip: usize, bytes: &mut [u8]) -> Result<(), PictureError> {
    let per_run = bytes.len().div_ceil(strip).div_ceil(8).max(1);
    let read = |(run, bytes): (usize, &mut [u8])| {
        let (mut page, mut strips) = (Page::open(file, directory)?, bytes.chunks_mut(strip).zip(run * per_run..));
        Ok(strips.try_for_each(|(bytes, index)| page.decoder.read_chunk_bytes(index as u32, bytes))?)
    };
    // Of several faults the first is told, whichever thread was quicker.
    bytes.par_chunks_mut(per_run * strip).enumerate().map(read).collect::<Vec<_>>().into_iter().collect()
}

/// Samples packed from the most significant bit down, each row starting on a byte.
fn unpack(bytes: &[u8], bits: u32, per_row: usize) -> impl Iterator<Item = u16> {
    let bits = bits as usize;
    bytes.chunks_exact((per_row * bits).div_ceil(8)).flat_map(move |row| {
        (0..per_row).map(move |index| {
            let byte = |offset: usize| row.get(index * bits / 8 + offset).copied().unwrap_or(0);
            (u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (index * bits % 8) >> (32 - bits)) as u16
        })
    })
}

/// A copy of the file in which some tags of the page at `directory` have another single value.
fn with_tags(file: &[u8], directory: u64, changes: &[(Tag, u32)]) -> Option<Vec<u8>> {
    let (is_big_endian, is_bigtiff) = (file[0] == b'M', file[2] == 43 || file[3] == 43);
    let encode = |value: u32, width: usize| {
        let mut bytes = u64::from(value).to_le_bytes()[..width].to_vec();
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    let (mut copy, word) = (file.to_vec(), if is_bigtiff { 8 } else { 4 });
    for entry in copy[Directory::first(file)?.at(directory).entries()?].chunks_exact_mut(4 + 2 * word) {
        if let Some(&(_, value)) = changes.iter().find(|(tag, _)| entry[..2] == encode(tag.to_u16().into(), 2)) {
            let (kind, width) = if value < 65536 { (3, 2) } else { (4, 4) };
            let fields = [encode(kind, 2), encode(1, word), encode(value, width), vec![0; word - width]];
            entry[2..].copy_from_slice(&fields.concat());
        }
    }
    Some(copy)
}
