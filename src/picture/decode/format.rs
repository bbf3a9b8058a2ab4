//! Tells a file's format from its first bytes.

use super::PictureError;
use super::dicom;

/// The format of the file that a picture came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum FileFormat {
    Png,
    Jpeg,
    Tiff,
    Bmp,
    Webp,
    Gif,
    Pnm,
    Jpeg2000,
    Dicom,
}

const JP2_SIGNATURE: &[u8] = b"\0\0\0\x0cjP  ";

impl FileFormat {
    /// The name in lower case, as the API gives it.
    pub fn as_str(self) -> &'static str {
        self.names().0
    }

    /// The name as it is written in a sentence.
    pub(crate) fn title(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Png => ("png", "PNG"),
            Self::Jpeg => ("jpeg", "JPEG"),
            Self::Tiff => ("tiff", "TIFF"),
            Self::Bmp => ("bmp", "BMP"),
            Self::Webp => ("webp", "WebP"),
            Self::Gif => ("gif", "GIF"),
            Self::Pnm => ("pnm", "PNM"),
            Self::Jpeg2000 => ("jpeg2000", "JPEG 2000"),
            Self::Dicom => ("dicom", "DICOM"),
        }
    }

    pub(crate) fn sniff(file: &[u8]) -> Result<Self, PictureError> {
        match Self::sniff_signature(file) {
            // A DICOM preamble may hold anything, and is often a TIFF header.
            _ if dicom::has_magic(file) => Ok(Self::Dicom),
            Some(format) => Ok(format),
            None if dicom::starts_like_a_data_set(file) => Ok(Self::Dicom),
            None => Err(PictureError::NotAnImage(format!(
                "{}; send PNG, JPEG, TIFF, BMP, WebP, GIF, PNM, JPEG 2000 or DICOM",
                describe_other(file)
            ))),
        }
    }

    /// The format whose signature the bytes start with.
    pub(crate) fn sniff_signature(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, _, 0, 0, 0, ..] => Self::Bmp,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::Webp,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [b'P', b'1'..=b'7', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => Self::Pnm,
            [0xff, 0x4f, 0xff, 0x51, ..] => Self::Jpeg2000,
            _ if bytes.starts_with(JP2_SIGNATURE) => Self::Jpeg2000,
            _ => return None,
        })
    }
}

const RAW: &str = "the file holds a camera's raw data, which is not read: develop it, and export TIFF or PNG";

/// Phones' pictures, videos and some raw data share one container, and differ in the brands that it lists.
fn describe_media(brands: &[u8]) -> &'static str {
    let lists = |wanted: &[&[u8; 4]]| brands.as_chunks().0.iter().any(|brand| wanted.contains(&brand));
    if lists(&[b"avif", b"avis"]) {
        "the file is AVIF, which is not read: convert it, as with `avifdec eye.avif eye.png`"
    } else if lists(&[b"heic", b"heix", b"hevc", b"mif1", b"msf1"]) {
        "the file is HEIC, which is not read: export it as JPEG, or convert it with `heif-convert eye.heic eye.png` \
         or on a Mac with `sips -s format png eye.heic --out eye.png`"
    } else if lists(&[b"crx "]) {
        RAW
    } else {
        "the file is a video, which is not read: save one frame of it as PNG"
    }
}

/// Names the files that people send by mistake, so that the refusal tells them what to do.
fn describe_other(file: &[u8]) -> &'static str {
    let text = file.strip_prefix(b"\xef\xbb\xbf").unwrap_or(file).trim_ascii_start();
    match (file, text) {
        ([], _) => "the file is empty",
        ([b'%', b'P', b'D', b'F', ..], _) => "the file is a PDF document, not an image",
        ([b'P', b'K', 3, 4, ..], _) => "the file is a ZIP archive or an office document, not an image",
        ([0x1f, 0x8b, ..], _) => "the file is compressed with gzip and must be unpacked first",
        ([_, _, _, _, b'f', b't', b'y', b'p', brands @ ..], _) => describe_media(&brands[..brands.len().min(32)]),
        ([0xff, 0x0a, ..] | [0, 0, 0, 12, b'J', b'X', b'L', ..], _) => {
            "the file is JPEG XL, which is not read: convert it, as with `djxl eye.jxl eye.png`"
        }
        ([b'I', b'I', b'R', b'O' | b'S', ..] | [b'M', b'M', b'O', b'R', ..] | [b'I', b'I', b'U', 0, ..], _) => RAW,
        _ if file.starts_with(b"FUJIFILMCCD-RAW") => RAW,
        (_, [b'<', ..]) => "the file is HTML, SVG or XML, not an image made of pixels",
        (_, [b'{' | b'[', ..]) => "the file is JSON, not an image",
        (_, [b'd', b'a', b't', b'a', b':', ..]) => "the file is a data URL and must be decoded from base64 first",
        _ => "the file is not an image in a known format",
    }
}
