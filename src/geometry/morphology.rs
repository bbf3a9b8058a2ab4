//! Distances to sets of pixels, and their bounds.

use std::f32::consts::SQRT_2;
use std::ops::Range;

use super::Pixels;
use super::{Plane, PlaneRef, runs};

/// Lowers each value to the least, over all pixels, of that pixel's value plus its chamfer distance.
pub(crate) fn spread(plane: &mut Plane) {
    let width = plane.width();
    // The second sweep runs over the plane turned by half a turn.
    for _ in 0..2 {
        let mut above = vec![f32::INFINITY; width + 2];
        for row in plane.values_mut().chunks_mut(width) {
            for (value, above) in row.iter_mut().zip(above.windows(3)) {
                *value = value.min(above[1] + 1.0).min(above[0].min(above[2]) + SQRT_2);
            }
            // Only this part waits for the pixel before.
            let mut left = f32::INFINITY;
            for value in row.iter_mut() {
                left = if left + 1.0 < *value { left + 1.0 } else { *value };
                *value = left;
            }
            above[1..=width].copy_from_slice(row);
        }
        plane.values_mut().reverse();
    }
}

/// Each pixel's distance to the nearest one that equals `wanted`; infinite if none does.
pub(crate) fn distance_to(mask: &PlaneRef<bool>, wanted: bool) -> Plane {
    let mut distance = mask.mapv(|set| if set == wanted { 0.0 } else { f32::INFINITY });
    spread(&mut distance);
    distance
}

/// A set with all that is within a chamfer distance of it.
pub(crate) fn grown(mask: &PlaneRef<bool>, radius: f32) -> Plane<bool> {
    with_more_of(mask, true, radius)
}

/// A set without what is within a chamfer distance of the other pixels.
pub(crate) fn eroded(mask: &PlaneRef<bool>, radius: f32) -> Plane<bool> {
    with_more_of(mask, false, radius)
}

fn with_more_of(mask: &PlaneRef<bool>, wanted: bool, radius: f32) -> Plane<bool> {
    let (height, width) = mask.dim();
    let is_near = |dx: usize, dy: usize| dx.max(dy) as f32 + (SQRT_2 - 1.0) * dx.min(dy) as f32 <= radius;
    let reaches: Vec<_> = (0..height).map_while(|dy| (0..width).take_while(|&dx| is_near(dx, dy)).last()).collect();
    let mut more = mask.to_owned();
    let values = more.values_mut();
    for (y, run) in (0..height).flat_map(|y| runs(mask.row_values(y), wanted).map(move |run| (y, run))) {
        for (dy, &reach) in reaches.iter().enumerate() {
            for row in [y.wrapping_sub(dy), y + dy].into_iter().filter(|&row| row < height) {
                values[row * width..][run.start.saturating_sub(reach)..width.min(run.end + reach)].fill(wanted);
            }
        }
    }
    more
}

/// The greatest value within a square that reaches `reach` pixels to each side.
pub(crate) fn dilated(plane: &PlaneRef, reach: usize) -> Plane {
    let (width, mut tall) = (plane.width(), plane.to_owned());
    let raise = |most: &mut [f32], values: &[f32]| most.iter_mut().zip(values).for_each(|(a, b)| *a = a.max(*b));
    for shift in (1..=reach.min(plane.height() - 1)).map(|rows| rows * width) {
        raise(&mut tall.values_mut()[shift..], plane.values());
        raise(tall.values_mut(), &plane.values()[shift..]);
    }
    let mut wide = tall.clone();
    for (most, row) in wide.values_mut().chunks_mut(width).zip(tall.values().chunks(width)) {
        for shift in 1..=reach.min(width - 1) {
            raise(&mut most[shift..], row);
            raise(most, &row[shift..]);
        }
    }
    wide
}

/// The columns and the rows of the box round a set. `None` if it is empty.
pub(crate) fn bounds(mask: &PlaneRef<bool>) -> Option<[Range<usize>; 2]> {
    let span = |y: usize| Some([runs(mask.row_values(y), true).reduce(|first, last| first.start..last.end)?, y..y + 1]);
    let join = |[across, down]: [Range<usize>; 2], [row, y]: [Range<usize>; 2]| {
        [across.start.min(row.start)..across.end.max(row.end), down.start..y.end]
    };
    (0..mask.height()).filter_map(span).reduce(join)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::NewPlane;

    proptest! {
        #![proptest_config(crate::seeded(40))]

        #[test]
        fn growing_and_eroding_agree_with_the_distances(
            values in prop::collection::vec(prop::bool::weighted(0.05), 17 * 11),
            radius in prop_oneof![Just(2.0f32), 0.0f32..20.0],
        ) {
            let mask = Plane::from_values(17, 11, values);
            let near = distance_to(&mask, true).mapv(|distance| distance <= radius);
            prop_assert_eq!(&grown(&mask, radius), &near);
            prop_assert_eq!(eroded(&!mask, radius), !near);
        }
    }

    #[test]
    fn distances_run_in_all_directions() {
        let distance = distance_to(&Plane::from_fn(7, 7, |x, y| (x, y) == (3, 3)), true);
        assert_eq!([distance.at(0, 3), distance.at(3, 6), distance.at(4, 2)], [3.0, 3.0, SQRT_2]);
    }
}
