//! A two-dimensional array.

use super::GridPoint;

/// Values in row order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane<T = f32> {
    pub width: usize,
    pub height: usize,
    pub data: Vec<T>,
}

impl<T: Copy> Plane<T> {
    pub fn filled(width: usize, height: usize, value: T) -> Self {
        Self { width, height, data: vec![value; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = Vec::with_capacity(width * height);
        for y in 0..height {
            data.extend((0..width).map(|x| value(x, y)));
        }
        Self { width, height, data }
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Plane<U> {
        Plane { width: self.width, height: self.height, data: self.data.iter().map(|&value| change(value)).collect() }
    }

    /// Combines two planes of one size, value by value.
    pub fn zip<U: Copy, V>(&self, other: &Plane<U>, combine: impl Fn(T, U) -> V) -> Plane<V> {
        let data = self.data.iter().zip(&other.data).map(|(&a, &b)| combine(a, b)).collect();
        Plane { width: self.width, height: self.height, data }
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> T {
        self.data[y * self.width + x]
    }

    /// The value at a position, or at the nearest edge if it is outside.
    #[inline(always)]
    pub fn clamped(&self, x: isize, y: isize) -> T {
        self.at(x.clamp(0, self.width as isize - 1) as usize, y.clamp(0, self.height as isize - 1) as usize)
    }

    /// The value of the pixel nearest to a point.
    pub fn nearest(&self, point: GridPoint) -> T {
        self.clamped((point.x + 0.5) as isize, (point.y + 0.5) as isize)
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[T] {
        &self.data[y * self.width..][..self.width]
    }

    /// The column and row of each pixel within `radius` of a point.
    pub fn disc(&self, centre: GridPoint, radius: f32) -> impl Iterator<Item = (usize, usize)> + use<T> {
        centre.pixels_within(radius, self.width, self.height)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.data.as_slice())
    }
}

impl Plane {
    /// The value between pixels, by bilinear interpolation.
    pub fn between(&self, point: GridPoint) -> f32 {
        point.interpolate(self.width, self.height, |x, y| self.at(x, y))
    }
}

impl Plane<bool> {
    pub fn count(&self) -> usize {
        self.data.iter().filter(|&&set| set).count()
    }

    /// The values of another plane of this size, where this one is set.
    pub fn select(&self, values: &Plane) -> Vec<f32> {
        values.data.iter().zip(&self.data).filter_map(|(&value, &set)| set.then_some(value)).collect()
    }
}
