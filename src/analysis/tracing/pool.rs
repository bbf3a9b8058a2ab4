//! The vertices that all revisions of a tracing share, so that an edit stores only those that it adds.

use crate::geometry::GridPoint;
use crate::geometry::polyline::Pose;
use crate::vessels::Line;

/// The vertices of a tracing's revisions, one after another. It only ever grows.
///
/// A vertex is x, y, θ and the width as little-endian `f32`. An unknown width is negative. Calibres and clarities are rows
/// of their own.
#[derive(Clone, Default)]
pub(crate) struct Pool(pub Vec<u8>);

impl Pool {
    /// Where a line's vertices, calibres and clarities are, among the first `known` bytes or else newly at the end. `likely`
    /// is tried first, and is moved on to where the next line's may be.
    pub(super) fn keep(&mut self, line: &Line, known: usize, likely: &mut usize) -> [usize; 3] {
        let numbers = |(pose, width): (&Pose, &Option<f32>)| [pose.at.x, pose.at.y, pose.theta, width.unwrap_or(-1.0)];
        [line.poses.iter().zip(&line.widths).flat_map(numbers).collect(), line.calibres.clone(), line.clarities.clone()]
            .map(|row: Vec<f32>| {
                let start = self.keep_row(&row, known, *likely);
                *likely = start + size_of_val(&row[..]);
                start
            })
    }

    fn keep_row(&mut self, row: &[f32], known: usize, likely: usize) -> usize {
        let end = self.0.len();
        self.0.extend(row.iter().copied().flat_map(f32::to_le_bytes));
        let (old, new) = (&self.0[..known], &self.0[end..]);
        let is_there = old.get(likely..).is_some_and(|rest| rest.starts_with(new));
        let found = if is_there { Some(likely) } else { memchr::memmem::find(old, new) };
        found.inspect(|_| self.0.truncate(end)).unwrap_or(end)
    }

    /// The poses and widths of `count` vertices from the byte `start` on.
    pub(super) fn read(&self, [start, count]: [usize; 2]) -> Option<(Vec<Pose>, Vec<Option<f32>>)> {
        let vertex = |&[x, y, theta, width]: &[f32; 4]| {
            (Pose { at: GridPoint::new(x, y), theta }, (width >= 0.0).then_some(width))
        };
        Some(self.row(start, count.checked_mul(4)?)?.as_chunks().0.iter().map(vertex).unzip())
    }

    pub(super) fn row(&self, start: usize, count: usize) -> Option<Vec<f32>> {
        let bytes = self.0.get(start..)?.get(..count.checked_mul(size_of::<f32>())?)?;
        Some(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
    }
}
