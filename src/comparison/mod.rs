//! Two visits of one eye: registers them by their vessels, and measures the same stretches in both.

mod absence;
mod atlas;
mod change;
mod cuts;
mod doubts;
mod matching;
mod measuring;
mod reading;
mod registration;
mod report;
mod sight;
mod starts;
mod tuning;
mod warp;
mod widths;
mod winding;

pub use report::Comparison;
pub(crate) use report::{MatchedStretch, PercentChange, Registered};

use self::doubts::refusal;
use self::registration::{Pair, Registration};
use self::report::{ComparedTracing, CubicMap};
use self::sight::Lens;
use self::tuning::ComparisonTuning;
use crate::analysis::{CollectionType, Provenance};
use crate::geometry::{GridPoint, ImagePoint};
use crate::options::check_inside;
use crate::quantity::rounded;
use crate::vessels::Kind;
use crate::warning::Warning;
use crate::{Answer, Control, Error, Scene};

impl Comparison {
    /// Compares two pictures, each with its answer of `auto` or a stored tracing. `points` are of the first.
    ///
    /// That the two cannot be registered is no error: the result says so, and why.
    pub fn of(
        before: (&Scene, &Answer),
        after: (&Scene, &Answer),
        points: &[[f64; 2]],
        control: &Control,
    ) -> Result<Self, Error> {
        check_points(points, [before.0.picture().width, before.0.picture().height])?;
        let (answers, tuning) = ([before.1, after.1], &ComparisonTuning::default());
        let traced = |it: &Answer| ComparedTracing {
            image: String::new(),
            revision: it.revision,
            corrected: it.is_corrected(),
            provenance: it.provenance(),
        };
        let networks = answers.iter().flat_map(|it| it.provenance().networks).collect();
        let mut result = Self {
            kind: CollectionType::FeatureCollection,
            features: Vec::new(),
            before: traced(before.1),
            after: traced(after.1),
            registration: refusal("not-an-eye", "Each picture must show one retina, with its trees traced"),
            points: vec![None; points.len()],
            changes: None,
            only_before: Vec::new(),
            only_after: Vec::new(),
            kind_differs: Vec::new(),
            warnings: doubts::about_sources([before, after]),
            provenance: Provenance { networks, ..Provenance::of([]) },
        };
        if answers.iter().any(|it| it.sheets().len() != 1) {
            return Ok(result);
        }
        let ((field, unit), (later_field, later_unit)) = (before.0.field_of(before.1)?, after.0.field_of(after.1)?);
        let (first, second) = rayon::join(
            || {
                reading::sight(
                    before.1,
                    Lens { picture: before.0.picture(), field: &field, unit, aspect: before.1.aspect() },
                )
            },
            || {
                reading::sight(
                    after.1,
                    Lens {
                        picture: after.0.picture(),
                        field: &later_field,
                        unit: later_unit,
                        aspect: after.1.aspect(),
                    },
                )
            },
        );
        let pair = Pair { before: &first, after: &second, tuning };
        let registration = pair.register(&|| control.check().is_err());
        control.check()?;
        control.report(0.5);
        match registration.map(|it| (pair.overlap(&it.warp), it)) {
            None => result.registration = doubts::why_apart(answers, first.disc.and(second.disc).is_some()),
            Some((overlap, _)) if overlap < tuning.least_overlap => {
                let reason = format!("The pictures share only {:.0}% of the smaller field", 100.0 * overlap);
                result.registration = refusal("too-little-overlap", &reason);
            }
            Some((overlap, registration)) => {
                result.registration = described(&pair, &registration, overlap);
                let carry = |&point| {
                    registration.carry(first.lens.to_units(point), tuning).map(|at| second.lens.coordinates(at))
                };
                result.points = points.iter().map(carry).collect();
                result.measure(&pair, &registration, answers);
            }
        }
        Ok(result)
    }

    /// Names the two images.
    pub(crate) fn between(mut self, before: impl Into<String>, after: impl Into<String>) -> Self {
        (self.before.image, self.after.image) = (before.into(), after.into());
        self
    }

    fn measure(&mut self, pair: &Pair, registration: &Registration, answers: [&Answer; 2]) {
        let by_levels = answers[0].parameters.cost.polarity == answers[1].parameters.cost.polarity;
        let measured = measuring::measure(pair, registration, by_levels);
        let without_widths = match (by_levels, measured.is_out_of_focus) {
            (false, _) => Some((
                "levels-differ",
                "Vessels are dark in one picture and bright in the other, so no width is compared",
            )),
            (_, true) => {
                Some(("focus-differs", "One picture is so much more blurred than the other that no width is compared"))
            }
            _ => None,
        };
        let without_widths = without_widths.map(|(code, detail)| Warning::new(code, detail));
        self.warnings.extend(doubts::about_changes(answers, &measured.changes, without_widths));
        if registration.agreement.astray_share > pair.tuning.chance_astray {
            let detail =
                "In a part of the overlap the vessels do not meet. They may have moved, and are not compared there";
            self.warnings.push(Warning::new("partly-registered", detail));
        }
        let disagrees = |it: &MatchedStretch| {
            let kinds = (it.properties.before.as_ref().map(|it| it.kind), it.properties.kind);
            matches!(kinds, (Some(Kind::Artery), Kind::Vein) | (Some(Kind::Vein), Kind::Artery))
        };
        self.kind_differs = (0..).zip(&measured.stretches).filter(|it| disagrees(it.1)).map(|it| it.0).collect();
        (self.features, self.changes) = (measured.stretches, Some(measured.changes));
        [self.only_before, self.only_after] = measured.lone;
    }
}

/// Refuses a point that is outside the first image, of this size.
pub(crate) fn check_points(points: &[[f64; 2]], size: [usize; 2]) -> Result<(), Error> {
    let check = |(index, &[x, y]): (usize, &[f64; 2])| {
        check_inside(ImagePoint { x, y }, size.map(|it| it as f64), || format!("points[{index}]"))
    };
    points.iter().enumerate().try_for_each(check)
}

fn described(pair: &Pair, Registration { warp, agreement }: &Registration, overlap: f32) -> Registered {
    let (before, after) = (pair.before.lens, pair.after.lens);
    let factor = |(term, &factor): (usize, &GridPoint)| {
        // The map takes rows as they are, and the warp takes them in pixel widths.
        let stretch = before.aspect.ratio().powi(warp::POWERS_OF_Y[term]) as f32;
        let GridPoint { x, y } = if term == 0 { after.to_pixels(factor) } else { after.step(factor) * stretch };
        [rounded(x, 3), rounded(y, 3)]
    };
    let middle = GridPoint::default();
    Registered::Ok {
        overlap: rounded(overlap, 2),
        error_px: rounded(agreement.error * after.unit, 2),
        scale: rounded(warp.growth(middle).abs().sqrt() * after.unit / before.unit, 4),
        map: CubicMap {
            centre: before.coordinates(middle),
            radius: rounded(warp.radius * before.unit, 4),
            factors: warp.factors.iter().enumerate().map(factor).collect(),
        },
    }
}
