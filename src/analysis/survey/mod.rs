//! What can be told about a picture before it is tracked: its subject, its fields of view, its levels and its scale.

mod clues;
mod fields;
mod glance;
mod size;
mod small;
mod span;
mod subject;
mod tuning;
mod widening;

use std::sync::Arc;

use crate::Error;
use crate::geometry::{Aspect, GridPoint, ImagePoint, Pixels, Plane, bounds};
use crate::nets::Weights;
use crate::options::{Channel, Options, Polarity, Subject};
use crate::picture::{FieldOfView, Picture, Working, lines, reduce};
use clues::Clues;
use small::Small;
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
        let aspect = outlook.aspect.unwrap_or(picture.aspect());
        let small = Small::of(picture, aspect, SURVEYED);
        let (frame, [width, height]) = (small.frame, small.frame.working);
        let given = outlook.region.as_deref().map(|corners| small.polygon(corners));
        let window = given.as_ref().map_or(Some([0..width, 0..height]), |given| bounds(&given.inside));
        let window = window
            .ok_or(Error::Invalid("region holds no pixel of the image; its points are [x, y] in pixels".into()))?;
        let is_whole = given.is_none();
        let (in_surround, glance) = rayon::join(
            || is_whole.then(|| FieldOfView::in_surround(&small.planes)).flatten(),
            || best_glance(&small.planes, &window, is_whole, tuning),
        );
        let (glance, is_negative) = glance?;
        let is_tiny = small.frame_at(aspect.finest()).working.iter().any(|&side| (side as f32) < tuning.shortest_side);
        let (seen, certainty) = if is_tiny { (Subject::Lines, Certainty::Clear) } else { subject_of(&glance, tuning) };
        let subject = outlook.subject.unwrap_or_else(|| by_modality(picture, seen));
        // What the network says of a subject that it does not see is worth nothing.
        let is_seen = subject == seen || certainty == Certainty::Or(subject);
        let found = || {
            if subject == Subject::Lines || seen == Subject::Lines {
                return in_surround;
            }
            let rough = glance.field(is_seen.then_some(subject), [width, height], tuning);
            Some(fields::sharpened(&rough, glance.coarseness(), in_surround, &small.planes, tuning))
        };
        let field = small.opaque(given.or_else(found));
        let (gain, parts) = rayon::join(
            || if subject == Subject::Lines { 1.0 } else { small.gain(&field, tuning) },
            || fields::parts(&field.inside, tuning),
        );
        let largest = parts.iter().max_by(|a, b| a.extent.total_cmp(&b.extent));
        let pixel = f64::from(frame.pixel_size());
        let extent = pixel * f64::from(largest.map_or(width.max(height) as f32, |part| part.extent));

        let is_open = outlook.subject.is_none() && by_modality(picture, Subject::Lines) == Subject::Lines;
        let may_be_retina = (subject == Subject::Retina && is_seen)
            || (seen == Subject::XRay && (is_open || subject == Subject::Retina));
        let span =
            |part: &fields::Part| Span::of(&Channel::Green.mix(&small.planes), &field.inside, part.centre, tuning);
        let span = largest.filter(|_| may_be_retina).map(span).transpose()?.flatten();
        let (subject, certainty) = match span.filter(|_| subject == Subject::XRay) {
            Some(span) if span.is_retina > tuning.surely_retina => (Subject::Retina, Certainty::Clear),
            Some(span) if span.is_retina > tuning.maybe_retina => (subject, Certainty::Or(Subject::Retina)),
            _ => (subject, certainty),
        };
        let mut networks = vec![Weights::Survey];
        networks.extend(span.map(|_| Weights::Span));
        let glance = Some(&glance).filter(|_| is_seen && (seen != Subject::XRay || span.is_none()));
        let clues =
            Clues { small: &small, field: &field, gain, parts: &parts, largest, is_whole, is_negative, glance, span };
        let retina = (subject == Subject::Retina && (is_seen || seen == Subject::XRay))
            .then(|| clues.weigh(unit_by_disc, &mut networks, tuning))
            .transpose()?
            .flatten();
        let (polarity, diameter, line_scale) = if let Some((polarity, size)) = retina {
            let diameter = pixel * f64::from(size.diameter);
            (polarity, diameter, FIELD / diameter)
        } else {
            let (polarity, scale) = of_lines(&small, &field, tuning);
            (polarity, extent, scale)
        };
        let mut centres: Vec<_> = parts.iter().map(|part| frame.to_image(part.centre)).collect();
        if centres.is_empty() {
            centres.push(frame.to_image(GridPoint::of_pixel(width / 2, height / 2)));
        }
        Ok(Self {
            subject,
            certainty: if subject == seen || certainty == Certainty::Nothing { certainty } else { Certainty::Clear },
            aspect,
            networks,
            is_scale_doubtful: retina.is_some_and(|(_, size)| size.is_doubtful),
            centres,
            gain,
            polarity,
            extent,
            // A retina that is small in a large picture must not make the grid larger than is any use.
            retina_scale: (FIELD / diameter).min(2.0 * aspect.finest()).min(4.0 * small.scale_for(MOST_WORKING)),
            line_scale,
            field,
        })
    }
}

/// Whether the lines of a picture that shows no retina are dark or bright, and the scale that suits the strongest.
fn of_lines(small: &Small, field: &FieldOfView, tuning: &SurveyTuning) -> (Polarity, f64) {
    let base = small.scale_for(MOST_WORKING);
    let size = small.frame_at(base).working;
    let larger = (size != small.frame.working).then(|| reduce(small.picture, size));
    let grey = Channel::Grey.mix(larger.as_ref().unwrap_or(&small.planes));
    let (polarity, zoom) = by_lines(&grey, &field.on_grid(size, 0.0), 4, tuning);
    (polarity, base * zoom)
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
