//! What crossings change in V: the two lines are drawn apart over direction, so that a track keeps to its own.

use super::{CostTuning, LineMap};
use crate::geometry::Plane;

pub(super) fn parted(mut lines: LineMap, crossing: &Plane, tuning: &CostTuning) -> LineMap {
    let layers = lines.grid.layers();
    lines.change(crossing, tuning.crossing_unlikely, |column, chance| {
        let before = column.to_vec();
        for (k, value) in column.iter_mut().enumerate().filter(|(_, value)| **value > 0) {
            let most = before[k].max(before[(k + 1) % layers]).max(before[(k + layers - 1) % layers]).max(1);
            let ratio = f32::from(*value) / f32::from(most);
            *value = (f32::from(*value)
                * ratio.powf(tuning.crossing_sharpening * chance)
                * (1.0 - tuning.crossing_dimming * chance)) as u16;
        }
    });
    lines
}
