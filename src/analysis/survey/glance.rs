//! A small network's first look at a picture: where a subject is, and which.

use std::ops::Range;

use ndarray::s;
use rayon::prelude::*;

use super::SurveyTuning;
use crate::geometry::{NewPlane, Pixels, Plane, blur, quantile};
use crate::nets::{Network, bounded, sigmoid};
use crate::options::Subject;
use crate::picture::resized;
use crate::{Control, Error};

/// The longer side of a picture as the network sees it.
const SIDE: f32 = 192.0;
/// The subjects in the order of the outputs. `training/survey/subjects.py` lays out the same ones.
pub(super) const SUBJECTS: [Subject; 5] =
    [Subject::Retina, Subject::Octa, Subject::XRay, Subject::Crack, Subject::Lines];
const IS_BRIGHT: usize = 5;
const SIZE: usize = 6;
const NOTHING: usize = 7;
/// The output for a retina's size runs from 0 to 1 over the logarithms of these diameters.
const DIAMETERS: [f32; 2] = [32.0, 512.0];

/// The network's probabilities over a window of some planes.
pub(super) struct Glance {
    readings: Plane<[f32; 8]>,
    /// Its columns and rows.
    window: [Range<usize>; 2],
    shares: [f32; 5],
}

impl Glance {
    pub fn at(network: &Network, planes: &[Plane], window: [Range<usize>; 2]) -> Result<Self, Error> {
        let [across, down] = &window;
        let size = [across, down]
            .map(|side| (side.len() as f32 * SIDE / across.len().max(down.len()) as f32).round().max(1.0) as usize);
        let small = |plane: &Plane| resized(&plane.slice(s![down.clone(), across.clone()]).as_standard_layout(), size);
        let inputs = inputs(planes.par_iter().map(small).collect());
        let readings = network.run(
            &inputs,
            &inputs[0].mapv(|_| true),
            &Control::default(),
            #[inline(always)]
            |logits| {
                let mut reading = [0.0; 8];
                for (chance, &logit) in reading.iter_mut().zip(&logits[..8]) {
                    *chance = sigmoid(logit);
                }
                reading
            },
        )?;
        let sums = readings.iter().fold([0.0; 5], |sums, it| std::array::from_fn(|at| sums[at] + it[at].powi(2)));
        Ok(Self { shares: sums.map(|sum| sum / readings.len() as f32), readings, window })
    }

    /// The pixels of the planes to one of the network's.
    pub fn coarseness(&self) -> f32 {
        self.window[0].len().max(self.window[1].len()) as f32 / SIDE
    }

    /// For each of [`SUBJECTS`], the share of the window that shows it. What is in doubt counts little.
    pub fn shares(&self) -> [f32; 5] {
        self.shares
    }

    /// Where there is a subject, by default the main one, on planes of this size.
    pub fn field(&self, subject: Option<Subject>, [width, height]: [usize; 2], tuning: &SurveyTuning) -> Plane<bool> {
        let (mut field, [across, down]) = (Plane::filled(width, height, false), self.window.clone());
        let shares = self.shares();
        let main = || (0..SUBJECTS.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        let main = SUBJECTS.iter().position(|&it| Some(it) == subject).or_else(main).unwrap_or(0);
        // What is surely not the main subject, such as a cross-section beside a retina, counts as nothing.
        let nothing = self.readings.map(|it| it[NOTHING].max(1.0 - 0.5 * it[main] / tuning.least_chance));
        let nothing = resized(&nothing, [across.len(), down.len()]);
        field.slice_mut(s![down, across]).assign(&nothing.mapv(|nothing| nothing < 0.5));
        field
    }

    /// Whether a retina's vessels are bright, and the pixels of the planes that a 45° field of it would be across.
    pub fn retina(&self) -> (bool, f32) {
        let mean = |output: usize| {
            let weighed = self.readings.iter().map(|it| (it[0].powi(2) * it[output], it[0].powi(2)));
            let (sum, total) = weighed.fold((0.0, 1e-9), |(sum, total), (value, weight)| (sum + value, total + weight));
            sum / total
        };
        let [least, most] = DIAMETERS;
        (mean(IS_BRIGHT) > 0.5, least * (most / least).powf(mean(SIZE)) * self.coarseness())
    }
}

/// As `network_input` in `training/survey/course.py`.
fn inputs(channels: Vec<Plane>) -> Vec<Plane> {
    let [red, green, blue] = [0, 1, 2].map(|channel| &channels[channel % channels.len()]);
    let level = quantile(red.zip(green, f32::max).zip(blue, f32::max).values_mut(), 0.95) + 0.004;
    let scaled = [red, green, blue].map(|plane| plane.mapv(|value| (value / level).min(1.5)));
    let grey = (&scaled[0] + &scaled[1] + &scaled[2]) / 3.0;
    let fine = grey.zip(&blur(&grey, 2.0), |grey, ground| bounded(25.0 * (grey - ground) / (ground + 0.1)));
    scaled.into_iter().map(|plane| 3.0 * plane - 1.5).chain([fine]).collect()
}
