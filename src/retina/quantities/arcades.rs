//! How wide the temporal arcades open.

use super::row::{Examined, Row, chance_of, own, row};
use crate::quantity::{Quantity, unit};
use crate::retina::estimate::Estimate;
use crate::retina::rings::Ring;
use crate::vessels::Kind;

const ANGLE: Quantity = own(unit::DEGREES, 1);

#[rustfmt::skip]
pub(super) const BY_KIND: &[Row] = &[
    row!(ANGLE, "artery_arcade_angle_deg", "Artery arcade angle",
        "The angle at the disc's centre between the upper and the lower temporal trunk of the arteries, in zone B.",
        ["artery-arcade", "Angle between the temporal arteries"], |eye| opening(eye, Kind::Artery)),
    row!(ANGLE, "vein_arcade_angle_deg", "Vein arcade angle",
        "The angle at the disc's centre between the upper and the lower temporal trunk of the veins, in zone B.",
        ["vein-arcade", "Angle between the temporal veins"], |eye| opening(eye, Kind::Vein)),
];

/// A trunk's direction is a mean by the flow that each vessel can carry, so it does not jump between two alike.
fn opening(eye: &Examined, kind: Kind) -> Option<Estimate> {
    let axes = eye.axes?;
    let trunk = |ring: &Ring, side: f32| {
        let angles = ring.iter().filter_map(|it| {
            let [along, up] = axes.place(it.at);
            let angle = Some((side * up).atan2(along).to_degrees()).filter(|&angle| angle > 0.0)?;
            // Trunks beyond a right angle are nasal, but an arcade may start a little beyond it.
            let temporal = ((110.0 - angle) / 20.0).clamp(0.0, 1.0);
            Some((angle, temporal * chance_of(kind, it.vein) * it.calibre.powi(4)))
        });
        let (sum, total) =
            angles.fold((0.0, 0.0), |(sum, total), (angle, weight)| (sum + angle * weight, total + weight));
        (total > 0.0).then(|| f64::from(sum / total))
    };
    let by_ring =
        Estimate::of_all(eye.calibres.rings.iter().filter_map(|ring| Some(trunk(ring, 1.0)? + trunk(ring, -1.0)?)))?;
    Some(Estimate::new(by_ring.value, f64::from(eye.tuning.ring_doubt) * by_ring.spread).loosened(0.03))
}
