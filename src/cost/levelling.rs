//! Makes the crest of a faint vessel nearly as cheap as that of a strong one, and the flanks of both dear.
//!
//! No curve of V alone can do both, since a faint crest and a strong vessel's flank have the same V. A dear faint
//! vessel makes tracks cut across the background; cheap flanks let them turn at crossings.

use super::LineMap;
use super::line_map::FULL;
use crate::geometry::{Pixels, Plane, vectorised};

/// How far a crest overshadows its flanks, in working pixels.
const REACH: usize = 3;
/// The same over direction, in radians.
const TURN: f32 = 0.6;

/// V'² = (V² / (m² + knee²))² + (rest · V)², where m is the most of V nearby in position and direction.
pub(super) fn levelled(lines: &LineMap, inside: &Plane<bool>, knee: f32, rest: f32) -> LineMap {
    let (grid, layers) = (lines.grid, lines.grid.layers());
    let turn = (TURN / grid.step()).round() as usize;
    LineMap::from_rows(grid, inside, |y, row| {
        vectorised(
            #[inline(always)]
            || {
                let mut tall = vec![0; row.len()];
                for y in y.saturating_sub(REACH)..grid.height.min(y + REACH + 1) {
                    raise(&mut tall, lines.row(y));
                }
                let mut wide = tall.clone();
                for shift in (1..=REACH.min(grid.width - 1)).map(|pixels| pixels * layers) {
                    raise(&mut wide[shift..], &tall);
                    raise(&mut wide, &tall[shift..]);
                }
                let mut round = vec![0; layers + 2 * turn];
                let pixels = row.chunks_exact_mut(layers).zip(wide.chunks_exact(layers)).enumerate();
                for (x, (most, column)) in pixels.filter(|&(x, _)| lines.peak.at(x, y) > 0.0) {
                    round[..turn].copy_from_slice(&column[layers - turn..]);
                    round[turn..turn + layers].copy_from_slice(column);
                    round[turn + layers..].copy_from_slice(&column[..turn]);
                    for shift in 0..=2 * turn {
                        raise(most, &round[shift..]);
                    }
                    for (out, &value) in most.iter_mut().zip(lines.column(x, y)) {
                        let (value, most) = (f32::from(value) * FULL.recip(), f32::from(*out) * FULL.recip());
                        let level = value / (most * most + knee * knee);
                        *out = (FULL * value * (level * level + rest * rest).sqrt()) as u16;
                    }
                }
            },
        );
    })
}

#[inline(always)]
fn raise(most: &mut [u16], values: &[u16]) {
    most.iter_mut().zip(values).for_each(|(most, &value)| *most = value.max(*most));
}
