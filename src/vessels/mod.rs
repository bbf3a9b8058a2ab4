//! Vessels as plain data, and their measurements. Nothing here needs a picture, a cost map or the solver.

mod crossings;
mod forest;
mod graph;
mod line;
mod measure;
mod pieces;
mod totals;

pub(crate) use crossings::crossings;
pub(crate) use forest::{Forest, Nearby, Stretch, Vertex};
pub(crate) use graph::{Graph, Segment};
pub(crate) use line::{Line, Status};
pub(crate) use measure::{Measurements, rounded, sparse};
pub(crate) use pieces::{PIECE, Piece, Pieces};
pub(crate) use totals::TreeTotals;
