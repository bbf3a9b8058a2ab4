//! The vertices that all revisions of a tracing share, so that an edit stores only those that it adds.

use crate::geometry::GridPoint;
use crate::geometry::polyline::Pose;
use crate::vessels::Line;

/// A vertex is x, y, θ and the width as little-endian `f32`. An unknown width is negative.
pub(super) const VERTEX: usize = 16;

/// The vertices of a tracing's revisions, one after another. It only ever grows.
#[derive(Clone, Default)]
pub(crate) struct Pool(pub Vec<u8>);

impl Pool {
    /// Where a line's vertices are, among the first `known` bytes or else newly at the end. `likely` is tried first.
    pub(super) fn keep(&mut self, line: &Line, known: usize, likely: usize) -> usize {
        let numbers = |(pose, width): (&Pose, &Option<f32>)| [pose.at.x, pose.at.y, pose.theta, width.unwrap_or(-1.0)];
        let end = self.0.len();
        self.0.extend(line.poses.iter().zip(&line.widths).flat_map(numbers).flat_map(f32::to_le_bytes));
        let (old, new) = (&self.0[..known], &self.0[end..]);
        let is_there = old.get(likely..).is_some_and(|rest| rest.starts_with(new));
        let found = if is_there { Some(likely) } else { memchr::memmem::find(old, new) };
        found.inspect(|_| self.0.truncate(end)).unwrap_or(end)
    }

    /// The poses and widths of `count` vertices from the byte `start` on.
    pub(super) fn read(&self, [start, count]: [usize; 2]) -> Option<(Vec<Pose>, Vec<Option<f32>>)> {
        let bytes = self.0.get(start..)?.get(..count.checked_mul(VERTEX)?)?;
        let vertex = |bytes: &[u8; VERTEX]| {
            let [x, y, theta, width] = std::array::from_fn(|at| f32::from_le_bytes(bytes.as_chunks().0[at]));
            (Pose { at: GridPoint::new(x, y), theta }, (width >= 0.0).then_some(width))
        };
        Some(bytes.as_chunks().0.iter().map(vertex).unzip())
    }
}
