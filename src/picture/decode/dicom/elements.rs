//! Walks the elements of a DICOM data set without copying them.
//!
//! `dicom-object` takes memory for whatever length an element declares and recurses into sequences without a bound,
//! and either ends the process. This reader only ever borrows from the file, and counts its depth.

use std::ops::Range;

use dicom_core::{Tag, VR};

/// Real objects nest a dozen sequences at most.
pub(super) const MAX_DEPTH: usize = 64;
pub(super) const ITEM: Tag = Tag(0xfffe, 0xe000);
const END_OF_ITEM: Tag = Tag(0xfffe, 0xe00d);
pub(super) const END_OF_SEQUENCE: Tag = Tag(0xfffe, 0xe0dd);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    CutShort,
    TooDeep,
    Malformed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Encoding {
    pub(super) explicit: bool,
    pub(super) big_endian: bool,
}

impl Encoding {
    pub(super) const IMPLICIT: Self = Self { explicit: false, big_endian: false };

    /// Judged by the first element, because many files misstate their transfer syntax or have none.
    pub(super) fn of(data_set: &[u8]) -> Self {
        match *data_set {
            [group_high, group_low, _, _, a, b, ..] if VR::from_binary([a, b]).is_some() => {
                Self { explicit: true, big_endian: group_high == 0 && group_low != 0 }
            }
            _ => Self::IMPLICIT,
        }
    }

    pub(super) fn u16(self, bytes: [u8; 2]) -> u16 {
        if self.big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
    }

    fn u32(self, bytes: [u8; 4]) -> u32 {
        if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) tag: Tag,
    pub(super) vr: Option<VR>,
    /// `None` where a delimiter ends the value.
    pub(super) length: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) at: usize,
    pub(super) encoding: Encoding,
}

impl Reader<'_> {
    pub(super) fn is_at_end(&self) -> bool {
        self.at >= self.bytes.len()
    }

    pub(super) fn skip(&mut self, length: usize) -> Result<Range<usize>, Fault> {
        let end = self.at.checked_add(length).filter(|&end| end <= self.bytes.len()).ok_or(Fault::CutShort)?;
        Ok(std::mem::replace(&mut self.at, end)..end)
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        self.bytes[self.skip(N)?].try_into().map_err(|_| Fault::CutShort)
    }

    pub(super) fn header(&mut self) -> Result<Header, Fault> {
        let encoding = self.encoding;
        let tag = Tag(encoding.u16(self.take()?), encoding.u16(self.take()?));
        let next: [u8; 4] = self.take()?;
        // Some writers slip into implicit VR inside a sequence.
        let vr = VR::from_binary([next[0], next[1]]).filter(|_| encoding.explicit && tag.group() != ITEM.group());
        let length = match vr {
            None => encoding.u32(next),
            Some(VR::OB | VR::OD | VR::OF | VR::OL | VR::OV | VR::OW | VR::SQ | VR::SV) => encoding.u32(self.take()?),
            Some(VR::UC | VR::UN | VR::UR | VR::UT | VR::UV) => encoding.u32(self.take()?),
            Some(_) => encoding.u16([next[2], next[3]]).into(),
        };
        Ok(Header { tag, vr, length: (length != u32::MAX).then_some(length as usize) })
    }

    /// Steps over the value that follows a header, within `depth` sequences, and gives its place.
    pub(super) fn value(&mut self, header: Header, depth: usize) -> Result<Range<usize>, Fault> {
        let encoding = if header.vr == Some(VR::UN) { Encoding::IMPLICIT } else { self.encoding };
        let mut inside = Self { encoding, ..*self };
        let Some(length) = header.length else {
            inside.items(depth + 1, true)?;
            return self.skip(inside.at - self.at);
        };
        let place = self.skip(length)?;
        inside.bytes = &self.bytes[..place.end];
        let is_sequence = header.vr == Some(VR::SQ) || self.bytes[place.clone()].starts_with(b"\xfe\xff\x00\xe0");
        // The length says where to go on, so other faults inside, which private elements often have, do no harm.
        match is_sequence && inside.items(depth + 1, false) == Err(Fault::TooDeep) {
            true => Err(Fault::TooDeep),
            false => Ok(place),
        }
    }

    /// Steps over the next item of a sequence, and gives the place of its elements.
    pub(super) fn item(&mut self) -> Option<Range<usize>> {
        let (header, start) = (self.header().ok().filter(|header| header.tag == ITEM)?, self.at);
        match header.length {
            Some(length) => self.skip(length).ok(),
            None => self.elements(0, true).ok().map(|()| start..self.at),
        }
    }

    fn items(&mut self, depth: usize, delimited: bool) -> Result<(), Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault::TooDeep);
        }
        while delimited || !self.is_at_end() {
            match self.header()? {
                Header { tag: END_OF_SEQUENCE, .. } => break,
                Header { tag: ITEM, length: None, .. } => self.elements(depth, true)?,
                Header { tag: ITEM, length: Some(length), .. } => {
                    let place = self.skip(length)?;
                    let mut inside = Self { bytes: &self.bytes[..place.end], at: place.start, ..*self };
                    if inside.elements(depth, false) == Err(Fault::TooDeep) {
                        return Err(Fault::TooDeep);
                    }
                }
                _ => return Err(Fault::Malformed),
            }
        }
        Ok(())
    }

    fn elements(&mut self, depth: usize, delimited: bool) -> Result<(), Fault> {
        while delimited || !self.is_at_end() {
            match self.header()? {
                Header { tag: END_OF_ITEM, .. } => break,
                header => self.value(header, depth)?,
            };
        }
        Ok(())
    }
}
