//! How often, and at what angle, an eye's arteries and veins divide.

use super::row::{Examined, Row, own, row};
use crate::quantity::{Quantity, unit};
use crate::retina::estimate::Estimate;
use crate::vessels::Kind;

const ANGLE: Quantity = own(unit::DEGREES, 1);
const COUNT: Quantity = own(unit::COUNT, 0);

#[rustfmt::skip]
pub(super) const BY_KIND: &[Row] = &[
    row!(ANGLE, "artery_branching_angle_deg", "Artery branching angle", "The mean angle at the arteries' bifurcations.",
        ["artery-branching", "Mean branching angle of arteries"], |eye| mean_angle(eye, Kind::Artery)),
    row!(ANGLE, "vein_branching_angle_deg", "Vein branching angle", "The mean angle at the veins' bifurcations.",
        ["vein-branching", "Mean branching angle of veins"], |eye| mean_angle(eye, Kind::Vein)),
    row!(COUNT, "artery_bifurcations", "Artery bifurcations", "The number of the arteries' bifurcations.",
        ["artery-forks", "Bifurcations of arteries"], |eye| Some(Estimate::exact(angles(eye, Kind::Artery).len() as f64))),
    row!(COUNT, "vein_bifurcations", "Vein bifurcations", "The number of the veins' bifurcations.",
        ["vein-forks", "Bifurcations of veins"], |eye| Some(Estimate::exact(angles(eye, Kind::Vein).len() as f64))),
];

fn angles(eye: &Examined, kind: Kind) -> Vec<f64> {
    let all = eye.graph.branching_angles();
    eye.own.iter().filter(|&&index| eye.graph.segments[index].line.is(kind)).filter_map(|&index| all[index]).collect()
}

fn mean_angle(eye: &Examined, kind: Kind) -> Option<Estimate> {
    let angles = Some(angles(eye, kind)).filter(|angles| angles.len() > 2)?;
    let all = Estimate::of_all(angles.iter().copied())?;
    Some(Estimate::new(all.value, 0.7 * all.spread / (angles.len() as f64).sqrt()).loosened(eye.elsewhere(0.09)))
}
