use super::*;
use crate::geometry::NewPlane;

fn plane<T: Copy>(width: usize, height: usize, value: impl Fn(f32, f32) -> T) -> Plane<T> {
    Plane::from_fn(width, height, |x, y| value(x as f32, y as f32))
}

fn run_inside(contrast: &Plane, inside: &Plane<bool>) -> Plane<Reading> {
    let working = Working {
        brightness: contrast.clone(),
        contrast: contrast.clone(),
        inside: inside.clone(),
        red: None,
        red_contrast: None,
        gain: 1.0,
    };
    read(Weights::Retina, &working, &CostTuning::default(), &Control::default()).unwrap()
}

fn run(contrast: &Plane) -> Plane<Reading> {
    run_inside(contrast, &contrast.map(|_| true))
}

fn grain(x: f32, y: f32) -> f32 {
    0.02 * (((x * 12.9898 + y * 78.233).sin() * 43758.547).rem_euclid(1.0) - 0.5)
}

/// The level from which a line counts as a vessel.
const VESSEL: u8 = 64;
const SIDE: usize = 96;
const CENTRE: usize = SIDE / 2;

/// Vessels that leave the centre, each at an orientation out of 32 and with a width.
fn star(arms: &[(u8, f32)]) -> Plane {
    plane(SIDE, SIDE, |x, y| {
        let (dx, dy) = (x - (SIDE / 2) as f32, y - (SIDE / 2) as f32);
        let shade = |&(orientation, width): &(u8, f32)| {
            let (sin, cos) = (f32::from(orientation) * PI / 16.0).sin_cos();
            let distance = (dy * cos - dx * sin).hypot((dx * cos + dy * sin).min(0.0));
            0.05 * width * (-0.69 * (2.0 * distance / width).powi(2)).exp()
        };
        0.01 + grain(x, y) - arms.iter().map(shade).fold(0.0, f32::max)
    })
}

#[test]
fn a_crossing_lights_its_two_orientations_and_none_between() {
    let found = run(&star(&[(2, 4.0), (18, 4.0), (9, 3.0), (25, 3.0)])).at(CENTRE, CENTRE);
    let levels = found.centreline;
    assert!(levels[2] > 128 && levels[9] > 128, "{levels:?}");
    assert!([5, 6, 12, 13, 14, 15].iter().all(|&between| levels[between] < 25), "{levels:?}");
    assert!(found.crossing > found.bifurcation.max(0.5));
}

#[test]
fn a_branch_reaches_its_parent_and_marks_a_bifurcation() {
    let found = run(&star(&[(0, 4.0), (16, 4.5), (8, 2.5)]));
    for step in 1..30 {
        let level = found.at(CENTRE, CENTRE + step).centreline[8];
        assert!(level > VESSEL, "{level} at {step} pixels from the parent");
    }
    let meeting = found.at(CENTRE, CENTRE);
    assert!(meeting.bifurcation > meeting.crossing.max(0.5));
}

#[test]
fn the_rim_is_no_vessel_but_a_vessel_runs_up_to_it() {
    let radius = |x: f32, y: f32| (x + 200.0).hypot(y - 48.0);
    let inside = plane(SIDE, SIDE, |x, y| radius(x, y) < 270.0);
    let shadow = |x, y| grain(x, y) - 0.1 * ((radius(x, y) - 270.0) / 3.0).min(0.0).exp();
    let bare = run_inside(&plane(SIDE, SIDE, shadow), &inside);
    for Reading { centreline: levels, .. } in bare.within(&plane(SIDE, SIDE, |x, y| radius(x, y) > 263.0)) {
        // A shadow is half a vessel, so some answer is right, and the rim is damped only in part because real vessels
        // follow it too. What counts is that it stays under the level from which a line is traced.
        assert!(levels[7..=9].iter().all(|&level| level < VESSEL), "{levels:?}");
    }

    let vessel = plane(SIDE, SIDE, |x, y| shadow(x, y) - 0.15 * (-0.3 * (y - 48.0).powi(2)).exp());
    let found = run_inside(&vessel, &inside);
    assert!((0..70).all(|x| found.at(x, 48).centreline[0] > VESSEL));
}

#[test]
fn any_size_and_any_values_give_finite_answers() {
    let wild = [f32::NAN, f32::INFINITY, f32::MIN, 0.0, f32::MAX];
    for (width, height) in [(1, 1), (1, 50), (50, 1), (9, 7)] {
        let found = run(&plane(width, height, |x, y| wild[(x + 2.0 * y) as usize % wild.len()]));
        assert_eq!(found.dim(), (height, width));
        assert!(found.iter().all(|it| it.bifurcation.is_finite() && it.crossing.is_finite()));
    }
}
