//! How much of the field of view is vessel.

use super::row::{Examined, Row, chance_of, row};
use crate::geometry::GridPoint;
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};
use crate::retina::confidence::vein_chance;
use crate::retina::estimate::Estimate;
use crate::vessels::{Kind, Line};

pub(super) const OF_VESSELS: Row = Row {
    quantity: Quantity {
        name: "vessel_density",
        label: "Density",
        unit: unit::SHARE,
        decimals: 4,
        definition: "The share of the field of view, less the disc, that vessels cover.",
        reference: OWN_DEFINITION,
        code: Code("vessel-density", OWN, "Vessel density"),
        headline: Some(1),
    },
    measure: |eye| Some(density(eye, None, |_| true)?.loosened(0.04)),
    missing: None,
};

#[rustfmt::skip]
pub(super) const BY_KIND: &[Row] = &[
    row!(OF_VESSELS.quantity, "artery_density", "Artery density", "The share of the field of view that arteries cover.",
        ["artery-density", "Artery density"], |eye| Some(density(eye, Some(Kind::Artery), |_| true)?.loosened(0.05))),
    row!(OF_VESSELS.quantity, "vein_density", "Vein density", "The share of the field of view that veins cover.",
        ["vein-density", "Vein density"], |eye| Some(density(eye, Some(Kind::Vein), |_| true)?.loosened(0.05))),
];

/// Of one kind or of all, in a part of the field. `None` if that part is too small. A vessel of no known width counts
/// as a unit wide.
pub(super) fn density(eye: &Examined, kind: Option<Kind>, is_wanted: impl Fn(GridPoint) -> bool) -> Option<Estimate> {
    let (unit, pixel) = (eye.sighting.unit, eye.graph.frame.pixel_size());
    let counts = |at: GridPoint| is_wanted(at) && !eye.is_on_disc(at);
    let field: f32 = eye.sighting.outline.spots().filter(|spot| counts(spot.0)).map(|spot| spot.1).sum();
    let area = |line: &Line| {
        let steps = line.poses.windows(2).zip(&line.calibres).filter(|(step, _)| counts(step[0].at));
        steps.map(|(step, &it)| step[0].at.distance(step[1].at) * if it > 0.0 { it / pixel } else { unit }).sum::<f32>()
    };
    let (mut covered, mut variance) = (0.0, 0.0);
    for line in eye.lines() {
        let share = kind.map_or(1.0, |kind| vein_chance(line, eye.tuning).map_or(0.0, |vein| chance_of(kind, vein)));
        let area = area(line);
        (covered, variance) = (covered + share * area, variance + share * (1.0 - share) * area * area);
    }
    let is_enough = field > eye.tuning.least_region * eye.sighting.area;
    is_enough.then(|| Estimate::new((covered / field).min(1.0), variance.sqrt() / field).loosened(eye.elsewhere(0.09)))
}
