//! The attributes of a DICOM file, up to its pixels.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use flate2::bufread::DeflateDecoder;

use super::NAME;
use super::elements::{Encoding, Fault, Header, MAX_DEPTH, Reader};
use crate::picture::PictureError;

/// How much of a deflated file is inflated in search of its pixels: first what nearly always does, then the limit.
const INFLATED_HEADS: [u64; 2] = [64 << 10, 16 << 20];
/// The standard defines about 5000 attributes.
const MAX_ATTRIBUTES: usize = 65536;

/// The attributes at one level of a data set. Deliberately not `Debug`: it holds the patient's name.
pub(super) struct DataSet<'a> {
    bytes: Cow<'a, [u8]>,
    pub(super) encoding: Encoding,
    places: BTreeMap<Tag, Range<usize>>,
    /// The header of the pixels, and where their value starts.
    pub(super) pixels: Option<(Header, usize)>,
}

pub(super) struct File<'a> {
    pub(super) meta: DataSet<'a>,
    pub(super) attributes: DataSet<'a>,
    /// All that follows the meta group, as it is stored.
    pub(super) body: &'a [u8],
    pub(super) is_deflated: bool,
}

impl<'a> File<'a> {
    pub(super) fn read(file: &'a [u8]) -> Result<Self, PictureError> {
        let start = match file.get(128..132) {
            Some(b"DICM") => &file[132..],
            _ => file.strip_prefix(b"DICM").unwrap_or(file),
        };
        let (meta, length) = DataSet::read(start.into(), Encoding::of(start), |next| next.starts_with(&[2, 0]))?;
        let body = &start[length..];
        let is_deflated = meta.uid(tags::TRANSFER_SYNTAX_UID) == Some(uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN);
        let attributes = if is_deflated { inflate_head(body)? } else { DataSet::read_all(body.into())? };
        Ok(Self { meta, attributes, body, is_deflated })
    }
}

/// Whether a UID is safe in a URL, a log or XML. Letters are let through, since some anonymisers write them.
pub(crate) fn is_uid(text: &str) -> bool {
    (1..=64).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
}

fn inflate_head(body: &[u8]) -> Result<DataSet<'static>, PictureError> {
    for limit in INFLATED_HEADS {
        let mut head = Vec::new();
        DeflateDecoder::new(body).take(limit).read_to_end(&mut head).map_err(inflate_error)?;
        let is_all = (head.len() as u64) < limit;
        match DataSet::read_all(head.into()) {
            Ok(attributes) if is_all || attributes.pixels.is_some() => return Ok(attributes),
            Err(fault) if is_all || fault != Fault::CutShort => return Err(fault.into()),
            _ => {}
        }
    }
    let limit = INFLATED_HEADS[1] >> 20;
    Err(PictureError::TooLarge(format!("the DICOM file's attributes inflate to more than the limit of {limit} MiB")))
}

pub(super) fn inflate_error(_: std::io::Error) -> PictureError {
    PictureError::damaged(NAME, "its deflated data is cut short or corrupt")
}

impl<'a> DataSet<'a> {
    fn read_all(bytes: Cow<'a, [u8]>) -> Result<Self, Fault> {
        let encoding = Encoding::of(&bytes);
        Ok(Self::read(bytes, encoding, |_| true)?.0)
    }

    /// Reads elements while `goes_on` likes the bytes that come next, and says how far that was.
    fn read(bytes: Cow<'a, [u8]>, encoding: Encoding, goes_on: fn(&[u8]) -> bool) -> Result<(Self, usize), Fault> {
        let mut reader = Reader { bytes: &bytes, at: 0, encoding };
        let (mut places, mut pixels) = (BTreeMap::new(), None);
        for count in 0.. {
            if reader.is_at_end() || !goes_on(&bytes[reader.at..]) {
                break;
            }
            let header = reader.header()?;
            if [tags::PIXEL_DATA, tags::FLOAT_PIXEL_DATA, tags::DOUBLE_FLOAT_PIXEL_DATA].contains(&header.tag) {
                pixels = Some((header, reader.at));
                break;
            }
            if count == MAX_ATTRIBUTES {
                return Err(Fault::Malformed);
            }
            places.insert(header.tag, reader.value(header, 0)?);
        }
        let length = reader.at;
        Ok((Self { bytes, encoding, places, pixels }, length))
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (Tag, &[u8])> {
        self.places.iter().map(|(tag, place)| (*tag, &self.bytes[place.clone()]))
    }

    pub(super) fn raw(&self, tag: Tag) -> Option<&[u8]> {
        self.places.get(&tag).map(|place| &self.bytes[place.clone()])
    }

    /// A value in plain ASCII without its padding, unless it is empty.
    pub(super) fn text(&self, tag: Tag) -> Option<&str> {
        Some(str::from_utf8(self.raw(tag)?).ok()?.trim_matches([' ', '\0'])).filter(|text| !text.is_empty())
    }

    pub(super) fn uid(&self, tag: Tag) -> Option<&str> {
        self.text(tag).filter(|uid| is_uid(uid))
    }

    /// The values of an attribute of 16-bit words.
    pub(super) fn words(&self, tag: Tag) -> impl Iterator<Item = u16> {
        self.raw(tag).unwrap_or_default().as_chunks().0.iter().map(|word| self.encoding.u16(*word))
    }

    pub(super) fn word(&self, tag: Tag) -> Option<u16> {
        self.words(tag).next()
    }

    /// The first item of a sequence.
    pub(super) fn item(&self, tag: Tag) -> Option<DataSet<'_>> {
        self.nth_item(tag, 0)
    }

    pub(super) fn nth_item(&self, tag: Tag, index: u32) -> Option<DataSet<'_>> {
        let mut reader = Reader { bytes: self.raw(tag)?, at: 0, encoding: self.encoding };
        for _ in 0..index {
            reader.item()?;
        }
        let item = &reader.bytes[reader.item()?];
        let before_delimiter = |next: &[u8]| !next.starts_with(b"\xfe\xff") && !next.starts_with(b"\xff\xfe");
        Some(DataSet::read(item.into(), self.encoding, before_delimiter).ok()?.0)
    }
}

impl From<Fault> for PictureError {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::CutShort => Self::cut_short(NAME),
            Fault::TooDeep => Self::Invalid(format!("the DICOM file nests sequences more than {MAX_DEPTH} deep")),
            Fault::Malformed => Self::damaged(NAME, "its elements are out of order"),
        }
    }
}
