//! The parameters that narrow a list of images, or the table of them.

use dicom_core::chrono::NaiveDate;

use super::{params::parameters, values::Value};
use crate::{service::Search, store::Uids};

parameters! {
    SearchQuery {
        /// Only this DICOM study
        study_uid: String,
        /// Only this DICOM series
        series_uid: String,
        /// Only this DICOM instance
        instance_uid: String,
        /// Only this patient, by the whole Patient ID
        patient_id: String,
        /// Only the patient of the image with this id. If that has no Patient ID, nothing matches
        same_patient_as: String,
        /// Only the studies with this Accession Number
        accession_number: String,
        /// Only the studies of a day, as 20240229, or of a range such as 20240101-20240630, which may lack an end
        study_date: Days,
    }
}

impl From<SearchQuery> for Search {
    fn from(query: SearchQuery) -> Self {
        let trimmed = |text: Option<String>| text.map(|text| text.trim().to_owned());
        Self {
            uids: Uids { study: query.study_uid, series: query.series_uid, instance: query.instance_uid },
            patient_id: trimmed(query.patient_id),
            same_patient_as: query.same_patient_as,
            accession_number: trimmed(query.accession_number),
            dates: query.study_date.map(|days| days.0).unwrap_or_default(),
        }
    }
}

/// The first and the last, as `YYYYMMDD`.
pub(super) struct Days([Option<String>; 2]);

impl Value for Days {
    fn parse(text: &str) -> Option<Self> {
        let day = |text: &str| {
            let form = [(8, "%Y%m%d"), (10, "%Y-%m-%d")].into_iter().find(|form| form.0 == text.len())?;
            NaiveDate::parse_from_str(text, form.1).ok().map(|date| date.format("%Y%m%d").to_string())
        };
        let (text, end) = (text.trim(), |text: &str| if text.is_empty() { Some(None) } else { day(text).map(Some) });
        let mut ranges =
            text.match_indices(['-', '/']).filter_map(|(at, _)| Some([end(&text[..at])?, end(&text[at + 1..])?]));
        let ends = day(text).map(|day| [Some(day.clone()), Some(day)]).or_else(|| ranges.next())?;
        let is_in_order = ends[0].as_ref().zip(ends[1].as_ref()).is_none_or(|(first, last)| first <= last);
        (is_in_order && ends != [None, None]).then_some(Self(ends))
    }

    fn allowed() -> String {
        "a day as 20240229 or 2024-02-29, or a range from an earlier to a later one, such as 20240101-20240630 or 20240101-".into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_a_day_or_a_range_as_in_dicom() {
        let read = |text| Days::parse(text).map(|days| days.0.map(Option::unwrap_or_default).join(" "));
        for (text, ends) in [
            ("20240229", "20240229 20240229"),
            ("2024-02-29", "20240229 20240229"),
            ("20240101-", "20240101 "),
            ("-20240101", " 20240101"),
            ("2024-01-01-2024-06-30", "20240101 20240630"),
        ] {
            assert_eq!(read(text).as_deref(), Some(ends));
        }
        assert_eq!(["", "-", "20230229", "2024", "20240630-20240101", "2024011"].map(read), [const { None }; 6]);
    }
}
