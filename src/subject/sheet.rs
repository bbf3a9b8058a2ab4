//! What an answer says of one part of a picture, in the terms that its views need.

use std::any::Any;

use serde::{Deserialize, Serialize};

use crate::quantity::{Code, Measurements};

/// It only gives out what it holds, so a stored one shows the same numbers for ever. Places are in image pixels.
pub(crate) trait Sheet: Any + Send {
    /// What it is of, such as `eye`.
    fn of(&self) -> &'static str;

    fn measurements(&self) -> &Measurements;

    fn side(&self) -> Option<Side>;

    /// Its cells in a table beside its measurements, by column. A cell that it lacks is left out.
    fn cells(&self) -> Vec<(String, serde_json::Value)>;

    /// What is drawn under the lines.
    fn marks(&self) -> Vec<Mark>;

    /// The numbers of the segments that are drawn bold.
    fn bold_segments(&self) -> &[usize];

    /// What a legend says of its marks and its bold segments.
    fn keys(&self) -> Vec<Key>;

    /// What a report says after its measurements.
    fn notes(&self) -> Vec<Note>;

    /// A sentence that a person should read beside its numbers.
    fn caveat(&self) -> Option<&'static str>;
}

/// The patient's left or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    /// From DICOM's laterality.
    pub fn of_letter(letter: char) -> Option<Self> {
        match letter {
            'L' => Some(Self::Left),
            'R' => Some(Self::Right),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Point([f64; 2]),
    /// Its centre and its radius.
    Circle([f64; 2], f64),
}

/// What a stroke stands for, which decides its look.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ink {
    Landmark,
    Zone,
    OuterZone,
    Bold,
}

pub(crate) struct Mark(pub Figure, pub Ink);

/// A word in capitals, beside a sample of an ink.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Key(pub &'static str, pub Ink);

pub(crate) enum Note {
    /// A distance in pixels, and the named figure that it was taken from.
    Distance(Code, f64, (Code, Figure)),
    Text(Code, String),
}
