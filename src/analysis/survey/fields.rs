//! From where the network saw a subject to fields of view with exact edges, and the eyes among them.

use super::SurveyTuning;
use super::widening::widened;
use crate::geometry::{GridPoint, NewPlane, Patch, Pixels, Plane, components, distance_to, eroded, grown, runs};
use crate::picture::{FieldOfView, blur_inside};

/// `seen` is the network's field, in pixels of which `coarseness` make one of its own. `in_surround` is what
/// an even surround leaves.
pub(super) fn sharpened(
    seen: &Plane<bool>,
    coarseness: f32,
    in_surround: Option<FieldOfView>,
    planes: &[Plane],
    tuning: &SurveyTuning,
) -> FieldOfView {
    let agreeing = |rough: &Plane<bool>| {
        let found = in_surround.as_ref()?;
        let count = |combine: fn(bool, bool) -> bool| found.inside.zip(rough, combine).count() as f32;
        (count(|a, b| a && b) >= tuning.agreement * count(|a, b| a || b)).then(|| found.clone())
    };
    let (rough, doubt) = (solid(seen, tuning), tuning.edge_doubt * coarseness);
    agreeing(&rough).unwrap_or_else(|| {
        let rough =
            if rough.count() < rough.len() { solid(&widened(&rough, doubt, planes, tuning), tuning) } else { rough };
        let placed = || FieldOfView { inside: without_flat_border(by_colour(&rough, doubt, planes, tuning), planes) };
        agreeing(&rough).unwrap_or_else(placed)
    })
}

/// Takes away what has exactly one colour and fills a corner of the picture. That was painted, not photographed.
fn without_flat_border(mut inside: Plane<bool>, planes: &[Plane]) -> Plane<bool> {
    let (height, width) = inside.dim();
    let is_flat = |x: usize, y: usize| {
        let is_same =
            |plane: &Plane, (dx, dy)| (plane.clamped(x as isize + dx, y as isize + dy) - plane.at(x, y)).abs() < 1e-5;
        planes.iter().all(|plane| [(1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().all(|step| is_same(plane, step)))
    };
    let is_corner = |(x, y): (usize, usize)| (x == 0 || x + 1 == width) && (y == 0 || y + 1 == height);
    let is_border = |part: &&Patch| 200 * part.area > width * height && part.pixels().any(is_corner);
    for (x, y) in components(&Plane::from_fn(width, height, is_flat)).iter().filter(is_border).flat_map(Patch::pixels) {
        inside.stamp(GridPoint::of_pixel(x, y), 1.0, false);
    }
    inside
}

/// The large parts of a set, with their holes filled.
pub(super) fn solid(mask: &Plane<bool>, tuning: &SurveyTuning) -> Plane<bool> {
    let (parts, (height, width)) = (components(mask), mask.dim());
    let (largest, mut kept) = (parts.first().map_or(0.0, |part| part.area as f32), Plane::filled(width, height, false));
    parts.iter().filter(|part| part.area as f32 >= tuning.least_part * largest).for_each(|part| part.paint(&mut kept));
    // What four round fields enclose is no hole, and is larger than one.
    let is_hole = |part: &&Patch| !part.is_at_edge(width, height) && (part.area as f32) < 0.04 * largest;
    components(&kept.mapv(|set| !set)).iter().filter(is_hole).for_each(|part| part.paint(&mut kept));
    kept
}

/// Gives each pixel within `doubt` of the edge to the side whose colour nearby it is more like.
///
/// Where the two are alike it is left out, so that no part of a frame can be traced.
fn by_colour(rough: &Plane<bool>, doubt: f32, planes: &[Plane], tuning: &SurveyTuning) -> Plane<bool> {
    if rough.count() == rough.len() {
        return rough.clone();
    }
    let (core, surround) = (eroded(rough, doubt), !grown(rough, 0.6 * doubt));
    let sums = Plane::filled(rough.width(), rough.height(), [0.0f32; 3]);
    let sums = planes.iter().fold(sums, |mut sums, plane| {
        let (inner, outer) = rayon::join(|| blur_inside(plane, &core, doubt), || blur_inside(plane, &surround, doubt));
        ndarray::Zip::from(&mut sums).and(plane).and(&inner).and(&outer).for_each(
            |[along, span, level], here, inner, outer| {
                (*along, *span, *level) = (
                    *along + (here - outer) * (inner - outer),
                    *span + (inner - outer).powi(2),
                    *level + inner * inner,
                );
            },
        );
        sums
    });
    let inside = Plane::from_fn(rough.width(), rough.height(), |x, y| {
        let [along, span, level] = sums.at(x, y);
        let is_like_inside = span > tuning.clear_edge.powi(2) * level && (0.6 * span..2.0 * span).contains(&along);
        core.at(x, y) || (!surround.at(x, y) && is_like_inside)
    });
    // Opening takes away the specks of a surround that has the field's colour here and there.
    solid(&grown(&eroded(&inside, 2.0), 2.0), tuning)
}

/// One eye's field of view.
pub(super) struct Part {
    pub centre: GridPoint,
    /// Its longer side.
    pub extent: f32,
    /// Whether it may be a camera's round aperture, whole or cut off at its sides.
    pub is_round: bool,
    /// Whether it is a circle as wide as its extent, so that only its two longer sides can be cut off.
    pub is_circle: bool,
}

/// The fields in a set, which may touch, in reading order.
pub(super) fn parts(inside: &Plane<bool>, tuning: &SurveyTuning) -> Vec<Part> {
    // At a quarter of the size the middles are found soon enough and well enough.
    const STEP: usize = 4;
    let (width, height) = (inside.width().div_ceil(STEP) + 2, inside.height().div_ceil(STEP) + 2);
    let framed = Plane::from_fn(width, height, |x, y| {
        inside.get([y, x].map(|at| at.wrapping_sub(1).wrapping_mul(STEP))) == Some(&true)
    });
    let depth = distance_to(&framed, false);
    let mut centres = Vec::new();
    for part in components(&framed) {
        let deepest = part.pixels().map(|(x, y)| depth.at(x, y)).fold(0.0, f32::max);
        let mut cores = Plane::filled(width, height, false);
        part.pixels().for_each(|(x, y)| cores[[y, x]] = depth.at(x, y) > tuning.waist * deepest);
        let is_deep = |core: &Patch| core.pixels().any(|(x, y)| depth.at(x, y) > 0.85 * deepest);
        for core in components(&cores).into_iter().filter(is_deep) {
            let sum = core.pixels().fold(GridPoint::default(), |sum, (x, y)| sum + GridPoint::of_pixel(x, y));
            centres.push((
                (sum * (core.area as f32).recip() - GridPoint::new(1.0, 1.0)) * STEP as f32,
                deepest * STEP as f32,
            ));
        }
    }
    // Those whose middles are within a radius of the same height are in one row.
    centres.sort_by(|a, b| a.0.y.total_cmp(&b.0.y));
    centres.chunk_by_mut(|a, b| b.0.y - a.0.y < a.1).for_each(|row| row.sort_by(|a, b| a.0.x.total_cmp(&b.0.x)));

    let mut boxes = vec![([usize::MAX; 2], [0; 2], 0); centres.len()];
    for y in 0..inside.height() {
        let nearest = |x: usize| {
            let gap = |eye: &usize| centres[*eye].0.distance(GridPoint::of_pixel(x, y));
            (0..centres.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
        };
        for mut run in runs(inside.row_values(y), true) {
            while let Some(eye) = nearest(run.start).filter(|_| !run.is_empty()) {
                // What is nearest to one centre is convex.
                let is_own = |&x: &usize| nearest(x) == Some(eye);
                let (last, (least, most, area)) = (run.clone().rfind(is_own).unwrap_or(run.start), &mut boxes[eye]);
                (*least, *most) = ([least[0].min(run.start), least[1].min(y)], [most[0].max(last), y]);
                (*area, run.start) = (*area + last + 1 - run.start, last + 1);
            }
        }
    }
    let parts = centres.into_iter().zip(boxes).map(|((centre, _), (least, most, area))| {
        let [width, height] = [0, 1].map(|axis| (most[axis] + 1).saturating_sub(least[axis]) as f32);
        let (filled, cut) = (area as f32 / (width * height), width.min(height) / width.max(height));
        let is_round = (0.7..0.968).contains(&filled);
        let filled_by_circle = 0.5 * (cut.asin() / cut + (1.0 - cut * cut).sqrt());
        Part { centre, extent: width.max(height), is_round, is_circle: is_round && filled < 1.08 * filled_by_circle }
    });
    parts.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(inside: &Plane<bool>) -> Vec<Part> {
        super::parts(inside, &SurveyTuning::default())
    }

    fn discs(centres: &[[f32; 2]], radius: f32) -> Plane<bool> {
        Plane::from_fn(400, 300, |x, y| centres.iter().any(|at| (x as f32 - at[0]).hypot(y as f32 - at[1]) < radius))
    }

    #[test]
    fn fields_that_touch_come_apart_in_reading_order() {
        let centres = [[140.0, 80.0], [275.0, 72.0], [80.0, 220.0]];
        let found = parts(&discs(&centres, 70.0));
        assert_eq!(found.len(), 3);
        for (part, [x, y]) in found.iter().zip(centres) {
            assert!(
                part.centre.distance(GridPoint::new(x, y)) < 6.0 && part.is_round && (part.extent - 140.0).abs() < 4.0
            );
        }
        let cornerless = parts(&Plane::from_fn(200, 200, |x, y| x.min(199 - x) + y.min(199 - y) > 40));
        assert!(found.iter().all(|part| part.is_circle) && cornerless[0].is_round && !cornerless[0].is_circle);
        let square = parts(&Plane::filled(90, 60, true));
        assert!(matches!(square[..], [Part { is_round: false, extent: 90.0, .. }]));
    }

    #[test]
    fn a_rough_edge_moves_to_where_the_colour_changes() {
        let truth = discs(&[[200.0, 150.0]], 100.0);
        let planes = [[0.7, 0.1], [0.3, 0.2], [0.1, 0.6]]
            .map(|[inner, outer]| truth.mapv(|set| if set { inner } else { outer }));
        let found = sharpened(&discs(&[[202.0, 149.0]], 101.0), 3.0, None, &planes, &SurveyTuning::default()).inside;
        assert!(found.zip(&truth, |a, b| a != b).count() < 60);
    }
}
