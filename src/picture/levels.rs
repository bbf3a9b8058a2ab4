//! What a picture's black and white are in its file's units, and the window through which it is looked at.

use serde::Serialize;

/// The values that span a picture, after DICOM's rescale.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Levels {
    /// The value that is shown as black with no window. It is the greater one in a file whose zero is white.
    pub black: f64,
    pub white: f64,
    /// The first that a DICOM file proposes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<Window>,
}

/// The values that are spread from black to white.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Window {
    pub center: f64,
    pub width: f64,
}

impl Levels {
    pub fn from_zero_to(white: f64) -> Self {
        Self { black: 0.0, white, window: None }
    }

    /// The brightness, through a window, of what lies at a `share` of the way from black to white.
    pub fn through(self, window: Window, share: f64) -> u8 {
        let (span, value) = (self.white - self.black, self.black + share * (self.white - self.black));
        (255.0 * (0.5 + span.signum() * (value - window.center) / window.width)).round() as u8
    }
}
