//! An answer in brief. It is stored with each revision, so every later release must read it.

use serde::{Deserialize, Serialize};

use super::subjects::{self, Eye};
use super::{Answer, Provenance, Signature};
use crate::options::Subject;
use crate::quantity::Measurements;
use crate::subject::Sheet;
use crate::vessels::Stenosis;
use crate::warning::Warning;

/// The numbers of an answer without its lines, which is all that a list or a summary shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Digest {
    pub revision: u32,
    /// Whether it has been edited.
    pub corrected: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verified: Option<Signature>,
    pub subject: Subject,
    pub(super) eyes: Vec<Eye>,
    /// Of a picture that is no retina.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "server", schema(value_type = Option<subjects::PictureMeasurements>))]
    pub measurements: Option<Measurements>,
    /// The worst of such a picture.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub narrowing: Option<Stenosis>,
    pub warnings: Vec<Warning>,
    pub provenance: Provenance,
}

impl Digest {
    pub fn sheets(&self) -> Vec<&dyn Sheet> {
        subjects::as_sheets(&self.eyes)
    }

    /// Reads one that any release stored.
    #[cfg(feature = "server")]
    pub fn load(text: &str) -> Option<Self> {
        let mut stored: serde_json::Map<_, _> = serde_json::from_str(text).ok()?;
        if !stored.contains_key("provenance") {
            let subject = Subject::deserialize(stored.get("subject")?).ok();
            stored.insert("provenance".into(), serde_json::json!(subjects::unstated_provenance(subject, true)));
        }
        serde_json::from_value(stored.into()).ok()
    }
}

impl Answer {
    pub(crate) fn digest(&self) -> Digest {
        let of_trees = self.features.iter().map(|it| &it.properties).filter(|it| it.track.is_none());
        let narrowings = of_trees.flat_map(|it| it.narrowings.iter().flatten());
        Digest {
            revision: self.revision.unwrap_or_default(),
            corrected: self.is_corrected(),
            verified: self.verified.clone(),
            subject: self.parameters.subject.unwrap_or(Subject::Auto),
            eyes: self.eyes.clone().unwrap_or_default(),
            measurements: self.measurements.clone(),
            narrowing: self.measurements.as_ref().and(Stenosis::worst(narrowings)).cloned(),
            warnings: self.warnings.clone(),
            provenance: self.provenance(),
        }
    }
}
