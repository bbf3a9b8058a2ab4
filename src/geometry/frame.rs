//! The one place where image coordinates and grid coordinates meet.

use serde::{Deserialize, Serialize};

use super::GridPoint;

/// A position in pixels of the image as displayed. The centre of the first pixel is `(0.5, 0.5)`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ImagePoint {
    pub x: f64,
    pub y: f64,
}

/// An image and the working grid that is laid over the whole of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub image: [usize; 2],
    pub working: [usize; 2],
}

impl Frame {
    /// `scale` is working pixels per image pixel.
    pub fn new(width: usize, height: usize, scale: f64) -> Self {
        let image = [width, height];
        Self { image, working: image.map(|side| ((side as f64 * scale).round() as usize).max(1)) }
    }

    /// Image pixels per working pixel along an axis. The two differ a little, as the grid's sides are rounded.
    fn stride(&self, axis: usize) -> f64 {
        self.image[axis] as f64 / self.working[axis] as f64
    }

    /// Image pixels per working pixel.
    pub fn pixel_size(&self) -> f32 {
        self.stride(usize::from(self.image[1] > self.image[0])) as f32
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
        let frame = Frame::new(100, 50, 0.1);
        assert_eq!(frame.to_grid(ImagePoint { x: 0.0, y: 50.0 }), GridPoint::new(-0.5, 4.5));
        assert_eq!(frame.to_image(GridPoint::new(0.0, 1.0)), ImagePoint { x: 5.0, y: 15.0 });
    }

    #[test]
    fn a_side_never_rounds_to_nothing() {
        assert_eq!(Frame::new(1, 5000, 0.1).working, [1, 500]);
    }
}
