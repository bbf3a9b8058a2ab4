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
    lines.change(crossing, UNLIKELY, |column, chance| {
        let before = column.to_vec();
        for (k, value) in column.iter_mut().enumerate() {
            let most = before[k].max(before[(k + 1) % layers]).max(before[(k + layers - 1) % layers]).max(1);
            let ratio = f32::from(*value) / f32::from(most);
            *value = (f32::from(*value) * ratio.powf(SHARPENING * chance) * (1.0 - DIMMING * chance)) as u16;
        }
    });
    lines
}
