//! Strokes, dots and a legend on a picture.

use tiny_skia::{
    FillRule, IntSize, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};

use super::legend::{ADVANCE, lettering};
use crate::Error;
use crate::picture::{Picture, Samples};

pub(super) type Colour = [u8; 3];

pub(super) const WHITE: Colour = [255, 255, 255];
pub(super) const BLACK: Colour = [0, 0, 0];

pub(super) struct Canvas {
    pub pixels: Pixmap,
    /// The width of a plain line, which all other sizes are multiples of.
    pub pen: f32,
}

impl Canvas {
    /// From 8-bit colour.
    pub fn of(rgb: &[u8], [width, height]: [usize; 2]) -> Result<Self, Error> {
        let opaque = rgb.chunks_exact(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 255]).collect();
        let pixels = IntSize::from_wh(width as u32, height as u32).and_then(|size| Pixmap::from_vec(opaque, size));
        let pixels = pixels.ok_or(Error::internal("the picture cannot be drawn on"))?;
        Ok(Self { pixels, pen: (width.max(height) as f32 / 450.0).max(1.2) })
    }

    pub fn picture(&self) -> Picture {
        let samples = self.pixels.data().chunks_exact(4).flat_map(|rgba| [rgba[0], rgba[1], rgba[2]]).collect();
        Picture::from_samples(self.pixels.width() as usize, self.pixels.height() as usize, 3, Samples::Eight(samples))
    }

    /// In the bottom left corner, where a round field leaves room.
    pub fn legend(&mut self, rows: &[(&str, Colour, f32)]) {
        let (pen, line) = (self.pen, 10.0 * self.pen);
        let top = self.pixels.height() as f32 - line * rows.len() as f32 - 3.0 * pen;
        let Some(longest) = rows.iter().map(|row| row.0.len() as f32).reduce(f32::max) else { return };
        if let Some(ground) =
            Rect::from_xywh(0.0, top, (19.0 + longest * ADVANCE) * pen, self.pixels.height() as f32 - top)
        {
            self.pixels.fill_rect(ground, &paint(BLACK), Transform::identity(), None);
        }
        for (index, &(word, colour, weight)) in rows.iter().enumerate() {
            let y = top + line * index as f32 + 3.0 * pen;
            let sample = [4.0, 13.0].map(|x| [f64::from(x * pen), f64::from(y + 3.0 * pen)]);
            self.stroke(path(&sample), colour, weight, false);
            let place = Transform::from_scale(pen, pen).post_translate(17.0 * pen, y);
            self.stroke(lettering(word).and_then(|word| word.transform(place)), WHITE, 0.8, false);
        }
    }

    /// Capitals with a dark edge, from their top left corner.
    pub fn word(&mut self, word: &str, [left, top]: [f32; 2]) {
        let place = Transform::from_scale(1.5 * self.pen, 1.5 * self.pen).post_translate(left, top);
        for (colour, weight) in [(BLACK, 2.4), (WHITE, 1.2)] {
            self.stroke(lettering(word).and_then(|word| word.transform(place)), colour, weight, false);
        }
    }

    pub fn stroke(&mut self, path: Option<Path>, colour: Colour, weight: f32, is_dashed: bool) {
        let (width, dash) =
            (weight * self.pen, StrokeDash::new(vec![2.0 * self.pen, 3.0 * self.pen], 0.0).filter(|_| is_dashed));
        let stroke = Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, dash, ..Stroke::default() };
        if let Some(path) = path {
            self.pixels.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    pub fn dot(&mut self, &[x, y]: &[f64; 2], colour: Colour, radius: f32) {
        if let Some(circle) = PathBuilder::from_circle(x as f32, y as f32, radius * self.pen) {
            self.pixels.fill_path(&circle, &paint(colour), FillRule::Winding, Transform::identity(), None);
        }
    }
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

pub(super) fn path(vertices: &[[f64; 2]]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for &[x, y] in vertices {
        if path.is_empty() { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
    }
    path.finish()
}
