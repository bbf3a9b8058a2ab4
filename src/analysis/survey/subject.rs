//! What a picture shows, from one glance or several.

use std::ops::Range;

use super::glance::{Glance, SUBJECTS};
use super::{Certainty, SurveyTuning, fields};
use crate::Error;
use crate::geometry::{GridPoint, Pixels, Plane, bounds};
use crate::nets::Weights;
use crate::options::Subject;
use crate::picture::Picture;

/// The glance that makes most of a window of the planes, and whether that was at their negative.
pub(super) fn best_glance(
    planes: &[Plane],
    window: &[Range<usize>; 2],
    may_close_in: bool,
    tuning: &SurveyTuning,
) -> Result<(Glance, bool), Error> {
    let look = |planes: &[Plane]| look(planes, window.clone(), may_close_in, tuning);
    let mut glance = look(planes)?;
    // The network knows grey better than the green of a red-free picture or of two lasers.
    if is_green(planes) {
        let grey = look(&planes[1..2])?;
        if subject_of(&grey, tuning).0 == Subject::Retina {
            glance = grey;
        }
    }
    // It also knows a colour negative less well than what it is the negative of.
    let positive = is_blue(planes).then(|| look(&planes.iter().map(|plane| 1.0 - plane).collect::<Vec<_>>()));
    let positive = positive.transpose()?.filter(|it| it.shares()[0] > 1.2 * glance.shares()[0] + 0.2);
    Ok(positive.map_or((glance, false), |positive| (positive, true)))
}

/// Looks at a window, and if it `may_close_in` on a subject that is small in it, again from nearer.
fn look(
    planes: &[Plane],
    window: [Range<usize>; 2],
    may_close_in: bool,
    tuning: &SurveyTuning,
) -> Result<Glance, Error> {
    let (network, (height, width)) = (Weights::Survey.load()?, planes[0].dim());
    let first = Glance::at(&network, planes, window)?;
    let is_small = |[across, down]: &[Range<usize>; 2]| {
        ((across.len() * down.len()) as f32) < tuning.small_subject * (width * height) as f32
    };
    let share = first.shares()[..4].iter().copied().fold(0.0, f32::max);
    let may_be_small = may_close_in && share > tuning.least_share / 2.0 && share < tuning.small_subject;
    let field = may_be_small.then(|| fields::solid(&first.field(None, [width, height], tuning), tuning));
    let Some([across, down]) = field.and_then(|field| bounds(&field)).filter(is_small) else { return Ok(first) };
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

/// Whether a picture has more green than red, and next to no blue.
fn is_green(planes: &[Plane]) -> bool {
    let sum = |plane: &Plane| plane.slice(ndarray::s![..;8, ..;8]).sum();
    matches!(planes.iter().map(sum).collect::<Vec<f32>>()[..], [red, green, blue] if green > red && green > 10.0 * blue)
}

pub(super) fn subject_of(glance: &Glance, tuning: &SurveyTuning) -> (Subject, Certainty) {
    let mut ranked: Vec<(f32, Subject)> = glance.shares().into_iter().zip(SUBJECTS).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    match (ranked[0], ranked[1]) {
        ((most, _), _) if most < tuning.least_share => (Subject::Lines, Certainty::Nothing),
        ((most, subject), (next, other)) if next > tuning.rival_share * most => (subject, Certainty::Or(other)),
        ((_, subject), _) => (subject, Certainty::Clear),
    }
}

pub(super) fn by_modality(picture: &Picture, seen: Subject) -> Subject {
    match picture.dicom.as_ref().and_then(|dicom| dicom.modality()) {
        Some("XA" | "RF") => Subject::XRay,
        Some("OPTENF") => Subject::Octa,
        Some("OP") if seen != Subject::Octa => Subject::Retina,
        _ => seen,
    }
}
