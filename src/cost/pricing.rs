//! From V to the cost.

use super::line_map::FULL;
use super::{LineMap, Preference, Turning};
use crate::geometry::Node;
use crate::geometry::Pixels;

/// C = 1 / (1 + contrast · V^power), worked out for a pixel when a front first touches it.
#[derive(Clone, Copy)]
pub(crate) struct Pricing<'a> {
    pub lines: &'a LineMap,
    pub turning: &'a Turning,
    pub contrast: f32,
    pub power: f32,
    /// If the front keeps to one kind of vessel, how much of V it loses on the other.
    pub preference: Option<&'a Preference<'a>>,
}

impl Pricing<'_> {
    #[inline(always)]
    pub fn cost(&self, vesselness: f32) -> f32 {
        let powered = match self.power {
            1.0 => vesselness,
            2.0 => vesselness * vesselness,
            power => vesselness.powf(power),
        };
        1.0 / (1.0 + self.contrast * powered)
    }

    /// Writes `shape` of V, junctions included, for consecutive directions from a node's on.
    #[inline(always)]
    pub fn column(&self, first: Node, out: &mut [f32], shape: impl Fn(f32) -> f32) {
        let (values, least) = (self.lines.column(first.x, first.y), self.turning.0.at(first.x, first.y));
        let value = |k: usize| f32::from(values[k.min(k.wrapping_sub(values.len()))].max(least)) * FULL.recip();
        let nodes = out.iter_mut().zip(first.k..);
        match self.preference {
            Some(it) => nodes.zip(it.shares(first)).for_each(|((out, k), share)| *out = shape(value(k) * share)),
            None => nodes.for_each(|(out, k)| *out = shape(value(k))),
        }
    }
}
