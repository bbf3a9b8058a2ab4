//! How far the fovea is from the disc.

use super::row::{Examined, Row, own, row};
use crate::quantity::{Quantity, unit};
use crate::retina::estimate::Estimate;

const PIXELS: Quantity = own(unit::PIXELS, 2);
const MICROMETRES: Quantity = own(unit::MICROMETRES, 0);

#[rustfmt::skip]
pub(super) const DISTANCE: &[Row] = &[
    row!(PIXELS, "disc_fovea_distance_px", "Disc to fovea in pixels", "The distance from the disc's centre to the fovea.",
        ["disc-fovea-px", "Distance from the disc's centre to the fovea in pixels"], distance),
    row!(MICROMETRES, "disc_fovea_distance_um", "Disc to fovea", "The distance from the disc's centre to the fovea.",
        ["disc-fovea", "Distance from the disc's centre to the fovea"], |eye| eye.calibres.micrometres(distance(eye))),
];

fn distance(eye @ Examined { sighting, graph, .. }: &Examined) -> Option<Estimate> {
    let disc = sighting.disc?;
    let spread = disc.radius * sighting.disc_doubt.hypot(sighting.fovea_doubt);
    Some(
        Estimate::new(disc.centre.distance(sighting.fovea?), spread)
            .loosened(eye.elsewhere(0.03))
            .times(graph.frame.pixel_size().into()),
    )
}
