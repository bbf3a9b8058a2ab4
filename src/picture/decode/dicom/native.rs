//! Pixels that are stored as they are, or deflated with the rest of the file.

use std::borrow::Cow;
use std::io::{self, Read};

use dicom_core::VR;
use flate2::bufread::DeflateDecoder;

use super::data_set::inflate_error;
use super::description::{Description, Number};
use super::{Image, NAME};
use crate::picture::PictureError;
use crate::picture::decode::raster::Values;

impl Image<'_> {
    /// The interleaved samples of a frame, from a value that declares `length` bytes.
    pub(super) fn native_frame(&self, frame: u32, length: usize) -> Result<Values, PictureError> {
        let description = &self.description;
        let (pixels, bits) = (description.pixels(), description.bits_allocated as usize);
        // Programs that decompress a JPEG often leave its photometric interpretation behind.
        let is_subsampled = description.is_subsampled && length / description.frames as usize * 8 < 3 * pixels * bits;
        let samples = if is_subsampled { 4 * pixels.div_ceil(2) } else { description.channels * pixels };
        let first_bit = (samples * bits).saturating_mul(frame as usize);
        let end = first_bit.saturating_add(samples * bits).div_ceil(8);
        if end > length {
            let (width, height) = description.size;
            let cause = format!("its pixel data is cut short: {length} bytes, where {width} x {height} need {end}");
            return Err(PictureError::damaged(NAME, cause));
        }
        let big_endian = self.file.attributes.encoding.big_endian;
        let bytes = match big_endian && bits == 8 && self.pixels.vr == Some(VR::OW) {
            // Bytes that are stored as big-endian words come in swapped pairs.
            true => {
                let start = first_bit / 16 * 2;
                let words = self.stored_bytes(start, end.next_multiple_of(2))?;
                (first_bit / 8..end).map(|at| words[(at - start) ^ 1]).collect()
            }
            false => self.stored_bytes(first_bit / 8, end)?,
        };
        let values = match bits {
            1 => {
                let bit = |at: usize| 255 * (bytes[at / 8] >> (at % 8) & 1);
                Values::Eight((first_bit % 8..).take(samples).map(bit).collect())
            }
            _ => description.numbers(bytes, big_endian),
        };
        Ok(match description.is_planar {
            _ if is_subsampled => values.gather(pixels, 3, |pixel, channel| pixel / 2 * 4 + [pixel % 2, 2, 3][channel]),
            true => values.gather(pixels, 3, |pixel, channel| channel * pixels + pixel),
            false => values,
        })
    }

    fn stored_bytes(&self, start: usize, end: usize) -> Result<Cow<'_, [u8]>, PictureError> {
        let (start, end) = (self.offset + start, self.offset + end);
        if !self.file.is_deflated {
            return self.file.body.get(start..end).map(Cow::from).ok_or_else(|| PictureError::cut_short(NAME));
        }
        let mut inflated = DeflateDecoder::new(self.file.body);
        io::copy(&mut inflated.by_ref().take(start as u64), &mut io::sink()).map_err(inflate_error)?;
        let mut bytes = vec![0; end - start];
        inflated.read_exact(&mut bytes).map_err(inflate_error)?;
        Ok(bytes.into())
    }
}

impl Description {
    /// The values in cells of the allocated size.
    pub(super) fn numbers(&self, bytes: Cow<[u8]>, big_endian: bool) -> Values {
        fn cells<const N: usize>(bytes: &[u8], big_endian: bool) -> impl Iterator<Item = [u8; N]> {
            let reversed = |cell: [u8; N]| std::array::from_fn(|at| cell[N - 1 - at]);
            bytes.as_chunks().0.iter().map(move |&cell| if big_endian { reversed(cell) } else { cell })
        }
        let whole = |cell| self.stored_value(u32::from_le_bytes(cell) >> self.low_bits) as f32;
        let short = |cell| u16::from_le_bytes(cell) >> self.low_bits;
        match (self.bits_allocated, self.number) {
            (64, _) => Values::Real(cells(&bytes, big_endian).map(|cell| f64::from_le_bytes(cell) as f32).collect()),
            (32, Number::Float) => Values::Real(cells(&bytes, big_endian).map(f32::from_le_bytes).collect()),
            (32, _) => Values::Real(cells(&bytes, big_endian).map(whole).collect()),
            (16, _) => self.stored_values(Values::Sixteen(cells(&bytes, big_endian).map(short).collect())),
            _ => self.stored_values(Values::Eight(bytes.into_owned())),
        }
    }

    /// Drops the bits above the stored ones, where old files keep overlays, and applies the sign.
    pub(super) fn stored_values(&self, values: Values) -> Values {
        let is_signed = self.number == Number::Signed;
        match values {
            Values::Eight(values) if is_signed => {
                Values::Real(values.iter().map(|&value| self.stored_value(value.into()) as f32).collect())
            }
            Values::Sixteen(values) if is_signed => {
                Values::Real(values.iter().map(|&value| self.stored_value(value.into()) as f32).collect())
            }
            Values::Sixteen(values) => {
                Values::Sixteen(values.into_iter().map(|value| self.stored_value(value.into()) as u16).collect())
            }
            values => values,
        }
    }

    fn stored_value(&self, cell: u32) -> i64 {
        let unused = 32_u32.saturating_sub(self.bits_stored);
        match self.number {
            Number::Signed => ((cell << unused).cast_signed() >> unused).into(),
            _ => (cell << unused >> unused).into(),
        }
    }
}
