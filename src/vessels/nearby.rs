//! Finds vertices by their place. They lie evenly, so sorted strips are made and searched sooner than a tree.

use crate::geometry::GridPoint;

/// The height of a strip, in working pixels.
const STRIP: f32 = 8.0;

pub(crate) struct Nearby {
    /// Each place with its vertex, by strip and then by x.
    vertices: Vec<(GridPoint, usize)>,
    /// Each strip that has any, and where they are in that list.
    strips: Vec<(i32, std::ops::Range<usize>)>,
}

fn strip_of(y: f32) -> i32 {
    (y / STRIP) as i32
}

impl Nearby {
    pub(super) fn new(mut vertices: Vec<(GridPoint, usize)>) -> Self {
        vertices.sort_by(|(a, _), (b, _)| strip_of(a.y).cmp(&strip_of(b.y)).then(a.x.total_cmp(&b.x)));
        let (mut strips, mut end) = (Vec::new(), 0);
        for strip in vertices.chunk_by(|(a, _), (b, _)| strip_of(a.y) == strip_of(b.y)) {
            strips.push((strip_of(strip[0].0.y), end..end + strip.len()));
            end += strip.len();
        }
        Self { vertices, strips }
    }

    pub fn within(&self, at: GridPoint, radius: f32) -> impl Iterator<Item = usize> {
        let [first, last] = [at.y - radius, at.y + radius].map(strip_of);
        let strips = self.strips[self.strips.partition_point(|it| it.0 < first)..].iter();
        let in_box = strips.take_while(move |it| it.0 <= last).flat_map(move |(_, range)| {
            let strip = &self.vertices[range.clone()];
            let onward = strip[strip.partition_point(|it| it.0.x < at.x - radius)..].iter();
            onward.take_while(move |it| it.0.x <= at.x + radius)
        });
        in_box.filter(move |(place, _)| (*place - at).dot(*place - at) <= radius * radius).map(|it| it.1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(40))]

        #[test]
        fn it_finds_what_a_look_at_every_vertex_does(
            places in prop::collection::vec((-20.0f32..60.0, -20.0f32..60.0), 1..200),
            radius in 0.0f32..30.0,
        ) {
            let places: Vec<_> = places.into_iter().map(|(x, y)| GridPoint::new(x, y)).collect();
            let mut found: Vec<_> = Nearby::new(places.iter().copied().zip(0..).collect()).within(places[0], radius).collect();
            found.sort_unstable();
            prop_assert_eq!(found, (0..places.len()).filter(|&id| places[id].distance(places[0]) <= radius).collect::<Vec<_>>());
        }
    }
}
