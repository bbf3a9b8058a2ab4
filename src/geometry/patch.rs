//! The connected parts of a set of pixels.

use std::ops::Range;

use super::{Pixels, Plane, PlaneRef};

/// Pixels that hang together, as the row and the columns of each of their runs.
#[derive(Default)]
pub(crate) struct Patch {
    runs: Vec<(usize, Range<usize>)>,
    pub area: usize,
}

impl Patch {
    /// The column and the row of each.
    pub fn pixels(&self) -> impl Iterator<Item = (usize, usize)> {
        self.runs.iter().flat_map(|(y, columns)| columns.clone().map(|x| (x, *y)))
    }

    /// Whether it touches the edge of a plane of this size.
    pub fn is_at_edge(&self, width: usize, height: usize) -> bool {
        self.runs.iter().any(|(y, columns)| *y == 0 || y + 1 == height || columns.start == 0 || columns.end == width)
    }

    /// Adds it to a set.
    pub fn paint(&self, mask: &mut Plane<bool>) {
        let width = mask.width();
        self.runs.iter().for_each(|(y, columns)| mask.values_mut()[y * width..][columns.clone()].fill(true));
    }
}

/// The four-connected parts of a set, largest first.
pub(crate) fn components(mask: &PlaneRef<bool>) -> Vec<Patch> {
    // Each run points to an earlier one of its part, and the first of a part to itself.
    let (mut runs, mut earlier, mut above) = (Vec::<(usize, Range<usize>)>::new(), Vec::new(), 0);
    for y in 0..mask.height() {
        let first_in_row = runs.len();
        runs.extend(super::runs(mask.row_values(y), true).map(|columns| (y, columns)));
        earlier.extend(first_in_row..runs.len());
        let mut here = first_in_row;
        while above < first_in_row && here < runs.len() {
            let (upper, lower) = (&runs[above].1, &runs[here].1);
            if upper.start < lower.end && lower.start < upper.end {
                let [a, b] = [above, here].map(|run| first_of(&mut earlier, run));
                earlier[a.max(b)] = a.min(b);
            }
            *(if upper.end < lower.end { &mut above } else { &mut here }) += 1;
        }
        above = first_in_row;
    }
    let (mut parts, mut part_of) = (Vec::<Patch>::new(), Vec::with_capacity(runs.len()));
    for (index, run) in runs.into_iter().enumerate() {
        let part = part_of.get(earlier[index]).copied().unwrap_or(parts.len());
        parts.resize_with(parts.len().max(part + 1), Patch::default);
        part_of.push(part);
        parts[part].area += run.1.len();
        parts[part].runs.push(run);
    }
    parts.sort_by_key(|part| std::cmp::Reverse(part.area));
    parts
}

fn first_of(earlier: &mut [usize], mut run: usize) -> usize {
    while earlier[run] != run {
        earlier[run] = earlier[earlier[run]];
        run = earlier[run];
    }
    run
}

/// The largest four-connected part of a set.
pub(crate) fn largest_component(mask: &PlaneRef<bool>) -> Plane<bool> {
    let mut kept = mask.mapv(|_| false);
    components(mask).iter().take(1).for_each(|part| part.paint(&mut kept));
    kept
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::NewPlane;

    #[test]
    fn parts_do_not_join_round_the_edge() {
        let kept = largest_component(&Plane::from_fn(6, 3, |x, _| x == 0 || x > 3));
        assert_eq!(kept, Plane::from_fn(6, 3, |x, _| x > 3));
    }

    proptest! {
        #![proptest_config(crate::seeded(60))]

        #[test]
        fn each_part_is_what_a_flood_from_its_first_pixel_reaches(values in prop::collection::vec(prop::bool::weighted(0.6), 13 * 9)) {
            let mut left = Plane::from_values(13, 9, values);
            for part in components(&left.clone()) {
                let (mut flooded, mut open) = (Vec::new(), Vec::from_iter(part.pixels().next()));
                while let Some((x, y)) = open.pop() {
                    if left.get_mut([y, x]).is_some_and(std::mem::take) {
                        flooded.push((x, y));
                        open.extend([(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)]);
                    }
                }
                flooded.sort_by_key(|&(x, y)| (y, x));
                prop_assert_eq!(part.area, flooded.len());
                prop_assert_eq!(part.pixels().collect::<Vec<_>>(), flooded);
            }
            prop_assert_eq!(left.count(), 0);
        }
    }
}
