//! What a PNG file's chunks say beside its pixels. Its decoder reads only those that come before them.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;
use image::metadata::Orientation;

use super::notes;
use crate::picture::Calibration;

/// No more of a compressed text is inflated, and no more texts that may hold an orientation are read.
const MOST_TEXT: u64 = 4 << 20;
const MOST_TEXTS: usize = 8;

fn chunks(file: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    let mut rest = file.get(8..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, after) = rest.split_first_chunk()?;
        let (kind, after) = after.split_first_chunk()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        rest = after.get(4..)?;
        Some((kind, data))
    })
}

pub(super) fn calibration(file: &[u8]) -> Calibration {
    match chunks(file).find(|(kind, _)| *kind == b"pHYs").map(|(_, data)| data.as_chunks().0) {
        Some(&[across, down]) => {
            Calibration::of_dots(u32::from_be_bytes(across).into(), u32::from_be_bytes(down).into())
        }
        _ => Calibration::default(),
    }
}

/// EXIF in any form outranks XMP, as it does in a JPEG.
pub(super) fn noted_orientation(file: &[u8]) -> Option<Orientation> {
    let texts = chunks(file).filter_map(|(kind, data)| {
        let (keyword, rest) = after_zero(data).filter(|_| [b"tEXt", b"zTXt", b"iTXt"].contains(&kind))?;
        Some((reader(keyword)?, kind, rest))
    });
    let found = texts.take(MOST_TEXTS).filter_map(|((rank, read), kind, rest)| Some((rank, read(&text(kind, rest)?)?)));
    let late_exif = chunks(file).find(|(kind, _)| *kind == b"eXIf").and_then(|(_, data)| notes::of_exif(data));
    late_exif.or_else(|| found.min_by_key(|it| it.0).map(|it| it.1))
}

type Reader = fn(&[u8]) -> Option<Orientation>;

/// How the text under a keyword is read, with its rank.
fn reader(keyword: &[u8]) -> Option<(u8, Reader)> {
    Some(match &*keyword.to_ascii_lowercase() {
        b"raw profile type exif" | b"raw profile type app1" => (0, |text| notes::of_exif(&raw_profile(text)?)),
        b"exif:orientation" | b"tiff:orientation" | b"orientation" => {
            (1, |text| notes::of_number(str::from_utf8(text).ok()?))
        }
        b"xml:com.adobe.xmp" => (2, notes::of_xmp),
        b"raw profile type xmp" => (2, |text| notes::of_xmp(&raw_profile(text)?)),
        _ => return None,
    })
}

fn after_zero(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    memchr::memchr(0, bytes).map(|at| (&bytes[..at], &bytes[at + 1..]))
}

/// From what follows a chunk's keyword.
fn text<'a>(kind: &[u8; 4], rest: &'a [u8]) -> Option<Cow<'a, [u8]>> {
    let (is_packed, text) = match (kind, rest) {
        (b"tEXt", _) => (false, rest),
        (b"zTXt", [_, packed @ ..]) => (true, packed),
        // A language and a translated keyword come first.
        (_, [flag, _, rest @ ..]) => (*flag != 0, after_zero(after_zero(rest)?.1)?.1),
        _ => return None,
    };
    if !is_packed {
        return Some(text.into());
    }
    let mut inflated = Vec::new();
    ZlibDecoder::new(text).take(MOST_TEXT).read_to_end(&mut inflated).ok()?;
    Some(inflated.into())
}

/// ImageMagick writes a name, a length, and then lines of hexadecimal digits.
fn raw_profile(text: &[u8]) -> Option<Vec<u8>> {
    let digits = str::from_utf8(text).ok()?.split_ascii_whitespace().skip(2).flat_map(str::chars);
    let digits: Vec<u8> = digits.map_while(|digit| Some(digit.to_digit(16)? as u8)).collect();
    Some(digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect())
}
