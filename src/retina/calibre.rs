//! The central retinal artery and vein equivalents of Knudtson et al. (2003).

use crate::geometry::{Circle, quantile};
use crate::vessels::{Graph, Kind};

/// Zone B, in disc radii from the disc's centre.
const ZONE: std::ops::RangeInclusive<f32> = 2.0..=3.0;
/// A vessel counts if its width is known over this share of the way across the zone.
const LEAST_MEASURED: f32 = 0.25;
pub(super) const FEWEST: usize = 4;
pub(super) const MOST: usize = 6;

/// A vessel on its way through zone B.
pub(super) struct Passage {
    /// The median, in image pixels.
    pub width: f32,
    /// The indices of its segments.
    pub segments: Vec<usize>,
}

/// The vessels of a kind that enter zone B, widest first. One that divides there counts once, by its widest way.
pub(super) fn passages(graph: &Graph, disc: Circle, kind: Kind) -> Vec<Passage> {
    let children = graph.children();
    let line = |index: usize| &graph.segments[index].line;
    let in_zone = |index: usize| {
        let vertices = line(index).poses.iter().zip(&line(index).widths).filter(move |_| line(index).is(kind));
        vertices.filter(|(pose, _)| ZONE.contains(&disc.radii_to(pose.at))).map(|(_, width)| *width)
    };
    let is_in_zone: Vec<bool> = (0..children.len()).map(|index| in_zone(index).next().is_some()).collect();
    let starts_in_zone = |index: usize| ZONE.contains(&disc.radii_to(line(index).poses[0].at));
    let continues = |index: usize| {
        is_in_zone[index]
            && starts_in_zone(index)
            && graph.segments[index].parent.is_some_and(|parent| is_in_zone[parent])
    };
    let widest_way = |entry: usize| {
        let (mut open, mut ways) = (vec![vec![entry]], Vec::new());
        while let Some(segments) = open.pop() {
            let before = open.len();
            let onward = children[segments[segments.len() - 1]].iter().filter(|&&child| continues(child));
            open.extend(onward.map(|&child| [&segments[..], &[child]].concat()));
            let mut widths: Vec<f32> = segments.iter().flat_map(|&index| in_zone(index)).flatten().collect();
            if open.len() == before && widths.len() as f32 >= LEAST_MEASURED * disc.radius {
                ways.push(Passage { width: quantile(&mut widths, 0.5), segments });
            }
        }
        ways.into_iter().max_by(|a, b| a.width.total_cmp(&b.width))
    };
    let entries = (0..children.len()).filter(|&index| is_in_zone[index] && !continues(index));
    let mut passages: Vec<Passage> = entries.filter_map(widest_way).collect();
    passages.sort_by(|a, b| b.width.total_cmp(&a.width));
    passages
}

/// Joins the widest to the narrowest as k·√(a² + b²), round after round, until one is left.
pub(crate) fn equivalent(mut widths: Vec<f64>, kind: Kind) -> f64 {
    let k = if kind == Kind::Artery { 0.88 } else { 0.95 };
    while widths.len() > 1 {
        widths.sort_by(f64::total_cmp);
        let (half, count) = (widths.len() / 2, widths.len());
        let joined = (0..half).map(|index| k * widths[index].hypot(widths[count - 1 - index]));
        widths = joined.chain(widths[half..count - half].iter().copied()).collect();
    }
    widths.first().copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_widths_give_the_worked_example() {
        let widths = vec![110.0, 60.0, 100.0, 90.0, 80.0, 70.0];
        assert!((equivalent(widths.clone(), Kind::Artery) - 151.527).abs() < 1e-3);
        assert!((equivalent(widths, Kind::Vein) - 185.300).abs() < 1e-3);
    }
}
