//! The directories of a TIFF file, read without regard to whether their pictures can be decoded.
//!
//! The `tiff` crate stops at the first page that it does not support, and never follows a page's sub-directories.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

const DESCRIPTION: u16 = 270;

/// A place in a TIFF file at which a list of tags starts.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    file: &'a [u8],
    pub(super) offset: u64,
}

/// How many bytes an offset has: 4, or 8 in BigTIFF. The header holds the first directory's at that same position.
fn word(file: &[u8]) -> usize {
    if file.get(2..4).is_some_and(|version| version.contains(&43)) { 8 } else { 4 }
}

impl<'a> Directory<'a> {
    pub(super) fn first(file: &'a [u8]) -> Option<Self> {
        Self { file, offset: 0 }.pointed_to(word(file))
    }

    pub(super) fn at(self, offset: u64) -> Self {
        Self { offset, ..self }
    }

    pub(super) fn next(self) -> Option<Self> {
        self.pointed_to(self.entries()?.end)
    }

    fn pointed_to(self, place: usize) -> Option<Self> {
        let offset = self.unsigned(self.file.get(place..)?.get(..word(self.file))?);
        (offset != 0).then(|| self.at(offset))
    }

    fn unsigned(self, bytes: &[u8]) -> u64 {
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.file.starts_with(b"MM") { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    /// Where its entries lie. Each has a tag, a type, a count, and a value or its offset.
    pub(super) fn entries(self) -> Option<std::ops::Range<usize>> {
        let (start, width) = (usize::try_from(self.offset).ok()?, if word(self.file) == 8 { 8 } else { 2 });
        let count = u16::try_from(self.unsigned(self.file.get(start..)?.get(..width)?)).ok()?;
        let entries = start + width..start + width + usize::from(count) * (4 + 2 * word(self.file));
        (entries.end <= self.file.len()).then_some(entries)
    }

    /// A tag's value, and the size of each of its items.
    fn value(self, tag: u16) -> Option<(&'a [u8], usize)> {
        let word = word(self.file);
        let mut entries = self.file[self.entries()?].chunks_exact(4 + 2 * word);
        let entry = entries.find(|entry| self.unsigned(&entry[..2]) == u64::from(tag))?;
        let size = match self.unsigned(&entry[2..4]) {
            1 | 2 | 7 => 1,
            3 => 2,
            4 | 13 => 4,
            5 | 16 | 18 => 8,
            _ => return None,
        };
        let (count, field) = entry[4..].split_at(word);
        let length = usize::try_from(self.unsigned(count)).ok()?.checked_mul(size)?;
        let start =
            if length <= word { field } else { self.file.get(usize::try_from(self.unsigned(field)).ok()?..)? };
        Some((start.get(..length)?, size))
    }

    pub(super) fn bytes(self, tag: u16) -> &'a [u8] {
        self.value(tag).map_or(&[], |(bytes, _)| bytes)
    }

    pub(super) fn numbers(self, tag: u16) -> impl Iterator<Item = u64> + use<'a> {
        let (bytes, size) = self.value(tag).unwrap_or((&[], 1));
        bytes.chunks_exact(size).map(move |item| self.unsigned(item))
    }

    pub(super) fn number(self, tag: u16) -> Option<u64> {
        self.numbers(tag).next()
    }

    pub(super) fn fraction(self, tag: u16) -> Option<f64> {
        let (numerator, denominator) = self.value(tag).filter(|it| it.1 == 8)?.0.get(..8)?.split_at(4);
        Some(self.unsigned(numerator) as f64 / self.unsigned(denominator) as f64)
    }

    /// The text in which ImageJ and OME-TIFF describe a file. It is UTF-8, or else Latin-1.
    pub(super) fn description(self) -> String {
        let bytes = self.bytes(DESCRIPTION);
        let text = str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from);
        text.trim_end_matches('\0').into()
    }
}

/// A file whose header seems to name another directory as the first.
pub(super) struct StartingAt<'a> {
    file: Cursor<&'a [u8]>,
    directory: u64,
}

impl<'a> StartingAt<'a> {
    pub(super) fn new(file: &'a [u8], directory: u64) -> Self {
        Self { file: Cursor::new(file), directory }
    }
}

impl Read for StartingAt<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, start) = (*self.file.get_ref(), self.file.position());
        let (count, word) = (self.file.read(buffer)?, word(file) as u64);
        for (place, byte) in (start..2 * word).zip(&mut buffer[..count]).filter(|(place, _)| *place >= word) {
            let significance = if file.starts_with(b"MM") { 2 * word - 1 - place } else { place - word };
            *byte = (self.directory >> (8 * significance)) as u8;
        }
        Ok(count)
    }
}

impl Seek for StartingAt<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
