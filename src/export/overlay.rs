//! Tracks drawn over their picture.

use tiny_skia::{
    FillRule, IntSize, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};

use super::legend::{ADVANCE, lettering};
use crate::Error;
use crate::analysis::{Answer, Feature, Geometry, Role};
use crate::picture::{Picture, Samples};
use crate::subject::{Figure, Ink, Key, Mark};
use crate::vessels::{Kind, Status, Stenosis};

type Colour = [u8; 3];

/// Okabe and Ito's colours for colour-blind readers, as on the page, without their black.
const PALETTE: [[u8; 3]; 7] =
    [[86, 180, 233], [240, 228, 66], [213, 94, 0], [0, 114, 178], [0, 158, 115], [230, 159, 0], [204, 121, 167]];

/// The artery's red is much the darker, so the two also differ in grey.
const ARTERY: Colour = [225, 0, 30];
const VEIN: Colour = [60, 160, 255];
const WHITE: Colour = [255, 255, 255];
const BLACK: Colour = [0, 0, 0];
const ZONE: Colour = [240, 228, 66];
const NARROWING: Colour = [255, 64, 255];
/// A bold vessel is drawn this many times as wide.
const BOLD: f32 = 2.4;

/// The picture in 8-bit colour with arteries red and veins blue, or else a colour for each tree or seed.
///
/// Weak tracks are dashed. Each sheet adds its marks, and makes some vessels bold. Narrowings are ringed.
pub(crate) fn overlay(answer: &Answer, picture: &Picture) -> Result<Picture, Error> {
    let opaque = picture.to_rgb8().chunks_exact(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 255]).collect();
    let size = IntSize::from_wh(picture.width as u32, picture.height as u32);
    let pixels = size.and_then(|size| Pixmap::from_vec(opaque, size));
    let pixels = pixels.ok_or(Error::internal("the picture cannot be drawn on"))?;
    let mut canvas = Canvas { pixels, pen: (picture.width.max(picture.height) as f32 / 450.0).max(1.2) };

    let sheets = answer.sheets();
    let used: Vec<usize> = sheets.iter().flat_map(|sheet| sheet.bold_segments()).copied().collect();
    let weight =
        |feature: &Feature| if feature.properties.segment.is_some_and(|it| used.contains(&it)) { BOLD } else { 1.0 };
    sheets.iter().flat_map(|sheet| sheet.marks()).for_each(|mark| canvas.mark(mark));
    answer.areas.iter().for_each(|area| canvas.stroke(path(&area.outline), ZONE, 0.8, true));
    // Red is lost on a retina without an edge, and a pale line on a pale picture. All edges go first, so that none cuts a line.
    for feature in answer.features.iter().filter(|feature| feature.properties.kind != Some(Kind::Vein)) {
        let edge = if feature.properties.kind == Some(Kind::Artery) { WHITE } else { BLACK };
        canvas.line(feature, edge, weight(feature) + 0.9);
    }
    answer.features.iter().for_each(|feature| canvas.feature(feature, weight(feature)));
    answer.narrowings().for_each(|narrowing| canvas.narrowing(narrowing));
    let mut rows = Vec::new();
    if answer.features.iter().any(|feature| feature.properties.kind.is_some()) {
        rows.extend([("ARTERY", ARTERY, 1.0), ("VEIN", VEIN, 1.0)]);
        for Key(word, ink) in sheets.iter().flat_map(|sheet| sheet.keys()) {
            let (colour, weight) = look(ink);
            rows.extend(Some((word, colour, weight)).filter(|row| !rows.contains(row)));
        }
    }
    rows.extend(answer.is_corrected().then_some(("CORRECTED", BLACK, 1.0)));
    canvas.legend(&rows);
    let samples = canvas.pixels.data().chunks_exact(4).flat_map(|rgba| [rgba[0], rgba[1], rgba[2]]).collect();
    Ok(Picture::from_samples(picture.width, picture.height, 3, Samples::Eight(samples)))
}

struct Canvas {
    pixels: Pixmap,
    /// The width of a plain line, which all other sizes are multiples of.
    pen: f32,
}

impl Canvas {
    fn feature(&mut self, feature: &Feature, weight: f32) {
        let it = &feature.properties;
        let colour = match it.kind {
            Some(Kind::Artery) => ARTERY,
            Some(Kind::Vein) => VEIN,
            Some(Kind::Unknown) => WHITE,
            None => PALETTE[it.tree.or(it.seed).or(it.from_bifurcation).unwrap_or(2) % PALETTE.len()],
        };
        match &feature.geometry {
            Geometry::Point { coordinates } if matches!(it.role, None | Some(Role::Disc)) => {
                self.dot(coordinates, colour, 1.8)
            }
            Geometry::Point { .. } => {}
            Geometry::LineString { coordinates } => {
                coordinates
                    .first()
                    .filter(|_| it.parent.is_none())
                    .into_iter()
                    .for_each(|seed| self.dot(seed, colour, 1.8));
                coordinates
                    .last()
                    .filter(|_| it.segment.is_none())
                    .into_iter()
                    .for_each(|tip| self.dot(tip, colour, 1.2));
                self.line(feature, colour, weight);
            }
        }
    }

    fn line(&mut self, feature: &Feature, colour: Colour, weight: f32) {
        let is_weak = feature.properties.status == Some(Status::Weak);
        self.stroke(path(feature.vertices().unwrap_or_default()), colour, weight, is_weak);
    }

    /// A ring, with the percent beside it.
    fn narrowing(&mut self, narrowing: &Stenosis) {
        let ([x, y], pen) = (narrowing.place().map(|it| it as f32), self.pen);
        let word = format!("{:.0}%", narrowing.percent());
        let length = word.len() as f32 * ADVANCE * pen;
        let left =
            if x + 9.0 * pen + length < self.pixels.width() as f32 { x + 9.0 * pen } else { x - 7.0 * pen - length };
        let place = Transform::from_scale(pen, pen).post_translate(left, y - 3.0 * pen);
        for (colour, weight) in [(BLACK, 1.8), (NARROWING, 0.8)] {
            self.stroke(PathBuilder::from_circle(x, y, 6.0 * pen), colour, weight, false);
            self.stroke(lettering(&word).and_then(|word| word.transform(place)), colour, weight, false);
        }
    }

    fn mark(&mut self, Mark(figure, ink): Mark) {
        let ((colour, weight), arm) = (look(ink), 6.0 * f64::from(self.pen));
        match figure {
            Figure::Circle([x, y], radius) => {
                let ring = PathBuilder::from_circle(x as f32, y as f32, radius as f32);
                self.stroke(ring, colour, weight, ink == Ink::OuterZone);
            }
            Figure::Point([x, y]) => {
                self.stroke(path(&[[x - arm, y], [x + arm, y]]), colour, 0.8, false);
                self.stroke(path(&[[x, y - arm], [x, y + arm]]), colour, 0.8, false);
            }
        }
    }

    /// In the bottom left corner, where a round field leaves room.
    fn legend(&mut self, rows: &[(&str, Colour, f32)]) {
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

    fn stroke(&mut self, path: Option<Path>, colour: Colour, weight: f32, is_dashed: bool) {
        let (width, dash) =
            (weight * self.pen, StrokeDash::new(vec![2.0 * self.pen, 3.0 * self.pen], 0.0).filter(|_| is_dashed));
        let stroke = Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, dash, ..Stroke::default() };
        if let Some(path) = path {
            self.pixels.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    fn dot(&mut self, &[x, y]: &[f64; 2], colour: Colour, radius: f32) {
        if let Some(circle) = PathBuilder::from_circle(x as f32, y as f32, radius * self.pen) {
            self.pixels.fill_path(&circle, &paint(colour), FillRule::Winding, Transform::identity(), None);
        }
    }
}

/// The colour and the weight of a stroke.
fn look(ink: Ink) -> (Colour, f32) {
    match ink {
        Ink::Landmark => (WHITE, 0.6),
        Ink::Zone | Ink::OuterZone => (ZONE, 0.6),
        Ink::Bold => (WHITE, BOLD),
    }
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn path(vertices: &[[f64; 2]]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for &[x, y] in vertices {
        if path.is_empty() { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
    }
    path.finish()
}
