//! One picture of a pair with its vessels. Places are in units, from the middle of the image.

use crate::geometry::polyline::{self, Pose, tangent};
use crate::geometry::{Aspect, GridPoint, Pixels, Plane};
use crate::picture::{Picture, Samples};
use crate::quantity::rounded;
use crate::vessels::Kind;

pub(super) struct Sight<'a> {
    pub lens: Lens<'a>,
    pub vessels: Vec<Vessel>,
    /// Bifurcations and crossings.
    pub junctions: Vec<GridPoint>,
    pub disc: Option<GridPoint>,
    pub fovea: Option<GridPoint>,
}

/// Reads a picture by places in units.
#[derive(Clone, Copy)]
pub(super) struct Lens<'a> {
    pub picture: &'a Picture,
    /// The field of view, on any grid over the whole picture.
    pub field: &'a Plane<bool>,
    /// The image pixels in a unit.
    pub unit: f32,
    pub aspect: Aspect,
}

/// A whole vessel, of one kind.
#[derive(Clone)]
pub(super) struct Vessel {
    /// At least two, about a unit apart.
    pub spots: Vec<Spot>,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub at: GridPoint,
    pub heading: GridPoint,
    /// What the tracing has measured here.
    pub width: Option<f32>,
    /// The usual width round it, which is always known.
    pub calibre: f32,
    pub segment: usize,
}

impl Lens<'_> {
    fn middle(&self) -> GridPoint {
        GridPoint::of_pixel(self.picture.width, self.picture.height) * 0.5
    }

    pub fn to_units(self, [x, y]: [f64; 2]) -> GridPoint {
        self.aspect.to_square(GridPoint::new(x as f32, y as f32) - self.middle()) * self.unit.recip()
    }

    pub fn to_pixels(self, at: GridPoint) -> GridPoint {
        self.step(at) + self.middle()
    }

    /// A step in units, as one in columns and rows.
    pub fn step(self, step: GridPoint) -> GridPoint {
        self.aspect.to_pixels(step * self.unit)
    }

    /// As an answer gives a place.
    pub fn coordinates(self, at: GridPoint) -> [f64; 2] {
        let GridPoint { x, y } = self.to_pixels(at);
        [rounded(x, 2), rounded(y, 2)]
    }

    /// Places spread evenly over the field of view, and the area that each stands for.
    pub fn samples(self) -> (Vec<GridPoint>, f32) {
        const ACROSS: usize = 48;
        let step = [self.picture.width, self.picture.height].map(|side| side as f64 / ACROSS as f64);
        let place = |at: usize| [((at % ACROSS) as f64 + 0.5) * step[0], ((at / ACROSS) as f64 + 0.5) * step[1]];
        let places = (0..ACROSS * ACROSS).map(|at| self.to_units(place(at))).filter(|&at| self.sees(at, 0.0));
        (places.collect(), (step[0] * step[1] * self.aspect.ratio()) as f32 / self.unit.powi(2))
    }

    /// Whether a place is in the field of view, and so is all within `margin` of it.
    pub fn sees(&self, at: GridPoint, margin: f32) -> bool {
        let (across, down) = (self.field.width() as f32, self.field.height() as f32);
        [(margin, 0.0), (-margin, 0.0), (0.0, margin), (0.0, -margin)].into_iter().all(|(x, y)| {
            let GridPoint { x, y } = self.to_pixels(at + GridPoint::new(x, y));
            let (x, y) = (x * across / self.picture.width as f32, y * down / self.picture.height as f32);
            x >= 0.0 && y >= 0.0 && self.field.get([y as usize, x as usize]) == Some(&true)
        })
    }

    /// Adds the green or grey levels, from 0 to 1, at even steps from a place.
    pub fn add_levels(&self, start: GridPoint, step: GridPoint, sums: &mut [f32]) {
        let Picture { width, height, channels, samples, .. } = self.picture;
        let (start, step) = (self.to_pixels(start) - GridPoint::new(0.5, 0.5), self.step(step));
        let index = |x: usize, y: usize| (y * width + x) * channels + channels / 2;
        for (count, sum) in sums.iter_mut().enumerate() {
            let at = start + step * count as f32;
            *sum += match samples {
                Samples::Eight(it) => at.interpolate(*width, *height, |x, y| it[index(x, y)].into()) / 255.0,
                Samples::Sixteen(it) => at.interpolate(*width, *height, |x, y| it[index(x, y)].into()) / 65535.0,
            };
        }
    }
}

impl Vessel {
    /// From vertices at any spacing, each with its width and its segment. `None` if it has no length.
    pub fn new(vertices: &[(GridPoint, Option<f32>, usize)], kind: Kind) -> Option<Self> {
        /// The vertices to each side whose widths give a calibre.
        const REACH: usize = 10;
        let poses: Vec<Pose> = vertices.iter().map(|it| Pose { at: it.0, theta: 0.0 }).collect();
        let even = Some(&poses).filter(|it| polyline::length(it) >= 1.0).map(|it| polyline::resample(it, 1.0))?;
        let (step, mut source, mut along) = (polyline::length(&poses) / (even.len() - 1) as f32, 0, 0.0);
        let spot = |index: usize| {
            while let Some(next) = poses.get(source + 1).map(|next| next.at.distance(poses[source].at))
                && along + next / 2.0 < index as f32 * step
            {
                (source, along) = (source + 1, along + next);
            }
            let (_, width, segment) = vertices[source];
            Spot { at: even[index].at, heading: tangent(&even, index, 3), width, calibre: 0.0, segment }
        };
        let mut spots: Vec<Spot> = (0..even.len()).map(spot).collect();
        let mean = |spots: &[Spot]| {
            let (count, sum) = spots.iter().filter_map(|it| it.width).fold((0.0, 0.0), |(n, s), it| (n + 1.0, s + it));
            (count > 0.0).then(|| sum / count)
        };
        let usual = mean(&spots).unwrap_or(2.0);
        for index in 0..spots.len() {
            let near = &spots[index.saturating_sub(REACH)..spots.len().min(index + REACH + 1)];
            spots[index].calibre = mean(near).unwrap_or(usual);
        }
        Some(Self { spots, kind })
    }
}
