//! DICOM's run-length coding (PS3.5 Annex G): one PackBits segment for each byte of a pixel, the most significant first.

use super::NAME;
use super::description::Description;
use crate::picture::PictureError;

/// The frame's interleaved, big-endian cells.
pub(super) fn decode(frame: &[u8], description: &Description) -> Result<Vec<u8>, PictureError> {
    let stride = description.channels * description.bits_allocated as usize / 8;
    let word = |index: usize| Some(u32::from_le_bytes(*frame.get(4 * index..)?.first_chunk()?) as usize);
    if word(0) != Some(stride) || !(1..16).contains(&stride) {
        return Err(PictureError::damaged(NAME, "its run-length segments do not match its bits and samples"));
    }
    let mut cells = vec![0; description.pixels() * stride];
    for byte in 0..stride {
        let end = if byte + 1 < stride { word(byte + 2) } else { Some(frame.len()) };
        let segment = word(byte + 1).zip(end).and_then(|(start, end)| frame.get(start..end));
        segment
            .and_then(|segment| unpack(segment, cells[byte..].iter_mut().step_by(stride)))
            .ok_or_else(|| PictureError::damaged(NAME, "its run-length data is cut short or corrupt"))?;
    }
    Ok(cells)
}

fn unpack<'a>(mut segment: &[u8], mut cells: impl ExactSizeIterator<Item = &'a mut u8>) -> Option<()> {
    while cells.len() > 0 {
        let (&control, rest) = segment.split_first()?;
        segment = match usize::from(control) {
            count @ ..128 => {
                let (literal, rest) = rest.split_at_checked(count + 1)?;
                literal.iter().zip(&mut cells).for_each(|(value, cell)| *cell = *value);
                rest
            }
            128 => rest,
            count => {
                let (value, rest) = rest.split_first()?;
                cells.by_ref().take(257 - count).for_each(|cell| *cell = *value);
                rest
            }
        };
    }
    Some(())
}
