//! Vessels as plain data, their edits and their measurements. Nothing here needs a picture, a cost map or the solver.

mod crossings;
mod dimension;
#[cfg(feature = "server")]
mod edits;
mod forest;
mod graph;
#[cfg(feature = "server")]
mod joining;
mod line;
mod narrowings;
mod nearby;
mod pieces;
pub(crate) mod quantities;
mod tortuosity;
mod totals;
#[cfg(feature = "server")]
mod undoing;

pub(crate) use crossings::crossings;
pub(crate) use dimension::box_dimension;
#[cfg(feature = "server")]
pub(crate) use edits::{Editor, Numbering, Part};
pub(crate) use forest::{Forest, Stretch, Vertex};
#[cfg(feature = "server")]
pub(crate) use graph::Bridge;
pub(crate) use graph::{Graph, Segment};
pub(crate) use line::{Kind, Line, Status, Verdict};
pub(crate) use narrowings::Narrowing;
pub(crate) use nearby::Nearby;
pub(crate) use pieces::{PIECE, Pieces};
pub(crate) use quantities::Stenosis;
pub(crate) use tortuosity::{Course, GRISAN};
pub(crate) use totals::{TreeTotals, total_of};
#[cfg(feature = "server")]
pub(crate) use undoing::taken_back;
