//! What can be told about a picture before it is tracked: its subject, its fields of view, its levels and its scale.

mod fields;
mod glance;
mod size;
mod span;
mod subject;
mod tuning;
mod widening;

use std::sync::Arc;

use crate::Error;
use crate::geometry::{Aspect, Frame, GridPoint, ImagePoint, NewPlane, Pixels, Plane, bounds, quantile};
use crate::nets::Weights;
use crate::options::{Channel, Options, Polarity, Subject};
use crate::picture::{FieldOfView, Picture, Working, lines, opacity, reduce};
use size::{First, Size};
use span::Span;
use subject::{best_glance, by_modality, subject_of};
pub(crate) use tuning::SurveyTuning;

/// The working pixels across a fundus camera's field. Vessels are then 1 to 10 pixels wide.
const FIELD: f64 = 540.0;
/// The pixels of the copy in which the field of view is found, at most.
const SURVEYED: f64 = 450_000.0;
/// The working pixels that a default scale gives where no subject says better, at most.
const MOST_WORKING: f64 = 1_000_000.0;

/// From the middles of the fields and a guess at the pixels in a unit, those at which a disc would have its usual size.
type ByDisc = fn(&Working, &[GridPoint], f32) -> Result<Option<f32>, Error>;

/// What a request tells the survey.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Outlook {
    /// The bits of its corners, so that it can be part of a key.
    pub region: Option<Arc<[[u64; 2]]>>,
    pub subject: Option<Subject>,
    pub aspect: Option<Aspect>,
}

impl Outlook {
    pub fn of(options: &Options) -> Self {
        let bits = |at: ImagePoint| [at.x, at.y].map(f64::to_bits);
        Self {
            region: options.region.as_ref().map(|corners| corners.iter().map(|it| bits(it.position())).collect()),
            subject: options.subject.filter(|&subject| subject != Subject::Auto),
            aspect: options.aspect(),
        }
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
    pub aspect: Aspect,
    /// Those that it asked.
    pub networks: Vec<Weights>,
    /// Whether a retina's scale may be far out.
    pub is_scale_doubtful: bool,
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
    pub fn bytes(&self) -> usize {
        self.field.inside.bytes()
    }

    /// With a region, all is told from what lies in it. A subject that is given, or else DICOM's modality, outweighs
    /// the look of the picture.
    pub fn of(
        picture: &Picture,
        outlook: &Outlook,
        unit_by_disc: ByDisc,
        tuning: &SurveyTuning,
    ) -> Result<Self, Error> {
        let region = outlook.region.as_deref();
        let (image, aspect) = ([picture.width, picture.height], outlook.aspect.unwrap_or(picture.aspect()));
        let (area, finest) = ((picture.width * picture.height) as f64 * aspect.ratio(), aspect.finest());
        let fitting = |pixels: f64| (pixels / area).sqrt().min(finest);
        let frame = Frame::new(image, aspect, fitting(SURVEYED));
        let (mut planes, [width, height]) = (reduce(picture, frame.working), frame.working);
        let given = region.map(|corners| {
            let corner =
                |bits: &[u64; 2]| frame.to_grid(ImagePoint { x: f64::from_bits(bits[0]), y: f64::from_bits(bits[1]) });
            FieldOfView::in_polygon(&corners.iter().map(corner).collect::<Vec<GridPoint>>(), frame.working)
        });
        let window = given.as_ref().map_or(Some([0..width, 0..height]), |given| bounds(&given.inside));
        let window = window
            .ok_or(Error::Invalid("region holds no pixel of the image; its points are [x, y] in pixels".into()))?;

        let (in_surround, glance) = rayon::join(
            || given.is_none().then(|| FieldOfView::in_surround(&planes)).flatten(),
            || best_glance(&planes, &window, given.is_none(), tuning),
        );
        let (glance, is_negative) = glance?;
        let [across, down] = Frame::new(image, aspect, finest).working;
        let (seen, certainty) = if (across.min(down) as f32) < tuning.shortest_side {
            (Subject::Lines, Certainty::Clear)
        } else {
            subject_of(&glance, tuning)
        };
        let subject = outlook.subject.unwrap_or_else(|| by_modality(picture, seen));
        // What the network says of a subject that it does not see is worth nothing.
        let is_seen = subject == seen || certainty == Certainty::Or(subject);
        let whole = || FieldOfView { inside: Plane::filled(width, height, true) };
        let found = || {
            if subject == Subject::Lines || seen == Subject::Lines {
                return in_surround;
            }
            let rough = glance.field(is_seen.then_some(subject), [width, height], tuning);
            Some(fields::sharpened(&rough, glance.coarseness(), in_surround, &planes, tuning))
        };
        let mut field = given.or_else(found).filter(|field| field.inside.count() > 0).unwrap_or_else(whole);
        opacity(picture, frame.working).iter().for_each(|opacity| field.keep_opaque(opacity));

        let (dim_level, parts) = rayon::join(
            || {
                // The first plane that is not dim settles it.
                let lit =
                    |plane: &Plane| plane.zip(&field.inside, |it, inside| inside & (it >= tuning.dim_level)).count();
                let is_dim = planes.iter().all(|plane| 20 * lit(plane) < field.inside.count());
                let levels = planes.iter().map(|plane| quantile(&mut plane.within(&field.inside), 0.95));
                is_dim.then(|| levels.fold(0.0, f32::max))
            },
            || fields::parts(&field.inside, tuning),
        );
        let gain =
            dim_level.filter(|_| subject != Subject::Lines).map_or(1.0, |level| tuning.raised_level / level.max(0.002));
        let pixel = f64::from(frame.pixel_size());
        let largest = parts.iter().max_by(|a, b| a.extent.total_cmp(&b.extent));
        let extent = pixel * f64::from(largest.map_or(width.max(height) as f32, |part| part.extent));
        let is_open = outlook.subject.is_none() && by_modality(picture, Subject::Lines) == Subject::Lines;
        let may_be_retina = (subject == Subject::Retina && is_seen)
            || (seen == Subject::XRay && (is_open || subject == Subject::Retina));
        let span = |part: &fields::Part| Span::of(&Channel::Green.mix(&planes), &field.inside, part.centre);
        let span = largest.filter(|_| may_be_retina).map(span).transpose()?.flatten();
        let (subject, certainty) = match span.filter(|_| subject == Subject::XRay) {
            Some(span) if span.is_retina > tuning.surely_retina => (Subject::Retina, Certainty::Clear),
            Some(span) if span.is_retina > tuning.maybe_retina => (subject, Certainty::Or(Subject::Retina)),
            _ => (subject, certainty),
        };
        let (mut networks, mut is_scale_doubtful) = (vec![Weights::Survey], false);
        networks.extend(span.map(|_| Weights::Span));
        let is_narrow = subject == Subject::Retina && seen == Subject::XRay && span.is_some();
        let (polarity, diameter, line_scale) = if subject == Subject::Retina && (is_seen || is_narrow) {
            let (seems_bright, guess) = span.filter(|_| is_narrow).map_or(glance.retina(), |it| (false, it.diameter));
            // Bright vessels are rare and a wrong polarity loses every one, so the finest lines must agree.
            let lines_agree =
                || by_lines(&(gain * Channel::Green.mix(&planes)), &field.inside, 1, tuning).0 == Polarity::Bright;
            let is_bright = seems_bright && (is_negative || lines_agree());
            // A round field is measured better than the network can guess, unless it is far from 45°. One that is
            // no true circle may be a square with dark corners, so it must agree more closely.
            let is_measured = |part: &&fields::Part| {
                let agreeing = if part.is_circle { 0.6..1.7 } else { 0.8..1.25 };
                region.is_none() && part.is_round && agreeing.contains(&(part.extent / guess))
            };
            let polarity = if is_bright != is_negative { Polarity::Bright } else { Polarity::Dark };
            let aperture = largest.filter(is_measured).filter(|_| !is_narrow).map(|part| part.extent);
            let by_disc = |diameter: f32| {
                networks.push(Weights::Landmarks);
                let small = Frame::new(image, aspect, (FIELD / 2.0 / (pixel * f64::from(diameter))).min(finest));
                let working = Working::new(picture, &field, gain, small, Channel::Green, polarity);
                let centres: Vec<_> = parts.iter().map(|part| small.to_grid(frame.to_image(part.centre))).collect();
                let unit = diameter / FIELD as f32 * frame.pixel_size() / small.pixel_size();
                Ok(unit_by_disc(&working, &centres, unit)?.map(|found| found / unit))
            };
            let first =
                aperture.map_or(if is_narrow { First::Vessels(guess) } else { First::Glance(guess) }, First::Aperture);
            let Size { diameter, is_doubtful } = size::settled(first, span, by_disc, tuning)?;
            is_scale_doubtful = is_doubtful;
            let diameter = pixel * f64::from(diameter);
            (polarity, diameter, FIELD / diameter)
        } else {
            let base = fitting(MOST_WORKING);
            let size = Frame::new(image, aspect, base).working;
            if size != frame.working {
                planes = reduce(picture, size);
            }
            let (polarity, zoom) = by_lines(&Channel::Grey.mix(&planes), &field.on_grid(size, 0.0), 4, tuning);
            (polarity, extent, base * zoom)
        };
        let mut centres: Vec<_> = parts.iter().map(|part| frame.to_image(part.centre)).collect();
        if centres.is_empty() {
            centres.push(frame.to_image(GridPoint::of_pixel(width / 2, height / 2)));
        }
        let certainty = if subject == seen || certainty == Certainty::Nothing { certainty } else { Certainty::Clear };
        // A retina that is small in a large picture must not make the grid larger than is any use.
        let retina_scale = (FIELD / diameter).min(2.0 * finest).min(4.0 * fitting(MOST_WORKING));
        Ok(Self {
            subject,
            certainty,
            aspect,
            networks,
            is_scale_doubtful,
            field,
            centres,
            gain,
            polarity,
            extent,
            retina_scale,
            line_scale,
        })
    }
}

/// Whether the lines are dark or bright, and the zoom that suits the strongest.
fn by_lines(grey: &Plane, inside: &Plane<bool>, octaves: u32, tuning: &SurveyTuning) -> (Polarity, f64) {
    let responses = lines::survey(grey, inside, octaves);
    let (dark, bright) = responses.iter().fold((0.0, 0.0), |sums, at| (sums.0 + at.dark, sums.1 + at.bright));
    let polarity = if bright > dark + 1e-16 { Polarity::Bright } else { Polarity::Dark };
    let energy = |at: &lines::Response| if polarity == Polarity::Dark { at.dark } else { at.bright };
    let strongest = responses.iter().filter(|at| energy(at) > 1e-16).max_by(|a, b| energy(a).total_cmp(&energy(b)));
    (polarity, strongest.map(|at| tuning.line_sigma / f64::from(at.sigma)).filter(|&zoom| zoom <= 0.75).unwrap_or(1.0))
}
