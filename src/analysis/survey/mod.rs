//! What can be told about a picture before it is tracked: its subject, its fields of view, its levels and its scale.

mod fields;
mod glance;
mod widening;

use std::ops::Range;
use std::sync::Arc;

use crate::Error;
use crate::geometry::{Frame, GridPoint, ImagePoint, NewPlane, Pixels, Plane, bounds, quantile};
use crate::nets::Weights;
use crate::options::{Channel, Point, Polarity, Subject};
use crate::picture::{FieldOfView, Picture, lines, opacity, reduce};
use glance::{Glance, SUBJECTS};

/// The working pixels across a fundus camera's field. Vessels are then 1 to 10 pixels wide.
const FIELD: f64 = 540.0;
/// The pixels of the copy in which the field of view is found, at most.
const SURVEYED: f64 = 450_000.0;
/// The working pixels that a default scale gives where no subject says better, at most.
const MOST_WORKING: f64 = 1_000_000.0;
/// Without a subject to go by, the strongest lines are brought to this Gaussian scale.
const LINE_SIGMA: f64 = 2.4;
/// A subject that fills less than this share of a picture gets a second, closer look.
const SMALL: f32 = 0.5;
/// With less than this share of any subject, a picture is taken to have none.
const LEAST_SHARE: f32 = 0.03;
/// A picture with a side shorter than this shows too little to tell its subject by.
const SHORTEST: usize = 100;
/// Levels are raised if the field's bright parts are below the first, to the second.
const DIM: [f32; 2] = [0.15, 0.5];

/// The bits of the corners of a request's `region`, so that it can be part of a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Region(Arc<[[u64; 2]]>);

impl Region {
    pub fn of(corners: &[Point]) -> Self {
        Self(corners.iter().map(|corner| corner.position()).map(|at| [at.x, at.y].map(f64::to_bits)).collect())
    }
}

/// How sure the subject is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Certainty {
    Clear,
    /// It looks nearly as much like this one.
    Or(Subject),
    /// The picture seems to hold no vessels or lines at all.
    Nothing,
}

#[derive(Debug)]
pub(super) struct Survey {
    pub subject: Subject,
    pub certainty: Certainty,
    pub field: FieldOfView,
    /// The middle of each field of view, in reading order.
    pub centres: Vec<ImagePoint>,
    /// What the picture's levels are multiplied by.
    pub gain: f32,
    /// That of the lines of `subject`.
    pub polarity: Polarity,
    /// The longer side of the largest field, in image pixels.
    pub extent: f64,
    /// The scale at which a retina's 45° are 540 pixels, and the one that suits the width of the strongest lines.
    pub retina_scale: f64,
    pub line_scale: f64,
}

impl Survey {
    /// With a `region`, all is told from what lies in it.
    pub fn of(picture: &Picture, region: Option<&Region>) -> Result<Self, Error> {
        let fitting = |pixels: f64| (pixels / (picture.width * picture.height) as f64).sqrt().min(1.0);
        let frame = Frame::new(picture.width, picture.height, fitting(SURVEYED));
        let (mut planes, [width, height]) = (reduce(picture, frame.working), frame.working);
        let given = region.map(|Region(corners)| {
            let corner =
                |bits: &[u64; 2]| frame.to_grid(ImagePoint { x: f64::from_bits(bits[0]), y: f64::from_bits(bits[1]) });
            FieldOfView::in_polygon(&corners.iter().map(corner).collect::<Vec<GridPoint>>(), frame.working)
        });
        let window = given.as_ref().map_or(Some([0..width, 0..height]), |given| bounds(&given.inside));
        let window = window
            .ok_or(Error::Invalid("region holds no pixel of the image; its points are [x, y] in pixels".into()))?;

        let (in_surround, glance) = rayon::join(
            || given.is_none().then(|| FieldOfView::in_surround(&planes)).flatten(),
            || look(&planes, window.clone(), given.is_none()),
        );
        let mut glance = glance?;
        // The network knows a colour negative less well than what it is the negative of.
        let positive = || look(&planes.iter().map(|plane| 1.0 - plane).collect::<Vec<_>>(), window, given.is_none());
        let positive =
            is_blue(&planes).then(positive).transpose()?.filter(|it| it.shares()[0] > 1.2 * glance.shares()[0] + 0.2);
        let is_negative = positive.map(|positive| glance = positive).is_some();
        let (seen, certainty) = if picture.width.min(picture.height) < SHORTEST {
            (Subject::Lines, Certainty::Clear)
        } else {
            subject_of(&glance)
        };
        let subject = by_modality(picture, seen);
        let whole = || FieldOfView { inside: Plane::filled(width, height, true) };
        let found = || match seen {
            Subject::Lines => in_surround,
            _ => Some(fields::sharpened(&glance.field(width, height), glance.coarseness(), in_surround, &planes)),
        };
        let mut field = given.or_else(found).filter(|field| field.inside.count() > 0).unwrap_or_else(whole);
        opacity(picture, frame.working).iter().for_each(|opacity| field.keep_opaque(opacity));

        let (dim_level, parts) = rayon::join(
            || {
                // The first plane that is not dim settles it.
                let mut levels = planes.iter().map(|plane| quantile(&mut plane.within(&field.inside), 0.95));
                levels.try_fold(0.0, |most, level| (level < DIM[0]).then(|| level.max(most)))
            },
            || fields::parts(&field.inside),
        );
        let gain = dim_level.filter(|_| seen != Subject::Lines).map_or(1.0, |level| DIM[1] / level.max(0.002));
        let pixel = f64::from(frame.pixel_size());
        let largest = parts.iter().max_by(|a, b| a.extent.total_cmp(&b.extent));
        let extent = pixel * f64::from(largest.map_or(width.max(height) as f32, |part| part.extent));
        let (polarity, diameter, line_scale) = if seen == Subject::Retina {
            let (seems_bright, guess) = glance.retina();
            // Bright vessels are rare and a wrong polarity loses every one, so the finest lines must agree.
            let lines_agree =
                || by_lines(&(gain * Channel::Green.mix(&planes)), &field.inside, 1).0 == Polarity::Bright;
            let is_bright = seems_bright && (is_negative || lines_agree());
            // A round field is measured better than the network can guess, unless it is far from 45°. One that is
            // no true circle may be a square with dark corners, so it must agree more closely.
            let is_measured = |part: &&fields::Part| {
                let agreeing = if part.is_circle { 0.6..1.7 } else { 0.8..1.25 };
                region.is_none() && part.is_round && agreeing.contains(&(part.extent / guess))
            };
            let diameter = if largest.filter(is_measured).is_some() { extent } else { pixel * f64::from(guess) };
            (if is_bright != is_negative { Polarity::Bright } else { Polarity::Dark }, diameter, FIELD / diameter)
        } else {
            let base = fitting(MOST_WORKING);
            let size = Frame::new(picture.width, picture.height, base).working;
            if size != frame.working {
                planes = reduce(picture, size);
            }
            let (polarity, zoom) = by_lines(&Channel::Grey.mix(&planes), &field.on_grid(size, 0.0), 4);
            (polarity, extent, base * zoom)
        };
        let mut centres: Vec<_> = parts.iter().map(|part| frame.to_image(part.centre)).collect();
        if centres.is_empty() {
            centres.push(frame.to_image(GridPoint::of_pixel(width / 2, height / 2)));
        }
        let certainty = if subject == seen || certainty == Certainty::Nothing { certainty } else { Certainty::Clear };
        // A retina that is small in a large picture must not make the grid larger than is any use.
        let retina_scale = (FIELD / diameter).min(2.0).min(4.0 * fitting(MOST_WORKING));
        Ok(Self { subject, certainty, field, centres, gain, polarity, extent, retina_scale, line_scale })
    }
}

/// Looks at a window, and if it `may_close_in` on a subject that is small in it, again from nearer.
fn look(planes: &[Plane], window: [Range<usize>; 2], may_close_in: bool) -> Result<Glance, Error> {
    let (network, (height, width)) = (Weights::Survey.load()?, planes[0].dim());
    let first = Glance::at(&network, planes, window)?;
    let is_small =
        |[across, down]: &[Range<usize>; 2]| ((across.len() * down.len()) as f32) < SMALL * (width * height) as f32;
    let has_subject = first.shares()[..4].iter().any(|&share| share > LEAST_SHARE / 2.0);
    let Some([across, down]) =
        bounds(&fields::solid(&first.field(width, height))).filter(|it| may_close_in && has_subject && is_small(it))
    else {
        return Ok(first);
    };
    let margin = across.len().max(down.len()) / 8;
    let widened =
        |range: Range<usize>, length: usize| range.start.saturating_sub(margin)..length.min(range.end + margin);
    Glance::at(&network, planes, [widened(across, width), widened(down, height)])
}

/// Whether the middle of a picture has the colour of a retina's negative.
fn is_blue(planes: &[Plane]) -> bool {
    let middle = GridPoint::of_pixel(planes[0].width() / 2, planes[0].height() / 2);
    let darkness =
        |plane: &Plane| plane.around(middle, 0.4 * middle.x.min(middle.y)).map(|(x, y)| 1.0 - plane.at(x, y)).sum();
    matches!(planes.iter().map(darkness).collect::<Vec<f32>>()[..], [red, green, blue] if red > 1.3 * green && green > 1.15 * blue)
}

fn subject_of(glance: &Glance) -> (Subject, Certainty) {
    let mut ranked: Vec<(f32, Subject)> = glance.shares().into_iter().zip(SUBJECTS).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    match (ranked[0], ranked[1]) {
        ((most, _), _) if most < LEAST_SHARE => (Subject::Lines, Certainty::Nothing),
        ((most, subject), (next, other)) if next > 0.5 * most => (subject, Certainty::Or(other)),
        ((_, subject), _) => (subject, Certainty::Clear),
    }
}

/// A DICOM file's modality outweighs the look of its picture.
fn by_modality(picture: &Picture, seen: Subject) -> Subject {
    match picture.dicom.as_ref().and_then(|dicom| dicom.modality()) {
        Some("XA" | "RF") => Subject::XRay,
        Some("OPTENF") => Subject::Octa,
        Some("OP") if seen != Subject::Octa => Subject::Retina,
        _ => seen,
    }
}

/// Whether the lines are dark or bright, and the zoom that suits the strongest.
fn by_lines(grey: &Plane, inside: &Plane<bool>, octaves: u32) -> (Polarity, f64) {
    let responses = lines::survey(grey, inside, octaves);
    let (dark, bright) = responses.iter().fold((0.0, 0.0), |sums, at| (sums.0 + at.dark, sums.1 + at.bright));
    let polarity = if bright > dark + 1e-16 { Polarity::Bright } else { Polarity::Dark };
    let energy = |at: &lines::Response| if polarity == Polarity::Dark { at.dark } else { at.bright };
    let strongest = responses.iter().filter(|at| energy(at) > 1e-16).max_by(|a, b| energy(a).total_cmp(&energy(b)));
    (polarity, strongest.map(|at| LINE_SIGMA / f64::from(at.sigma)).filter(|&zoom| zoom <= 0.75).unwrap_or(1.0))
}
