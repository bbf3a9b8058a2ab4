//! Makes the crest of a faint vessel nearly as cheap as that of a strong one, and the flanks of both dear.
//!
//! No curve of V alone can do both, since a faint crest and a strong vessel's flank have the same V. A dear faint
//! vessel makes tracks cut across the background; cheap flanks let them turn at crossings.

use super::line_map::FULL;
use super::{CostTuning, LineMap};
use crate::geometry::{Pixels, Plane, ROUNDER, vectorised};

/// How far a crest overshadows its flanks, in working pixels.
const REACH: usize = 3;
/// No grid has more.
const MOST_LAYERS: usize = 64;

/// V'² = (V² / (m² + knee²))² + (rest · V)², where m is the most of V nearby in position and direction.
pub(super) fn levelled(lines: &LineMap, inside: &Plane<bool>, [knee, rest]: [f32; 2], tuning: &CostTuning) -> LineMap {
    let (layers, turn) = (lines.grid.layers(), (tuning.levelling_turn / lines.grid.step()).round() as usize);
    LineMap::from_rows(lines.grid, inside, |y, row| {
        vectorised(
            #[inline(always)]
            || match [layers, turn] {
                // As constants, the usual sizes make each pixel's copies single instructions.
                [16, 3] => level_row(lines, y, [16, 3], [knee, rest], row),
                sizes => level_row(lines, y, sizes, [knee, rest], row),
            },
        );
    })
}

#[inline(always)]
fn level_row(lines: &LineMap, y: usize, [layers, turn]: [usize; 2], [knee, rest]: [f32; 2], row: &mut [u16]) {
    let grid = lines.grid;
    let mut tall = vec![0; row.len()];
    for y in y.saturating_sub(REACH)..grid.height.min(y + REACH + 1) {
        raise(&mut tall, lines.row(y));
    }
    // Most pixels have no line, and stay 0.
    let lit: Vec<usize> = (0..).zip(lines.peak.row_values(y)).filter(|(_, peak)| **peak > 0.0).map(|it| it.0).collect();
    // Each one's directions, with those beyond each end of the half turn.
    let span = layers + 2 * turn;
    let mut round = vec![0; lit.len() * span];
    for (round, &x) in round.chunks_exact_mut(span).zip(&lit) {
        let wide = &mut [0; MOST_LAYERS][..layers];
        for near in 0..=2 * REACH {
            raise(wide, &tall[(x + near).saturating_sub(REACH).min(grid.width - 1) * layers..][..layers]);
        }
        round[..turn].copy_from_slice(&wide[layers - turn..]);
        round[turn..turn + layers].copy_from_slice(wide);
        round[turn + layers..].copy_from_slice(&wide[..turn]);
    }
    let mut most = round.clone();
    for shift in 1..=2 * turn {
        raise(&mut most, round.get(shift..).unwrap_or_default());
    }
    let own = lines.row(y);
    for (most, &x) in most.chunks_exact(span).zip(&lit) {
        let given = own[x * layers..][..layers].iter().zip(&most[..layers]);
        for (out, (&value, &most)) in row[x * layers..][..layers].iter_mut().zip(given) {
            let (value, most) = (f32::from(value) * FULL.recip(), f32::from(most) * FULL.recip());
            let level = value / (most * most + knee * knee);
            let levelled = FULL * value * (level * level + rest * rest).sqrt();
            *out = ((if levelled < FULL { levelled } else { FULL }) + ROUNDER).to_bits() as u16;
        }
    }
}

#[inline(always)]
fn raise(most: &mut [u16], values: &[u16]) {
    most.iter_mut().zip(values).for_each(|(most, &value)| *most = value.max(*most));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Grid, NewPlane};

    #[test]
    fn it_follows_its_formula_for_any_number_of_directions() {
        let tuning = CostTuning::default();
        for orientations in [8, 32, 48] {
            let (grid, inside) = (Grid { width: 11, height: 9, orientations }, Plane::filled(11, 9, true));
            let lines = LineMap::from_rows(grid, &inside, |y, row| {
                row.iter_mut().zip(500 * y..).for_each(|(value, index)| *value = (index.pow(2) % 251).pow(2) as u16);
            });
            let (level, layers) = (levelled(&lines, &inside, [0.3, 0.5], &tuning), grid.layers());
            let nodes =
                || (0..9usize).flat_map(|y| (0..11usize).flat_map(move |x| (0..layers).map(move |k| [x, y, k])));
            for [x, y, k] in nodes().step_by(7) {
                let is_near = |&[u, v, j]: &[usize; 3]| {
                    let turn = j.abs_diff(k).min(layers - j.abs_diff(k));
                    u.abs_diff(x).max(v.abs_diff(y)) <= REACH
                        && (turn as f32 - 0.5) * grid.step() < tuning.levelling_turn
                };
                let most = nodes().filter(is_near).map(|[u, v, j]| lines.at(u, v, j)).fold(0.0, f32::max);
                let value = lines.at(x, y, k);
                let wanted = (value * value / (most * most + 0.09)).hypot(0.5 * value).min(1.0);
                assert!((level.at(x, y, k) - wanted).abs() < 1e-4, "{orientations}: {x} {y} {k}");
            }
        }
    }
}
