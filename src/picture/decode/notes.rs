//! An orientation in the metadata that programs put beside a picture.

use image::metadata::Orientation;

use super::xml;

/// EXIF's number for it, as text.
pub(super) fn of_number(text: &str) -> Option<Orientation> {
    Orientation::from_exif(text.trim().parse().ok()?)
}

/// From EXIF data, with or without the mark that it has in a JPEG.
pub(super) fn of_exif(data: &[u8]) -> Option<Orientation> {
    Orientation::from_exif_chunk(data.strip_prefix(b"Exif\0\0").unwrap_or(data))
}

/// XMP has it as an attribute or as an element.
pub(super) fn of_xmp(packet: &[u8]) -> Option<Orientation> {
    const PROPERTY: &str = "tiff:Orientation";
    let text = String::from_utf8_lossy(packet);
    xml::tags(&text).find_map(|tag| match xml::name(tag) {
        PROPERTY => of_number(tag.split_once('>')?.1),
        _ => of_number(xml::attribute(tag, PROPERTY)?),
    })
}
