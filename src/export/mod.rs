//! An answer in the forms that other programs read.

pub(crate) mod dicom;
mod legend;
mod overlay;
pub(crate) mod summary;
mod swc;
mod table;

pub(crate) use overlay::overlay;

use crate::{Answer, Error, Format, Picture};

/// Writes an answer in a format. `picture` is the one that it was tracked on.
pub fn render(answer: &Answer, format: Format, picture: &Picture) -> Result<Vec<u8>, Error> {
    let name = picture.dicom().and_then(|dicom| dicom.instance_uid.as_deref());
    render_named(answer, format, picture, name.unwrap_or_default())
}

/// The same, with what a summary calls the image.
pub(crate) fn render_named(answer: &Answer, format: Format, picture: &Picture, name: &str) -> Result<Vec<u8>, Error> {
    match format {
        Format::Summary => Ok([summary::header()?, summary::rows(name, Ok(answer))?].concat()),
        Format::Geojson => serde_json::to_vec(answer).map_err(Error::internal),
        Format::Csv => table::table(answer).map_err(Error::internal),
        Format::Swc => Ok(swc::swc(answer).into_bytes()),
        Format::Png => overlay(answer, picture)?.preview_png(None).map_err(Error::internal),
        Format::DicomSr => dicom::report(answer, picture, &dicom::Stamp::unique()),
    }
}
