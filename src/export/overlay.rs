//! Tracks drawn over their picture.

use tiny_skia::{PathBuilder, Transform};

use super::canvas::{BLACK, Canvas, Colour, WHITE, path};
use super::legend::{ADVANCE, lettering};
use crate::Error;
use crate::analysis::{Answer, Feature, Geometry, Role};
use crate::geometry::Aspect;
use crate::picture::Picture;
use crate::subject::{Figure, Ink, Key, Mark};
use crate::vessels::{Kind, Status, Stenosis};

/// Okabe and Ito's colours for colour-blind readers, as on the page, without their black.
const PALETTE: [[u8; 3]; 7] =
    [[86, 180, 233], [240, 228, 66], [213, 94, 0], [0, 114, 178], [0, 158, 115], [230, 159, 0], [204, 121, 167]];

/// The artery's red is much the darker, so the two also differ in grey.
const ARTERY: Colour = [225, 0, 30];
const VEIN: Colour = [60, 160, 255];
const ZONE: Colour = [240, 228, 66];
const NARROWING: Colour = [255, 64, 255];
/// A bold vessel is drawn this many times as wide.
const BOLD: f32 = 2.4;

/// The picture in 8-bit colour with arteries red and veins blue, or else a colour for each tree or seed.
///
/// Weak tracks are dashed. Each sheet adds its marks, and makes some vessels bold. Narrowings are ringed.
pub(crate) fn overlay(answer: &Answer, picture: &Picture) -> Result<Picture, Error> {
    let mut canvas = Canvas::of(&picture.to_rgb8(), [picture.width, picture.height])?;
    let sheets = answer.sheets();
    let used: Vec<usize> = sheets.iter().flat_map(|sheet| sheet.bold_segments()).copied().collect();
    let weight =
        |feature: &Feature| if feature.properties.segment.is_some_and(|it| used.contains(&it)) { BOLD } else { 1.0 };
    sheets.iter().flat_map(|sheet| sheet.marks()).for_each(|mark| canvas.mark(mark, answer.aspect()));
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
    Ok(Picture { stated_aspect: Some(answer.aspect()), ..canvas.picture() })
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

    fn mark(&mut self, Mark(figure, ink): Mark, aspect: Aspect) {
        let ((colour, weight), arm) = (look(ink), 6.0 * f64::from(self.pen));
        match figure {
            Figure::Circle([x, y], radius) => {
                let place =
                    Transform::from_scale(1.0, aspect.ratio().recip() as f32).post_translate(x as f32, y as f32);
                let ring = PathBuilder::from_circle(0.0, 0.0, radius as f32).and_then(|ring| ring.transform(place));
                self.stroke(ring, colour, weight, ink == Ink::OuterZone);
            }
            Figure::Point([x, y]) => {
                self.stroke(path(&[[x - arm, y], [x + arm, y]]), colour, 0.8, false);
                self.stroke(path(&[[x, y - arm], [x, y + arm]]), colour, 0.8, false);
            }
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
