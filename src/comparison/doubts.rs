//! Why two pictures were not registered, and what a reader should know if they were.

use super::report::{EyeChanges, Registered};
use crate::subject::Side;
use crate::warning::Warning;
use crate::{Answer, Scene};

pub(super) fn refusal(code: &str, reason: &str) -> Registered {
    Registered::Failed { code: code.into(), reason: reason.into() }
}

/// For a pair whose vessels do not meet.
pub(super) fn why_apart(answers: [&Answer; 2], show_discs: bool) -> Registered {
    if sides_differ(answers) {
        refusal("other-side", "One picture shows a left eye and the other a right eye")
    } else if show_discs {
        refusal(
            "different-eyes",
            "Both pictures show a disc, and their vessels do not match: they are of different eyes, or one is too unclear",
        )
    } else {
        refusal("no-match", "No vessels match: the pictures have too little overlap, or are of different eyes")
    }
}

fn sides_differ(answers: [&Answer; 2]) -> bool {
    let side = |answer: &Answer| -> Option<Side> { answer.sheets().first()?.side() };
    side(answers[0]).zip(side(answers[1])).is_some_and(|(one, other)| one != other)
}

/// Those that hold whatever the registration finds. None quotes what a file says of its patient.
pub(super) fn about_sources(visits: [(&Scene, &Answer); 2]) -> Vec<Warning> {
    let [first, second] = visits.map(|it| it.1.provenance().method);
    let [earlier, later] = visits.map(|it| it.0.picture().dicom.as_ref().map(|it| it.visit()).unwrap_or_default());
    let mut warnings = Vec::new();
    if first != second {
        let detail =
            format!("The tracings are of methods {first} and {second}; remeasure the older to bring it up to date");
        warnings.push(Warning::new("methods-differ", detail));
    }
    if earlier.patient_id.zip(later.patient_id).is_some_and(|(one, other)| one != other) {
        warnings.push(Warning::new("patients-differ", "The two files have different patient ids"));
    }
    if earlier.study_date.zip(later.study_date).is_some_and(|(one, other)| one > other) {
        warnings.push(Warning::new("dates-reversed", "The first picture's study is dated later than the second's"));
    }
    for ((_, answer), name) in visits.into_iter().zip(["first", "second"]) {
        if answer.warnings.iter().any(|it| it.code == "poor-quality") {
            warnings.push(Warning::new("poor-quality", format!("The {name} picture is of poor quality")));
        }
    }
    warnings
}

/// Those of a registered pair. `without_widths` says why no width was compared.
pub(super) fn about_changes(
    answers: [&Answer; 2],
    changes: &EyeChanges,
    without_widths: Option<Warning>,
) -> Vec<Warning> {
    let missing =
        changes.all().into_iter().filter(|it| it.1.is_none() && !(without_widths.is_some() && it.0.ends_with("width")));
    let too_few = |(name, _): (&str, _)| {
        let detail = format!("Too few vessels are matched for a change of {}", name.replace('_', " "));
        Warning::new(&format!("no-{}", name.replace('_', "-")), detail)
    };
    let mut warnings: Vec<Warning> = missing.map(too_few).collect();
    warnings.extend(without_widths);
    if sides_differ(answers) {
        let detail = "The vessels are those of one eye, though one picture is marked left and the other right";
        warnings.push(Warning::new("side-disagrees", detail));
    }
    warnings
}
