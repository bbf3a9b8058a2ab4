//! Places where a line is narrower than on both sides, as quantitative angiography finds them.
//!
//! A vessel that is thinner after a branch has not narrowed, and neither has one between two crossings that thicken it.
//! So the reference comes from medians of long flanks, and is hardly more than the thinner flank.

use std::ops::Range;

use super::{Graph, Line};
use crate::geometry::quantile;

/// A lesser narrowing is not listed.
const LEAST_SHARE: f32 = 0.2;
/// It must also be this many times the usual departure of its flanks from their medians.
const SIGNIFICANCE: f32 = 5.0;
/// A vessel of fewer working pixels is too thin to tell a narrowing in.
const THINNEST: f32 = 3.5;
/// And one of less clarity is too faint.
const CLEAR: f32 = 14.0;
/// Those of a narrowing that must have a width.
const FEWEST_VERTICES: usize = 3;
/// A narrowing ends where the width is back to this share of its flank's.
const RECOVERED: f32 = 0.9;
/// The reference is at most this many times the thinner flank.
const TAPER: f32 = 1.1;
/// In widths of the vessel: how far its flanks are looked for, the most of each that counts, and the least it needs.
const REACH: f32 = 9.0;
const FLANK: [f32; 2] = [4.0, 1.5];
/// The vertices of a parent or a branch that can serve as a flank.
const BORROWED: usize = 120;

/// Widths are in image pixels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Narrowing {
    /// The index of its narrowest vertex.
    pub vertex: usize,
    /// In vertices. It may reach into the next segment.
    pub length: usize,
    pub least: f32,
    pub reference: f32,
}

impl Narrowing {
    /// Of the diameter.
    pub fn percent(&self) -> f64 {
        100.0 * f64::from(1.0 - self.least / self.reference)
    }
}

/// A width, with the clarity of the vessel there.
type Cut = Option<(f32, f32)>;

impl Line {
    /// In the order of its vertices, where a working pixel is `pixel` image pixels.
    pub fn narrowings(&self, pixel: f32) -> Vec<Narrowing> {
        among(&self.cuts(0..self.widths.len()), 0..self.widths.len(), pixel)
    }

    fn cuts(&self, vertices: Range<usize>) -> Vec<Cut> {
        vertices.map(|at| self.widths[at].zip(Some(self.clarities[at]).filter(|&it| it > 0.0))).collect()
    }
}

impl Graph {
    /// Those of a segment. Its flanks go on into the widest of its `children`, and into its parent if it is the widest of that.
    pub fn narrowings(&self, index: usize, children: &[Vec<usize>]) -> Vec<Narrowing> {
        let (line, pixel) = (|index: usize| &self.segments[index].line, self.frame.pixel_size());
        if line(index).clarities.iter().all(|&it| it < CLEAR) {
            return Vec::new();
        }
        let head = |index: usize| line(index).cuts(0..line(index).widths.len().min(BORROWED));
        let tail = |index: usize| {
            line(index).cuts(line(index).widths.len().saturating_sub(BORROWED)..line(index).widths.len())
        };
        let heir = |index: usize| {
            children[index].iter().copied().max_by(|&a, &b| typical(&head(a)).total_cmp(&typical(&head(b))))
        };
        let parent = self.segments[index].parent;
        let before = parent.filter(|&it| heir(it) == Some(index)).map(tail).unwrap_or_default();
        let own = before.len()..before.len() + line(index).widths.len();
        let mut row = [before, line(index).cuts(0..own.len()), heir(index).map(head).unwrap_or_default()].concat();
        // Within a bifurcation a cut meets two vessels, and its width is neither's.
        for (end, trunk) in [(own.start, parent), (own.end, heir(index).and(Some(index)))] {
            let (reach, length) = (trunk.map_or(0, |it| (typical(&tail(it)) / pixel).ceil() as usize), row.len());
            row[end.saturating_sub(reach)..length.min(end + reach)].fill(None);
        }
        among(&row, own, pixel)
    }
}

fn typical(cuts: &[Cut]) -> f32 {
    quantile(&mut cuts.iter().flatten().map(|cut| cut.0).collect::<Vec<_>>(), 0.6)
}

/// Those whose narrowest vertex is among the `own` of a row.
fn among(row: &[Cut], own: Range<usize>, pixel: f32) -> Vec<Narrowing> {
    let near = |at: usize, reach: usize| &row[at.saturating_sub(reach)..row.len().min(at + reach + 1)];
    let at_vertex = |at: usize| {
        let (least, _) = row[at].filter(|cut| near(at, 2).iter().flatten().all(|other| other.0 >= cut.0))?;
        let needed = (least / (1.0 - LEAST_SHARE)).max(THINNEST * pixel);
        near(at, BORROWED / 2).iter().flatten().find(|cut| cut.0 > needed && cut.1 >= CLEAR)?;
        let scale = typical(near(at, BORROWED / 2)).max(needed) / pixel;
        // Of equal widths the first is the narrowest.
        let before = Flank::find(row[..at].iter().rev().copied(), least.next_up(), scale)?;
        let after = Flank::find(row[at + 1..].iter().copied(), least, scale)?;
        let thinner = before.width.min(after.width);
        let reference = (0.5 * (before.width + after.width)).min(TAPER * thinner);
        let is_plain = 1.0 - least / thinner > SIGNIFICANCE * 0.5 * (before.roughness + after.roughness);
        let length = before.distance + 1 + after.distance;
        let known = row[at - before.distance..=at + after.distance].iter().flatten().count();
        // A dip of a vertex or two beside a gap is the edge of whatever hides the vessel there.
        let is_seen = known >= FEWEST_VERTICES;
        (is_plain && is_seen && reference >= needed).then_some(Narrowing {
            vertex: at - own.start,
            length,
            least,
            reference,
        })
    };
    own.clone().filter_map(at_vertex).collect()
}

/// The healthy vessel on one side of a narrowing.
struct Flank {
    /// The vertices between it and the narrowest one.
    distance: usize,
    width: f32,
    /// The median departure from that, as a share of it.
    roughness: f32,
}

impl Flank {
    /// `None` if it is too short or too faint, or a place under `least` comes first. A vessel is `scale` vertices wide.
    fn find(outward: impl Iterator<Item = Cut>, least: f32, scale: f32) -> Option<Self> {
        let outward: Vec<_> = outward.take((REACH * scale) as usize).collect();
        let level = RECOVERED * typical(&outward);
        let distance = outward.iter().position(|cut| cut.is_some_and(|(width, _)| width >= level || width < least))?;
        let (mut widths, mut clarities): (Vec<f32>, Vec<f32>) =
            outward[distance..].iter().flatten().copied().take((FLANK[0] * scale) as usize).unzip();
        if (widths.len() as f32) < FLANK[1] * scale || *widths.first()? < least || quantile(&mut clarities, 0.5) < CLEAR
        {
            return None;
        }
        let width = quantile(&mut widths, 0.5);
        widths.iter_mut().for_each(|it| *it = (*it / width - 1.0).abs());
        Some(Self { distance, width, roughness: quantile(&mut widths, 0.5) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(width: impl Fn(usize) -> Option<f32>) -> Vec<(usize, usize, f64)> {
        let all = among(&(0..200).map(|at| width(at).zip(Some(50.0))).collect::<Vec<_>>(), 0..200, 1.0);
        all.iter().map(|it| (it.vertex, it.length, it.percent().round())).collect()
    }

    #[test]
    fn two_narrowings_are_each_found_once_though_a_part_of_one_has_no_width() {
        let width = |at| match at {
            50..60 => Some(5.0),
            120..124 | 130..134 => Some(2.0),
            124..130 => None,
            _ => Some(10.0),
        };
        assert_eq!(found(width), [(50, 10, 50.0), (120, 14, 80.0)]);
    }

    #[test]
    fn a_taper_a_step_at_a_branch_and_the_stretch_between_two_crossings_are_none() {
        assert_eq!(found(|at| Some(14.0 - 0.05 * at as f32)), []);
        assert_eq!(found(|at| Some(if at < 100 { 12.0 } else { 6.0 })), []);
        assert_eq!(found(|at| Some(if matches!(at, 80..90 | 105..115) { 14.0 } else { 8.0 })), []);
    }
}
