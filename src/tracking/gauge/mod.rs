//! A vessel's width, from brightness profiles across it in the full-size image.

mod along;
mod calibre;
mod fit;
mod optics;
mod profile;
mod walls;
mod widths;

pub(crate) use optics::Optics;
pub(super) use walls::Section;

use super::TrackingTuning;
use crate::geometry::{Frame, Plane};
use crate::options::{Channel, Polarity};
use crate::picture::Picture;

/// What fills a line, which decides how its width is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lumen {
    /// Blood in reflected light. It is faint and changes slowly, and vessels touch, so a network's opinion counts.
    Blood,
    /// Dye under X-rays. The logarithm of the picture is the path through it, so its depth tells the diameter too.
    Dye,
    /// Anything else, such as a crack. Its width may change at once.
    Open,
}

/// Measures across the vessels of one picture.
#[derive(Clone, Copy)]
pub(crate) struct Gauge<'a> {
    pub picture: &'a Picture,
    pub frame: Frame,
    pub channel: Channel,
    pub polarity: Polarity,
    /// What the picture's levels are multiplied by.
    pub gain: f32,
    /// The widths that a network expects, in working pixels. They say which edges are a vessel's own walls.
    pub expected: Option<&'a Plane>,
    pub lumen: Lumen,
    pub optics: Optics,
    pub tuning: &'a TrackingTuning,
}
