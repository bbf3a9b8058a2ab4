//! Positions on the working grid.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

/// A position or a displacement in working pixels. The centre of the first pixel is `(0, 0)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct GridPoint {
    pub x: f32,
    pub y: f32,
}

impl GridPoint {
    pub fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    pub fn of_pixel(x: usize, y: usize) -> Self {
        Self::new(x as f32, y as f32)
    }

    /// The unit vector at an angle from +x toward +y.
    pub fn heading(theta: f32) -> Self {
        let (sin, cos) = theta.sin_cos();
        Self::new(cos, sin)
    }

    pub fn angle(self) -> f32 {
        self.y.atan2(self.x)
    }

    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn distance(self, other: Self) -> f32 {
        (self - other).length()
    }

    /// This vector turned a quarter turn from +x toward +y.
    pub fn across(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// This vector at length 1, or +x if it has no length.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 1e-6 { self * length.recip() } else { Self::new(1.0, 0.0) }
    }

    /// The bilinear blend of `value` at the four pixels round it. Beyond an edge, that edge's pixels stand in.
    #[inline(always)]
    pub fn interpolate(self, width: usize, height: usize, value: impl Fn(usize, usize) -> f32) -> f32 {
        let sides = |at: f32, size: usize| {
            let below = (at as u32 as usize).min(size - 1);
            (below, (below + 1).min(size - 1), (at - below as u32 as f32).clamp(0.0, 1.0))
        };
        let ((left, right, across), (top, bottom, down)) = (sides(self.x, width), sides(self.y, height));
        let blend = |from: f32, to: f32, share: f32| from + share * (to - from);
        let row = |y| blend(value(left, y), value(right, y), across);
        blend(row(top), row(bottom), down)
    }

    /// The column and row of each pixel of a `width` by `height` plane that is within `radius` of this point.
    pub fn pixels_within(self, radius: f32, width: usize, height: usize) -> impl Iterator<Item = (usize, usize)> {
        let span = move |centre: f32, size: usize| {
            (centre - radius).ceil() as usize..size.min((centre + radius + 1.0) as usize)
        };
        span(self.y, height)
            .flat_map(move |y| span(self.x, width).map(move |x| (x, y)))
            .filter(move |&(x, y)| Self::of_pixel(x, y).distance(self) <= radius)
    }
}

impl Add for GridPoint {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for GridPoint {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for GridPoint {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}
