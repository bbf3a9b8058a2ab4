//! Distances to, and connected parts of, sets of pixels.

use std::f32::consts::SQRT_2;

use super::{NewPlane, Pixels};
use super::{Plane, PlaneRef};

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

/// The largest four-connected part of a set.
pub(crate) fn largest_component(mask: &PlaneRef<bool>) -> Plane<bool> {
    let width = mask.width();
    let mut unseen = mask.values().to_vec();
    let mut largest = Vec::new();
    for start in 0..unseen.len() {
        if !std::mem::take(&mut unseen[start]) {
            continue;
        }
        let (mut part, mut next) = (vec![start], 0);
        while let Some(&at) = part.get(next) {
            next += 1;
            let x = at % width;
            let beside =
                [(x > 0).then(|| at - 1), (x + 1 < width).then_some(at + 1), at.checked_sub(width), Some(at + width)];
            part.extend(
                beside.into_iter().flatten().filter(|&other| unseen.get_mut(other).is_some_and(std::mem::take)),
            );
        }
        if part.len() > largest.len() {
            largest = part;
        }
    }
    let mut kept = Plane::filled(width, mask.height(), false);
    largest.into_iter().for_each(|at| kept.values_mut()[at] = true);
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_run_in_all_directions() {
        let distance = distance_to(&Plane::from_fn(7, 7, |x, y| (x, y) == (3, 3)), true);
        assert_eq!([distance.at(0, 3), distance.at(3, 6), distance.at(4, 2)], [3.0, 3.0, SQRT_2]);
    }

    #[test]
    fn parts_do_not_join_round_the_edge() {
        let kept = largest_component(&Plane::from_fn(6, 3, |x, _| x == 0 || x > 3));
        assert_eq!(kept, Plane::from_fn(6, 3, |x, _| x > 3));
    }
}
