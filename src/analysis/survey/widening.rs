//! Gives a field back what the network left out although no edge parts it from the rest.
//!
//! A bright, even stretch, such as a lung in an angiogram, looks to the network like a piece of the frame. But a frame
//! begins at an edge.

use super::SurveyTuning;
use crate::geometry::{NewPlane, Patch, Pixels, Plane, blur, components, distance_to, quantile};

/// The network may have placed the field's edge wrongly by `doubt` pixels.
pub(super) fn widened(rough: &Plane<bool>, doubt: f32, planes: &[Plane], tuning: &SurveyTuning) -> Plane<bool> {
    let (height, width) = rough.dim();
    let smooth: Vec<Plane> = planes.iter().map(|plane| blur(plane, 1.0)).collect();
    let brightest = Plane::from_fn(width, height, |x, y| smooth.iter().map(|it| it.at(x, y)).fold(0.0, f32::max));
    let level = quantile(&mut brightest.within(rough), 0.5);
    let steps = Plane::from_fn(width, height, |x, y| {
        let (x, y) = (x as isize, y as isize);
        let step = |plane: &Plane, dx, dy| (plane.clamped(x + dx, y + dy) - plane.clamped(x - dx, y - dy)).abs();
        smooth.iter().any(|plane| step(plane, 2, 0).max(step(plane, 0, 2)) > tuning.edge_step * level)
    });
    // Grains of noise make steps too, but no long ones.
    let mut edges = rough.mapv(|_| false);
    components(&steps).iter().filter(|part| part.area as f32 > 12.0 * doubt).for_each(|part| part.paint(&mut edges));
    let (to_field, to_edge) = rayon::join(|| distance_to(rough, true), || distance_to(&edges, true));
    let is_more_field = |part: &&Patch| {
        let facing = part.pixels().filter(|&(x, y)| to_field.at(x, y) < doubt + 1.5);
        let (all, open) =
            facing.fold((0, 0), |(all, open), (x, y)| (all + 1, open + usize::from(to_edge.at(x, y) > 2.0 * doubt)));
        2 * open > all
            && part.pixels().map(|(x, y)| brightest.at(x, y)).sum::<f32>() > tuning.darkest * level * part.area as f32
    };
    let mut more = rough.mapv(|_| false);
    let beyond = components(&to_field.zip(&edges, |gap, is_edge| gap > doubt && !is_edge));
    beyond.iter().filter(is_more_field).for_each(|part| part.paint(&mut more));
    let to_more = distance_to(&more, true);
    to_field.zip(&to_more, |field, more| field.min(more) == 0.0 || field + more < doubt + 3.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_bright_stretch_joins_the_field_but_a_white_frame_and_a_fade_to_black_do_not() {
        let rough = Plane::from_fn(200, 100, |x, _| (60..140).contains(&x));
        let widened_on = |brightness: fn(f32) -> f32| {
            let found = widened(
                &rough,
                4.0,
                &[Plane::from_fn(200, 100, |x, _| brightness(x as f32))],
                &SurveyTuning::default(),
            );
            [20, 58, 100, 142, 190].map(|x| found.at(x, 50))
        };
        assert_eq!(widened_on(|x| if x < 60.0 { 1.0 } else { 0.2 + x / 300.0 }), [false, false, true, true, true]);
        assert_eq!(widened_on(|x| (0.6 - (x - 100.0).abs() / 100.0).max(0.0)), [false, false, true, false, false]);
    }
}
