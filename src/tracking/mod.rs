//! From points to tracks, and from a cost map to trees. Nothing here knows any anatomy.

pub(crate) mod auto;
mod gauge;
mod inspector;
mod kept;
mod kinds;
mod router;
mod snap;
mod strategies;
mod tuning;
mod waypoints;

pub(crate) use gauge::{Gauge, Lumen, Optics};
pub(crate) use inspector::Inspector;
pub(crate) use kept::KeptFronts;
pub(crate) use kinds::Kinds;
pub(crate) use router::Router;
pub(crate) use snap::Snapper;
pub(crate) use strategies::{Track, Tracker};
pub(crate) use tuning::TrackingTuning;
