//! Finds the foveal avascular zone: from the darkest place, outward to the first capillary in each direction.

use std::f32::consts::TAU;

use super::OctaTuning;
use crate::geometry::{GridPoint, Pixels, blur, distance_to, quantile};
use crate::picture::{Working, blur_inside};

const RAYS: usize = 90;

/// `None` if no place is dark enough, or if it is open toward the field's edge.
pub(super) fn outline(working: &Working, tuning: &OctaTuning) -> Option<Vec<GridPoint>> {
    let (flow, inside) = (working.brightness.mapv(|it| 1.0 - it), &working.inside);
    let (width, height) = (flow.width(), flow.height());
    let side = width.min(height) as f32;
    let (broad, from_edge) =
        (blur_inside(&flow, inside, (tuning.middle_blur * side).max(1.0)), distance_to(inside, false));
    let pixels = || (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).filter(|&(x, y)| inside.at(x, y));
    let from_border = |x: usize, y: usize| x.min(y).min(width - 1 - x).min(height - 1 - y) as f32;
    let central = pixels().filter(|&(x, y)| from_edge.at(x, y).min(from_border(x, y)) >= tuning.margin * side);
    let (x, y) = central.min_by(|a, b| broad.at(a.0, a.1).total_cmp(&broad.at(b.0, b.1)))?;
    let usual = quantile(&mut pixels().map(|(x, y)| broad.at(x, y)).collect::<Vec<_>>(), 0.5);
    let own = Some(broad.at(x, y)).filter(|&own| own < tuning.darkest * usual)?;
    let (fine, level) = (blur(&flow, tuning.speckle_blur), own + tuning.edge * (usual - own));

    let round = |middle: GridPoint| {
        let way = |ray: usize| GridPoint::heading(ray as f32 * TAU / RAYS as f32);
        let reach = |ray: usize| {
            let is_flow =
                |step: &f32| (middle + way(ray) * *step).interpolate(width, height, |x, y| fine.at(x, y)) > level;
            (0..(4.0 * tuning.margin * side) as usize)
                .map(|step| 0.5 * step as f32)
                .find(is_flow)
                .unwrap_or(f32::INFINITY)
        };
        let (reaches, near): (Vec<f32>, _) = ((0..RAYS).map(reach).collect(), (tuning.steadying as usize).min(RAYS));
        let steady = |ray: usize| {
            let mut around: Vec<f32> = (RAYS + ray - near..=RAYS + ray + near).map(|it| reaches[it % RAYS]).collect();
            Some(quantile(&mut around, 0.5)).filter(|it| it.is_normal()).map(|reach| middle + way(ray) * reach)
        };
        (0..RAYS).map(steady).collect::<Option<Vec<_>>>()
    };
    let first = round(GridPoint::of_pixel(x, y))?;
    round(first.iter().fold(GridPoint::default(), |sum, &at| sum + at * (1.0 / RAYS as f32)))
}

/// In working pixels.
pub(super) fn area(ring: &[GridPoint]) -> f32 {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(from, to)| from.x * to.y - to.x * from.y).sum::<f32>().abs()
        / 2.0
}
