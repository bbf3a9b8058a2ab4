//! The list of subjects. One with findings of its own is a folder, a specialist here, and a member of the answer.

use std::any::Any;

use super::provenance::Provenance;
use super::survey::Survey;
use super::tuning::Tuning;
use crate::nets::Weights;
use crate::octa::Octa;
use crate::options::{Channel, CostKind, Polarity, Subject};
use crate::quantity::Quantity;
use crate::retina::Retina;
pub(super) use crate::retina::{Eye, unit_by_disc};
use crate::subject::{Plain, Sheet, Specialist};
use crate::tracking::Lumen;
#[cfg(any(test, feature = "server"))]
use crate::vessels::quantities;

/// Those that have a specialist of their own. Between them they have every quantity.
const WITH_SPECIALISTS: [Subject; 2] = [Subject::Retina, Subject::Octa];

pub(super) fn specialist(subject: Option<Subject>, tuning: &Tuning) -> Box<dyn Specialist> {
    match subject {
        Some(Subject::Retina) => Box::new(Retina(tuning.retina)),
        Some(Subject::Octa) => Box::new(Octa(tuning.octa)),
        _ => Box::new(Plain),
    }
}

pub(super) fn lumen(subject: Subject) -> Lumen {
    match subject {
        Subject::Retina => Lumen::Blood,
        Subject::XRay => Lumen::Dye,
        _ => Lumen::Open,
    }
}

pub(super) fn eyes_among(sheets: Vec<Box<dyn Sheet>>) -> Vec<Eye> {
    sheets.into_iter().filter_map(|sheet| (sheet as Box<dyn Any>).downcast().ok()).map(|eye| *eye).collect()
}

pub(super) fn as_sheets(eyes: &[Eye]) -> Vec<&dyn Sheet> {
    eyes.iter().map(|eye| eye as &dyn Sheet).collect()
}

/// That of a result of release 0.1.0, with the networks that it is sure to have used. `is_whole` holds for `auto`.
pub(crate) fn unstated_provenance(subject: Option<Subject>, is_whole: bool) -> Provenance {
    let networks = [("survey", "cf9b7bb4e894"), ("retina", "cc94af6ccc12"), ("landmarks", "8a1b0c51fd1a")];
    let used = match subject {
        Some(Subject::Retina) => 2 + usize::from(is_whole),
        other => usize::from(other.is_some()),
    };
    Provenance::unstated(subject, &networks[..used])
}

fn specialists() -> impl Iterator<Item = Box<dyn Specialist>> {
    WITH_SPECIALISTS.into_iter().map(|subject| specialist(Some(subject), &Tuning::default()))
}

/// Every quantity, with what it is of.
#[cfg(any(test, feature = "server"))]
pub(crate) fn all_quantities() -> Vec<(&'static str, &'static Quantity)> {
    let general = [("line", quantities::of_lines().collect()), ("tree", quantities::of_trees().collect())];
    let tables = general.into_iter().chain(specialists().filter_map(|it| it.quantities()));
    let tables = tables.chain([("picture", picture_quantities())]);
    tables.flat_map(|(of, table): (_, Vec<_>)| table.into_iter().map(move |quantity| (of, quantity))).collect()
}

/// Those that a picture with no sheets can have beside the totals of its lines.
pub(crate) fn picture_quantities() -> Vec<&'static Quantity> {
    specialists().flat_map(|it| it.picture_quantities()).collect()
}

/// Describes such a picture's numbers in the OpenAPI document.
#[cfg(feature = "server")]
pub(crate) struct PictureMeasurements;

#[cfg(feature = "server")]
impl utoipa::ToSchema for PictureMeasurements {}

#[cfg(feature = "server")]
impl utoipa::PartialSchema for PictureMeasurements {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        let about = "The totals of a picture's lines, and the numbers of its subject.";
        crate::quantity::schema(about, quantities::of_lines().chain(picture_quantities()))
    }
}

/// Every column that a sheet can fill in a table.
pub(crate) fn sheet_columns() -> Vec<String> {
    specialists().flat_map(|it| it.columns()).collect()
}

/// How a subject is tracked unless the request says otherwise.
pub(super) struct Row {
    pub cost: CostKind,
    /// The network of the cost `learned`.
    pub weights: Weights,
    pub channel: Channel,
    pub polarity: Polarity,
    pub scale: f64,
}

impl Row {
    pub fn of(survey: &Survey, is_colour: bool, Tuning { survey: tuning, .. }: &Tuning) -> Self {
        let (extent, finest) = (survey.extent, survey.aspect.finest());
        let reduced_to = |side: f64| if finest * extent > tuning.left_alone * side { side / extent } else { finest };
        let (cost, weights, polarity, scale) = match survey.subject {
            Subject::Retina => (CostKind::Learned, Weights::Retina, survey.polarity, survey.retina_scale),
            Subject::Octa => (CostKind::Learned, Weights::Lines, Polarity::Bright, reduced_to(tuning.octa_side)),
            Subject::XRay => (CostKind::Learned, Weights::Lines, Polarity::Dark, reduced_to(tuning.xray_side)),
            Subject::Crack => {
                let scale = reduced_to(tuning.crack_side).min(survey.line_scale);
                (CostKind::Learned, Weights::Lines, Polarity::Dark, scale)
            }
            Subject::Lines | Subject::Auto => (CostKind::Ridge, Weights::Retina, survey.polarity, survey.line_scale),
        };
        let channel = if survey.subject == Subject::Retina && is_colour { Channel::Green } else { Channel::Grey };
        Self { cost, weights, channel, polarity, scale: tidy(scale) }
    }
}

/// Resampling blurs, so a picture that is nearly the right size is left alone.
fn tidy(scale: f64) -> f64 {
    if (0.92..1.08).contains(&scale) { 1.0 } else { (scale * 1e4).ceil() / 1e4 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_quantity_has_a_name_of_its_own_in_its_table_and_a_code_that_dicom_can_hold() {
        let all = all_quantities();
        for (index, (of, quantity)) in all.iter().enumerate() {
            let Quantity { name, code, .. } = quantity;
            assert!(all[..index].iter().all(|other| (other.0, other.1.name) != (*of, *name)), "{name}");
            assert!(code.0.len() <= 16 && code.2.len() <= 64, "{name}");
        }
    }
}
