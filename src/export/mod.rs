//! An answer in the forms that other programs read.

mod canvas;
mod changes;
pub(crate) mod columns;
pub(crate) mod dicom;
pub(crate) mod excel;
mod legend;
mod mask;
mod overlay;
mod pdf;
pub(crate) mod summary;
mod swc;
mod table;

pub(crate) use changes::check_comparison_format;
pub(crate) use overlay::overlay;

use crate::{Answer, Error, Format, Picture};

/// What the forms that name an answer's image, or the answer itself, call it.
#[derive(Default)]
pub(crate) struct Label {
    /// The image's id or path, and the name that it was uploaded with.
    pub image: String,
    pub name: Option<String>,
    /// Without one, a DICOM report is a new instance each time.
    pub stamp: Option<dicom::Stamp>,
    pub study: Study,
}

/// The place of a DICOM image in its archive.
#[derive(Clone, Default)]
pub(crate) struct Study {
    /// Of the study, the series and the instance.
    pub uids: [Option<String>; 3],
    /// As `YYYYMMDD`.
    pub date: Option<String>,
}

impl Study {
    pub fn of(picture: &Picture) -> Self {
        let Some(source) = &picture.dicom else { return Self::default() };
        let it = source.identity.clone();
        Self { uids: [it.study_uid, it.series_uid, it.instance_uid], date: source.visit().study_date }
    }
}

impl Label {
    pub fn of(image: impl Into<String>) -> Self {
        Self { image: image.into(), ..Self::default() }
    }

    pub fn on(self, picture: &Picture) -> Self {
        Self { study: Study::of(picture), ..self }
    }
}

/// Writes an answer in a format. `picture` is the one that it was tracked on.
pub fn render(answer: &Answer, format: Format, picture: &Picture) -> Result<Vec<u8>, Error> {
    let uid = picture.dicom().and_then(|dicom| dicom.instance_uid.as_deref());
    render_labelled(answer, format, Some(picture), &Label::of(uid.unwrap_or_default()).on(picture))
}

/// The same, where only the pictures and a DICOM report need the picture.
pub(crate) fn render_labelled(
    answer: &Answer,
    format: Format,
    picture: Option<&Picture>,
    label: &Label,
) -> Result<Vec<u8>, Error> {
    let picture = || picture.ok_or_else(|| Error::internal(format!("{format} was written without its picture")));
    match format {
        Format::Summary => Ok([summary::header()?, summary::rows(label, Ok(&answer.digest()))?].concat()),
        Format::Geojson => serde_json::to_vec(answer).map_err(Error::internal),
        Format::Csv => table::table(answer),
        Format::Swc => Ok(swc::swc(answer).into_bytes()),
        Format::Png | Format::Mask => {
            let draw = if format == Format::Png { overlay } else { mask::mask };
            let made_by = Some(answer.provenance().sentence());
            draw(answer, picture()?)?.png(None, made_by).map_err(Error::internal)
        }
        Format::Pdf => pdf::pdf(answer, picture()?, label),
        Format::DicomSr => dicom::report(answer, picture()?, label.stamp.as_ref().unwrap_or(&dicom::Stamp::unique())),
    }
}
