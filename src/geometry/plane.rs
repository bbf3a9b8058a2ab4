//! Two-dimensional arrays, and reading them by column and row.

use std::ops::Range;

use ndarray::{Array2, ArrayRef2, Zip};
use rayon::prelude::*;

use super::GridPoint;

/// An array indexed `[y, x]`. Ours are always whole and in row order, so that hot loops can take them as slices.
pub(crate) type Plane<T = f32> = Array2<T>;
/// A borrowed [`Plane`], or a view of one layer of a volume.
pub(crate) type PlaneRef<T = f32> = ArrayRef2<T>;

/// Constructors that take the width first, as everything else here does.
pub(crate) trait NewPlane<T> {
    fn filled(width: usize, height: usize, value: T) -> Self;
    fn from_fn(width: usize, height: usize, value: impl FnMut(usize, usize) -> T) -> Self;
    /// `values` are in row order, `width * height` of them.
    fn from_values(width: usize, height: usize, values: Vec<T>) -> Self;
}

impl<T: Copy> NewPlane<T> for Plane<T> {
    fn filled(width: usize, height: usize, value: T) -> Self {
        Self::from_elem((height, width), value)
    }

    fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(width * height);
        for y in 0..height {
            values.extend((0..width).map(|x| value(x, y)));
        }
        Self::from_values(width, height, values)
    }

    #[expect(clippy::expect_used, reason = "the count is the caller's arithmetic, and no input changes it")]
    fn from_values(width: usize, height: usize, values: Vec<T>) -> Self {
        Self::from_shape_vec((height, width), values).expect("a value for each pixel")
    }
}

/// An array as a picture.
pub(crate) trait Pixels<T: Copy> {
    fn width(&self) -> usize;
    fn height(&self) -> usize;
    fn at(&self, x: usize, y: usize) -> T;
    /// All values, in row order.
    fn values(&self) -> &[T];
    fn values_mut(&mut self) -> &mut [T];
    /// Combines two planes of one size, value by value.
    fn zip<U: Copy, V>(&self, other: &PlaneRef<U>, combine: impl Fn(T, U) -> V) -> Plane<V>;

    /// The value at a position, or at the nearest edge if it is outside.
    #[inline(always)]
    fn clamped(&self, x: isize, y: isize) -> T {
        self.at(x.clamp(0, self.width() as isize - 1) as usize, y.clamp(0, self.height() as isize - 1) as usize)
    }

    /// The value of the pixel nearest to a point.
    fn nearest(&self, point: GridPoint) -> T {
        self.clamped((point.x + 0.5) as isize, (point.y + 0.5) as isize)
    }

    /// The value between pixels, by bilinear interpolation.
    fn between(&self, point: GridPoint) -> f32
    where
        T: Into<f32>,
    {
        point.interpolate(self.width(), self.height(), |x, y| self.at(x, y).into())
    }

    #[inline(always)]
    fn row_values(&self, y: usize) -> &[T] {
        &self.values()[y * self.width()..][..self.width()]
    }

    /// The values where a mask of the same size is set.
    fn within(&self, mask: &PlaneRef<bool>) -> Vec<T> {
        runs(mask.values(), true).map(|run| &self.values()[run]).collect::<Vec<_>>().concat()
    }

    /// The column and row of each pixel within `radius` of a point.
    fn around(&self, centre: GridPoint, radius: f32) -> impl Iterator<Item = (usize, usize)> {
        centre.pixels_within(radius, self.width(), self.height())
    }

    /// Sets each pixel within `radius` of a point.
    fn stamp(&mut self, centre: GridPoint, radius: f32, value: T) {
        let (width, height, values) = (self.width(), self.height(), self.values_mut());
        centre.pixels_within(radius, width, height).for_each(|(x, y)| values[y * width + x] = value);
    }

    /// The number of pixels that are set.
    fn count(&self) -> usize
    where
        T: Into<bool>,
    {
        let in_part = |part: &[T]| part.iter().map(|&set| u8::from(set.into())).sum::<u8>();
        // Sums of bytes fill a vector best.
        self.values().chunks(128).map(|part| usize::from(in_part(part))).sum()
    }

    fn bytes(&self) -> usize {
        size_of_val(self.values())
    }
}

impl<T: Copy> Pixels<T> for PlaneRef<T> {
    #[inline(always)]
    fn width(&self) -> usize {
        self.ncols()
    }

    #[inline(always)]
    fn height(&self) -> usize {
        self.nrows()
    }

    #[inline(always)]
    fn at(&self, x: usize, y: usize) -> T {
        self[[y, x]]
    }

    #[inline(always)]
    fn values(&self) -> &[T] {
        self.as_slice().unwrap_or_default()
    }

    #[inline(always)]
    fn values_mut(&mut self) -> &mut [T] {
        self.as_slice_mut().unwrap_or_default()
    }

    fn zip<U: Copy, V>(&self, other: &PlaneRef<U>, combine: impl Fn(T, U) -> V) -> Plane<V> {
        Zip::from(self).and(other).map_collect(|&a, &b| combine(a, b))
    }
}

/// So many of a value, written by all threads if that is worth it.
pub(crate) fn repeated<T: Copy + Send>(value: T, count: usize) -> Vec<T> {
    rayon::iter::repeat_n(value, count).with_min_len((1 << 20) / size_of::<T>()).collect()
}

/// The stretches of a row that equal `wanted`.
pub(crate) fn runs(row: &[bool], wanted: bool) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut end): (&[u8], _) = (bytemuck::cast_slice(row), 0);
    std::iter::from_fn(move || {
        let start = end + memchr::memchr(wanted.into(), &bytes[end..])?;
        end = memchr::memchr((!wanted).into(), &bytes[start..]).map_or(bytes.len(), |length| start + length);
        Some(start..end)
    })
}
