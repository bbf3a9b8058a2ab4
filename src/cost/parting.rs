//! What crossings change in V: the two lines are drawn apart over direction, so that a track keeps to its own.

use super::LineMap;
use crate::geometry::Plane;

/// A crossing less likely than this changes nothing.
const UNLIKELY: f32 = 0.05;
/// At a certain crossing, V is multiplied by this power of its ratio to the most of the directions beside it.
const SHARPENING: f32 = 4.0;
/// And it loses this share, which makes all turning there dearer.
const DIMMING: f32 = 0.7;

pub(super) fn parted(mut lines: LineMap, crossing: &Plane) -> LineMap {
    let layers = lines.grid.layers();
    for (pixel, &chance) in crossing.data.iter().enumerate().filter(|(_, chance)| **chance > UNLIKELY) {
        lines.change(pixel, |before, k| {
            let most = before[k].max(before[(k + 1) % layers]).max(before[(k + layers - 1) % layers]).max(1);
            let ratio = f32::from(before[k]) / f32::from(most);
            (f32::from(before[k]) * ratio.powf(SHARPENING * chance) * (1.0 - DIMMING * chance)) as u16
        });
    }
    lines
}
