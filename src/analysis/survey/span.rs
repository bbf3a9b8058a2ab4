//! How much of a retina a field shows, from its own vessels and disc.
//!
//! The glance goes by the aperture, and takes a narrow grey field for an X-ray. This network sees only a square from
//! within the field, and has learned nothing else.

use ndarray::s;

use super::SurveyTuning;
use crate::geometry::{GridPoint, Pixels, Plane, PlaneRef, blur};
use crate::nets::{Weights, bounded, sigmoid};
use crate::picture::resized;
use crate::{Control, Error};

const SIDE: usize = 128;
/// The first output runs from 0 to 1 over the logarithms of these sides, in 540ths of a 45° field.
const SPANS: [f32; 2] = [70.0, 1200.0];

#[derive(Clone, Copy)]
pub(super) struct Span {
    /// The pixels of the plane that a 45° field would be across.
    pub diameter: f32,
    /// The probability that it is a retina and no X-ray.
    pub is_retina: f32,
}

impl Span {
    /// Of the largest square round `centre` that has hardly anything outside the field, or in a wide field of a smaller.
    pub fn of(
        green: &Plane,
        inside: &Plane<bool>,
        centre: GridPoint,
        tuning: &SurveyTuning,
    ) -> Result<Option<Self>, Error> {
        let (width, height) = (green.width(), green.height());
        let square = |side: usize| {
            let start = |middle: f32, length: usize| (middle as usize).saturating_sub(side / 2).min(length - side);
            let (left, top) = (start(centre.x, width), start(centre.y, height));
            [top..top + side, left..left + side]
        };
        let is_inside = |&side: &usize| {
            let [down, across] = square(side);
            let some = inside.slice(s![down;4, across;4]);
            50 * some.iter().filter(|&&is_inside| !is_inside).count() <= some.len()
        };
        let sides = std::iter::successors(Some(width.min(height)), |side| Some(side * 24 / 25));
        let Some(side) = sides.take_while(|&side| side >= SIDE / 2).find(is_inside) else { return Ok(None) };
        let look = |side: usize| {
            let [down, across] = square(side);
            Self::of_square(&green.slice(s![down, across]).as_standard_layout())
        };
        let first = look(side)?;
        // The network has learned wide fields from synthetic ones only, and they show it few pixels of the disc.
        let [widest, closer] = [tuning.widest_square, tuning.closer_square].map(|it| (it * first.diameter) as usize);
        if side <= widest || closer < SIDE / 2 {
            return Ok(Some(first));
        }
        Ok(Some(Self { diameter: look(closer)?.diameter, ..first }))
    }

    fn of_square(square: &PlaneRef) -> Result<Self, Error> {
        let inputs = inputs(&resized(square, [SIDE; 2]));
        let read = |logits: &[f32]| [sigmoid(logits[0]), sigmoid(logits[1])];
        let readings = Weights::Span.load()?.run(&inputs, &inputs[0].mapv(|_| true), &Control::default(), read)?;
        let [span, is_retina] = [0, 1].map(|output| mean(readings.iter().map(|it| it[output])));
        let [least, most] = SPANS;
        let span = least * (most / least).powf(span);
        Ok(Self { diameter: square.width() as f32 * 540.0 / span, is_retina })
    }
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    values.sum::<f32>() / (SIDE * SIDE) as f32
}

/// As `network_input` in `training/span/course.py`.
fn inputs(square: &Plane) -> Vec<Plane> {
    let level = square / (mean(square.iter().copied()) + 0.004);
    let [fine, coarse] =
        [2.0, 5.0].map(|sigma| level.zip(&blur(&level, sigma), |own, ground| (own - ground) / (ground + 0.1)));
    let even = |contrast: &Plane| contrast / (mean(contrast.iter().map(|it| it.abs())) + 1e-4);
    [3.0 * (&level - 1.0), 25.0 * &fine, even(&fine), even(&coarse)].map(|plane| plane.mapv(bounded)).into()
}
