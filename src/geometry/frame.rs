//! The one place where image coordinates and grid coordinates meet.

use serde::{Deserialize, Serialize};

use super::{Aspect, GridPoint};

/// A position in pixels of the image as displayed. The centre of the first pixel is `(0.5, 0.5)`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ImagePoint {
    pub x: f64,
    pub y: f64,
}

/// An image and the working grid that is laid over the whole of it. The grid is square in the world, whatever the
/// shape of the image's pixels, and a length "in image pixels" counts their widths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub image: [usize; 2],
    pub working: [usize; 2],
    #[serde(default, skip_serializing_if = "Aspect::is_square")]
    pub aspect: Aspect,
}

impl Frame {
    /// `scale` is working pixels per image pixel.
    pub fn new(image: [usize; 2], aspect: Aspect, scale: f64) -> Self {
        let sides = [image[0] as f64, image[1] as f64 * aspect.ratio()];
        Self { image, working: sides.map(|side| ((side * scale).round() as usize).max(1)), aspect }
    }

    /// Whether one that was stored is one that could have been made.
    #[cfg(feature = "server")]
    pub fn is_sound(&self) -> bool {
        let is_size = |[width, height]: [usize; 2], most| (1..=most).contains(&width.saturating_mul(height));
        is_size(self.image, 1 << 40) && is_size(self.working, 1 << 29) && Aspect::RANGE.contains(&self.aspect.ratio())
    }

    /// Whether a point is on the grid or beside it.
    #[cfg(feature = "server")]
    pub fn is_near(&self, point: GridPoint) -> bool {
        let is_near = |value: f32, side: usize| (-64.0..side as f32 + 64.0).contains(&value);
        is_near(point.x, self.working[0]) && is_near(point.y, self.working[1])
    }

    /// Columns, or rows, per working pixel. Even on square pixels the two differ a little, as the grid's sides are rounded.
    fn stride(&self, axis: usize) -> f64 {
        self.image[axis] as f64 / self.working[axis] as f64
    }

    /// Image pixels per working pixel.
    pub fn pixel_size(&self) -> f32 {
        let ratio = self.aspect.ratio();
        let is_upright = self.image[1] as f64 * ratio > self.image[0] as f64;
        (if is_upright { self.stride(1) * ratio } else { self.stride(0) }) as f32
    }

    /// A direction among the image's coordinates, on the grid.
    pub fn direction_on_grid(self, theta: f32) -> f32 {
        if self.aspect.is_square() { theta } else { self.aspect.to_square(GridPoint::heading(theta)).angle() }
    }

    pub fn direction_in_image(self, theta: f32) -> f32 {
        if self.aspect.is_square() { theta } else { self.aspect.to_pixels(GridPoint::heading(theta)).angle() }
    }

    pub fn to_grid(self, point: ImagePoint) -> GridPoint {
        GridPoint::new((point.x / self.stride(0) - 0.5) as f32, (point.y / self.stride(1) - 0.5) as f32)
    }

    /// The result is never outside the image.
    pub fn to_image(self, point: GridPoint) -> ImagePoint {
        let ImagePoint { x, y } = self.to_image_unbounded(point);
        ImagePoint { x: x.clamp(0.0, self.image[0] as f64), y: y.clamp(0.0, self.image[1] as f64) }
    }

    /// For what may lie beyond the edge, such as the centre of a disc that is half in view.
    pub fn to_image_unbounded(self, point: GridPoint) -> ImagePoint {
        let along = |value: f32, axis| (f64::from(value) + 0.5) * self.stride(axis);
        ImagePoint { x: along(point.x, 0), y: along(point.y, 1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_and_centres_hold_at_any_scale() {
        let frame = Frame::new([100, 50], Aspect::SQUARE, 0.1);
        assert_eq!(frame.to_grid(ImagePoint { x: 0.0, y: 50.0 }), GridPoint::new(-0.5, 4.5));
        assert_eq!(frame.to_image(GridPoint::new(0.0, 1.0)), ImagePoint { x: 5.0, y: 15.0 });
    }

    #[test]
    fn a_side_never_rounds_to_nothing() {
        assert_eq!(Frame::new([1, 5000], Aspect::SQUARE, 0.1).working, [1, 500]);
    }
}
