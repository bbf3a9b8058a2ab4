//! The cost of each position and orientation: C = 1 / (1 + contrast · V^power), where V says how like a vessel it is.

mod arms;
mod faint;
mod junctions;
mod kinds;
pub(crate) mod learned;
mod levelling;
mod line_map;
mod map;
mod parting;
mod pricing;
mod ridge;
mod rim;
mod score;
mod tuning;
mod turning;
mod vesselness;

pub(crate) use faint::Faint;
pub(crate) use junctions::Junctions;
pub(crate) use kinds::{KindMap, Preference};
pub(crate) use line_map::{Crest, LineMap};
pub(crate) use map::{CostMap, Source};
pub(crate) use pricing::Pricing;
pub(crate) use ridge::RIDGE_SCALES;
pub(crate) use tuning::CostTuning;
pub(crate) use turning::Turning;
