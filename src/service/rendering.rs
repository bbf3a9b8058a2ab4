//! What writing an answer in a format needs: its label, its memory, and a picture that suits it.

use std::time::{Duration, SystemTime};

use super::error::{Result, ServiceError};
use crate::{
    Format,
    export::{Label, Study, dicom::Stamp},
    store::{ImageFacts, Job, Revision},
};

/// The 8-bit picture, its shrunk copy and the PNG.
const DRAWING_BYTES_PER_PIXEL: usize = 12;

/// Refuses a format before the work is done that it could not show.
pub(super) fn check_format(ImageFacts { format: file_format, .. }: &ImageFacts, format: Format) -> Result<()> {
    if format == Format::DicomSr && file_format != "dicom" {
        return Err(ServiceError::Invalid(format!(
            "format is \"dicom-sr\", which needs a DICOM image, and this one is {file_format}; allowed are geojson, csv, swc, png, mask, pdf and summary"
        )));
    }
    Ok(())
}

/// The memory that rendering takes beside the answer.
pub(super) fn drawing_bytes(facts: &ImageFacts, format: Format) -> usize {
    if matches!(format, Format::Png | Format::Mask | Format::Pdf) {
        facts.width * facts.height * DRAWING_BYTES_PER_PIXEL
    } else {
        0
    }
}

pub(super) fn label(id: &str, facts: &ImageFacts, stamp: Option<Stamp>) -> Label {
    let (uids, date) = (facts.uids.clone(), facts.visit.study_date.clone());
    let study = Study { uids: [uids.study, uids.series, uids.instance], date };
    Label { image: id.into(), name: facts.name.clone(), stamp, study }
}

/// A job's objects have the same UIDs and times on every replica, at every attempt.
pub(super) fn stamp_of_job(job: &Job) -> Stamp {
    stamp(job.id.clone(), job.finished_at.unwrap_or(job.created_at))
}

/// A revision's report is the same instance whenever it is asked for.
pub(super) fn stamp_of_revision(revision: &Revision) -> Stamp {
    stamp(revision.tag(), revision.created_at)
}

fn stamp(name: String, micros: i64) -> Stamp {
    Stamp { name, time: SystemTime::UNIX_EPOCH + Duration::from_micros(micros.max(0) as u64) }
}
