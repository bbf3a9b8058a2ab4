//! What a subject knows beside its lines, behind one interface. Only `analysis/subjects.rs` lists the subjects.
//!
//! A [`Specialist`] traces a picture, and gives a graph and [`Findings`]. Those are plain data, which edits change.
//! Measured together they give a [`Sheet`] for each part of the picture, such as an eye, and views draw on sheets.

mod findings;
mod plain;
mod sheet;

pub(crate) use findings::Findings;
pub(crate) use plain::{Ground, Plain};
pub(crate) use sheet::{Figure, Ink, Key, Mark, Note, Sheet, Side};

use crate::Error;
use crate::geometry::GridPoint;
use crate::nets::Weights;
use crate::picture::{Picture, Spacing};
use crate::quantity::{Code, Quantity};
use crate::tracking::{Inspector, Tracker};
use crate::vessels::{Graph, Kind, Line};
use crate::warning::Warning;

/// A picture that is to be traced whole.
pub(crate) struct Sitting<'a> {
    pub picture: &'a Picture,
    pub tracker: &'a Tracker<'a>,
    /// The middle of each field of view, in reading order.
    pub centres: Vec<GridPoint>,
    /// The working scale, as a multiple of the subject's own.
    pub zoom: f32,
    /// Whether the picture seems to hold nothing, and the request did not insist.
    pub is_bare: bool,
}

/// The knowledge of one subject. The defaults are those of lines with no anatomy.
pub(crate) trait Specialist: Sync {
    fn trace(&self, sitting: &Sitting) -> Result<(Graph, Box<dyn Findings>), Error>;

    /// The inverse of [`Findings::stored`].
    #[cfg(feature = "server")]
    fn restore(&self, stored: serde_json::Value) -> Option<Box<dyn Findings>>;

    /// The network that tells its kinds of vessel apart, if it has kinds.
    fn kinds(&self) -> Option<Weights> {
        None
    }

    /// The networks that [`Specialist::trace`] runs itself.
    fn networks(&self) -> &'static [Weights] {
        &[]
    }

    /// Adds what it knows of a single track.
    fn judge(&self, _line: &mut Line, _inspector: &Inspector) {}

    /// The millimetres that a picture of it can be across, with a word for it.
    fn breadth(&self) -> Option<(&'static str, std::ops::Range<f64>)> {
        None
    }

    /// What one of its sheets is of, and the quantities on it.
    fn quantities(&self) -> Option<(&'static str, Vec<&'static Quantity>)> {
        None
    }

    /// The quantities that its findings give of a whole picture.
    fn picture_quantities(&self) -> Vec<&'static Quantity> {
        Vec::new()
    }

    /// Every column that its sheets can fill in a table.
    fn columns(&self) -> Vec<String> {
        Vec::new()
    }

    /// Where in the body a line of this kind lies, or with `None` a sheet.
    fn site(&self, _kind: Option<Kind>) -> Option<Code> {
        None
    }

    /// A warning if a spacing cannot be right for a field of view that is `extent` pixels across.
    fn doubt(&self, spacing: Spacing, extent: f64) -> Option<Warning> {
        let ((word, breadth), across) = (self.breadth()?, spacing.x * extent);
        let cause = if breadth.contains(&(across / 1000.0)) { "; it may have been given in micrometres" } else { "" };
        let detail =
            format!("The pixel spacing makes this {word} {across:.1} mm wide. A spacing is in millimetres{cause}");
        (!breadth.contains(&across)).then(|| Warning::new(IMPLAUSIBLE_SPACING, detail))
    }
}

/// The code of the warning of [`Specialist::doubt`].
pub(crate) const IMPLAUSIBLE_SPACING: &str = "implausible-spacing";
