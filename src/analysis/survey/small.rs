//! The small copy of a picture that is surveyed.

use super::SurveyTuning;
use crate::geometry::{Aspect, Frame, ImagePoint, NewPlane, Pixels, Plane, quantile};
use crate::picture::{FieldOfView, Picture, opacity, reduce};

pub(super) struct Small<'a> {
    pub picture: &'a Picture,
    pub frame: Frame,
    pub planes: Vec<Plane>,
}

fn scale_for(picture: &Picture, aspect: Aspect, pixels: f64) -> f64 {
    (pixels / ((picture.width * picture.height) as f64 * aspect.ratio())).sqrt().min(aspect.finest())
}

impl<'a> Small<'a> {
    /// It has at most so many pixels.
    pub fn of(picture: &'a Picture, aspect: Aspect, pixels: f64) -> Self {
        let frame = Frame::new([picture.width, picture.height], aspect, scale_for(picture, aspect, pixels));
        Self { picture, frame, planes: reduce(picture, frame.working) }
    }

    /// The scale that gives the picture at most so many pixels.
    pub fn scale_for(&self, pixels: f64) -> f64 {
        scale_for(self.picture, self.frame.aspect, pixels)
    }

    /// That of the picture at another scale.
    pub fn frame_at(&self, scale: f64) -> Frame {
        Frame::new(self.frame.image, self.frame.aspect, scale)
    }

    /// The field within the corners of a region.
    pub fn polygon(&self, corners: &[[u64; 2]]) -> FieldOfView {
        let corner = |&[x, y]: &[u64; 2]| self.frame.to_grid(ImagePoint { x: f64::from_bits(x), y: f64::from_bits(y) });
        FieldOfView::in_polygon(&corners.iter().map(corner).collect::<Vec<_>>(), self.frame.working)
    }

    /// What is opaque of a field, or of the whole picture if there is none.
    pub fn opaque(&self, field: Option<FieldOfView>) -> FieldOfView {
        let [width, height] = self.frame.working;
        let whole = || FieldOfView { inside: Plane::filled(width, height, true) };
        let mut field = field.filter(|field| field.inside.count() > 0).unwrap_or_else(whole);
        opacity(self.picture, self.frame.working).iter().for_each(|opacity| field.keep_opaque(opacity));
        field
    }

    /// What raises the levels of a dim field, or else 1.
    pub fn gain(&self, FieldOfView { inside }: &FieldOfView, tuning: &SurveyTuning) -> f32 {
        let lit = |plane: &Plane| plane.zip(inside, |level, inside| inside & (level >= tuning.dim_level)).count();
        if self.planes.iter().any(|plane| 20 * lit(plane) >= inside.count()) {
            return 1.0;
        }
        let levels = self.planes.iter().map(|plane| quantile(&mut plane.within(inside), 0.95));
        tuning.raised_level / levels.fold(0.002, f32::max)
    }
}
