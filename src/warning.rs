//! What an answer says about its own limits.

use serde::{Deserialize, Serialize};

pub(crate) const UNUSABLE_SPACING: &str = "unusable-spacing";

/// A reason to doubt an answer, or why a part of it is missing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Warning {
    /// A fixed word for programs. Later releases may add more.
    pub code: String,
    /// A sentence for people.
    pub detail: String,
    /// With several eyes, the index of the one that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub eye: Option<usize>,
}

impl Warning {
    pub fn new(code: &str, detail: impl Into<String>) -> Self {
        Self { code: code.into(), detail: detail.into(), eye: None }
    }

    /// Of a picture whose patient was taken out of its attributes alone.
    pub fn burnt_in_text() -> Self {
        Self::new("burnt-in-text", "The picture seems to have text in its pixels, which may still name the patient")
    }

    pub fn unusable_spacing() -> Self {
        let detail = "The file's pixel spacing makes no sense, so there are no millimetres; give pixel_spacing_mm";
        Self::new(UNUSABLE_SPACING, detail)
    }

    /// As a line for people, with its code.
    pub fn sentence(&self) -> String {
        let eye = self.eye.map(|eye| format!(", eye {eye}")).unwrap_or_default();
        format!("{} ({}{eye})", self.detail, self.code)
    }
}
