//! What an image is searched by. Deliberately not `Debug` with its values: they name a patient.

use std::fmt;

use dicom_dictionary_std::tags;

#[cfg(feature = "server")]
use super::data_set::File;
use super::identity::DicomSource;

/// Each is `None` where the attribute is missing or empty.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Visit {
    pub patient_id: Option<String>,
    pub accession_number: Option<String>,
    /// As `YYYYMMDD`.
    pub study_date: Option<String>,
}

impl Visit {
    /// Empty for a file that is no DICOM, or cannot be read.
    #[cfg(feature = "server")]
    pub fn read(file: &[u8]) -> Self {
        File::read(file).map(|file| DicomSource::new(&file, None).visit()).unwrap_or_default()
    }
}

impl DicomSource {
    pub(crate) fn visit(&self) -> Visit {
        let text = |tag| Some(self.text(tag)).filter(|text| !text.is_empty());
        // Older files part a date with points.
        let date = text(tags::STUDY_DATE).map(|date| date.replace(['.', '-'], ""));
        Visit {
            patient_id: text(tags::PATIENT_ID),
            accession_number: text(tags::ACCESSION_NUMBER),
            study_date: date.filter(|date| date.len() == 8 && date.bytes().all(|digit| digit.is_ascii_digit())),
        }
    }
}

impl fmt::Debug for Visit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Visit").finish_non_exhaustive()
    }
}
