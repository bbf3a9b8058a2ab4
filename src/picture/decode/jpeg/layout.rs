//! Walks the segments of a JPEG or JPEG-LS stream, to learn what it holds and whether it is whole.

use crate::picture::PictureError;

pub(super) const BASELINE: u8 = 0xc0;
pub(super) const EXTENDED: u8 = 0xc1;
pub(super) const PROGRESSIVE: u8 = 0xc2;
pub(super) const JPEG_LS: u8 = 0xf7;
pub(super) const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: u8 = 0xd9;
const JFIF: u8 = 0xe0;
const EXIF: u8 = 0xe1;
const ADOBE: u8 = 0xee;

/// A marker and what belongs to it.
pub(super) struct Segment<'a> {
    pub(super) marker: u8,
    pub(super) header: &'a [u8],
    /// The coded samples after a scan's header.
    pub(super) coded: &'a [u8],
}

/// The segments up to and including the end-of-image marker, or as far as the stream goes.
pub(super) fn segments(stream: &[u8]) -> impl Iterator<Item = Segment<'_>> {
    let mut rest = stream.get(2..).unwrap_or_default();
    std::iter::from_fn(move || {
        let at = next_marker(rest)?;
        let (marker, after) = (rest[at + 1], &rest[at + 2..]);
        if marker == END_OF_IMAGE {
            rest = &[];
            return Some(Segment { marker, header: &[], coded: &[] });
        }
        let (segment, after) = after.split_at_checked(u16::from_be_bytes(*after.first_chunk()?).into())?;
        let coded = if marker == START_OF_SCAN { next_marker(after).unwrap_or(after.len()) } else { 0 };
        rest = &after[coded..];
        Some(Segment { marker, header: segment.get(2..)?, coded: &after[..coded] })
    })
}

/// Skips stuffed bytes, fill bytes and restart markers.
fn next_marker(bytes: &[u8]) -> Option<usize> {
    memchr::memchr_iter(0xff, bytes).find(|at| matches!(bytes.get(at + 1), Some(0xc0..=0xcf | 0xd8..=0xfe)))
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Component {
    pub(super) id: u8,
    /// Horizontal sampling in the high four bits, vertical in the low.
    pub(super) sampling: u8,
}

#[derive(Debug, Default)]
pub(crate) struct Layout<'a> {
    pub(crate) size: (u32, u32),
    pub(crate) bits: u32,
    /// The frame's marker, which names the coding process.
    pub(super) process: u8,
    pub(super) components: Vec<Component>,
    pub(super) has_jfif: bool,
    pub(super) adobe_transform: Option<u8>,
    pub(super) exif: Option<&'a [u8]>,
    pub(super) xmp: Option<&'a [u8]>,
    /// JFIF's densities, across and down; 0 without them.
    pub(super) dots: [u16; 2],
    pub(super) scans: usize,
    pub(super) coded_bytes: usize,
    /// Where the last scan's samples end in the stream.
    pub(super) coded_end: usize,
    pub(super) has_end: bool,
}

impl<'a> Layout<'a> {
    pub(crate) fn read(stream: &'a [u8]) -> Result<Self, PictureError> {
        let mut layout = Self::default();
        for Segment { marker, header, coded } in segments(stream) {
            match marker {
                0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | JPEG_LS => layout.read_frame(marker, header)?,
                JFIF if header.starts_with(b"JFIF\0") => {
                    let word = |at: usize| header.get(at..).and_then(<[u8]>::first_chunk).copied();
                    (layout.has_jfif, layout.dots) = (true, [8, 10].map(|at| word(at).map_or(0, u16::from_be_bytes)));
                }
                EXIF if header.starts_with(b"http://ns.adobe.com/xap/1.0/\0") => {
                    layout.xmp = layout.xmp.or(Some(header))
                }
                EXIF => layout.exif = layout.exif.or(header.strip_prefix(b"Exif\0\0")),
                ADOBE if header.starts_with(b"Adobe") => layout.adobe_transform = header.get(11).copied(),
                START_OF_SCAN => {
                    layout.scans += 1;
                    layout.coded_bytes += coded.len();
                    layout.coded_end = coded.as_ptr_range().end.addr() - stream.as_ptr().addr();
                }
                END_OF_IMAGE => layout.has_end = true,
                _ => {}
            }
        }
        match layout.process {
            0 if layout.has_end => Err(PictureError::damaged("JPEG", "it has no frame header")),
            0 => Err(PictureError::cut_short("JPEG")),
            _ => Ok(layout),
        }
    }

    fn read_frame(&mut self, marker: u8, header: &[u8]) -> Result<(), PictureError> {
        // A second frame could make a decoder take memory for a size that was never checked.
        if self.process != 0 {
            return Err(PictureError::unsupported("JPEG", "it has more than one frame header"));
        }
        let &[bits @ 2..=16, y1, y0, x1, x0, count @ (1 | 3 | 4), ref components @ ..] = header else {
            return Err(PictureError::damaged("JPEG", "its frame header is not valid"));
        };
        if components.len() != 3 * usize::from(count) {
            return Err(PictureError::damaged("JPEG", "its frame header has the wrong length"));
        }
        self.process = marker;
        self.bits = bits.into();
        self.size = (u16::from_be_bytes([x1, x0]).into(), u16::from_be_bytes([y1, y0]).into());
        self.components = components.chunks_exact(3).map(|part| Component { id: part[0], sampling: part[1] }).collect();
        Ok(())
    }

    pub(crate) fn channels(&self) -> usize {
        self.components.len()
    }

    /// Whether samples are predicted from their neighbours, as in lossless JPEG and JPEG-LS, and not transformed.
    pub(super) fn is_predictive(&self) -> bool {
        self.process % 4 == 3
    }

    pub(super) fn is_progressive(&self) -> bool {
        self.process % 4 == 2
    }
}
