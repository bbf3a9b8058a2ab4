use std::f32::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

fn plane<T>(width: usize, height: usize, value: impl Fn(f32, f32) -> T) -> Plane<T> {
    let data = (0..width * height).map(|index| value((index % width) as f32, (index / width) as f32)).collect();
    Plane { width, height, data }
}

fn everywhere(contrast: &Plane) -> Plane<bool> {
    plane(contrast.width, contrast.height, |_, _| true)
}

fn run(contrast: &Plane) -> Prediction {
    predict(contrast, &everywhere(contrast), &|| true).unwrap()
}

fn grain(x: f32, y: f32) -> f32 {
    0.02 * (((x * 12.9898 + y * 78.233).sin() * 43758.547).rem_euclid(1.0) - 0.5)
}

/// The level from which a line counts as a vessel.
const VESSEL: u8 = 64;
const SIDE: usize = 96;
const CENTRE: usize = SIDE / 2 * SIDE + SIDE / 2;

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
fn matches_pytorch() {
    let (width, height) = (61, 45);
    let words = include_bytes!("fixture.bin").as_chunks().0;
    let values: Vec<f32> = words.iter().map(|&word| f32::from_le_bytes(word)).collect();
    let (contrast, expected) = values.split_at(width * height);
    let inside = Plane { width, height, data: contrast.iter().map(|value| !value.is_nan()).collect() };
    let found = predict_in_tiles(&Plane { width, height, data: contrast.to_vec() }, &inside, TILE, &|| true).unwrap();

    assert_eq!(expected.len(), (width * height).div_ceil(5) * (ORIENTATIONS + 4));
    assert!(found.centreline.iter().any(|&level| level > 128), "the fixture shows no vessel");
    for (at, expected) in (0..).step_by(5).zip(expected.chunks(ORIENTATIONS + 4)) {
        for (&level, expected) in found.centreline[at * ORIENTATIONS..][..ORIENTATIONS].iter().zip(expected) {
            assert!((f32::from(level) - 255.0 * expected).abs() < 0.55, "pixel {at}: {level} for {expected}");
        }
        let planes = [&found.bifurcation, &found.crossing];
        for (plane, expected) in planes.iter().zip(&expected[ORIENTATIONS..]) {
            assert!((plane.data[at] - expected).abs() < 1e-3, "pixel {at}: {} for {expected}", plane.data[at]);
        }
    }
}

#[test]
fn a_crossing_lights_its_two_orientations_and_none_between() {
    let found = run(&star(&[(2, 4.0), (18, 4.0), (9, 3.0), (25, 3.0)]));
    let levels = &found.centreline[CENTRE * ORIENTATIONS..][..ORIENTATIONS];
    assert!(levels[2] > 128 && levels[9] > 128, "{levels:?}");
    assert!([5, 6, 12, 13, 14, 15].iter().all(|&between| levels[between] < 25), "{levels:?}");
    assert!(found.crossing.data[CENTRE] > found.bifurcation.data[CENTRE].max(0.5));
}

#[test]
fn a_branch_reaches_its_parent_and_marks_a_bifurcation() {
    let found = run(&star(&[(0, 4.0), (16, 4.5), (8, 2.5)]));
    for step in 1..30 {
        let level = found.centreline[(CENTRE + step * SIDE) * ORIENTATIONS + 8];
        assert!(level > VESSEL, "{level} at {step} pixels from the parent");
    }
    assert!(found.bifurcation.data[CENTRE] > found.crossing.data[CENTRE].max(0.5));
}

#[test]
fn the_rim_is_no_vessel_but_a_vessel_runs_up_to_it() {
    let radius = |x: f32, y: f32| (x + 200.0).hypot(y - 48.0);
    let inside = plane(SIDE, SIDE, |x, y| radius(x, y) < 270.0);
    let shadow = |x, y| grain(x, y) - 0.1 * ((radius(x, y) - 270.0) / 3.0).min(0.0).exp();
    let bare = predict(&plane(SIDE, SIDE, shadow), &inside, &|| true).unwrap();
    let near_rim = plane(SIDE, SIDE, |x, y| radius(x, y) > 263.0).data;
    for (levels, _) in bare.centreline.chunks(ORIENTATIONS).zip(near_rim).filter(|&(_, near)| near) {
        assert!(levels[7..=9].iter().all(|&level| level < VESSEL), "{levels:?}");
    }

    let vessel = plane(SIDE, SIDE, |x, y| shadow(x, y) - 0.15 * (-0.3 * (y - 48.0).powi(2)).exp());
    let found = predict(&vessel, &inside, &|| true).unwrap();
    assert!((0..70).all(|x| found.centreline[(48 * SIDE + x) * ORIENTATIONS] > VESSEL));
}

#[test]
fn tiles_and_threads_change_nothing() {
    for (width, height) in [(203, 21), (21, 203)] {
        let contrast = plane(width, height, |x, y| grain(x, y) - 0.2 * (0.2 * x + 0.13 * y).sin().powi(8));
        let on = |threads, tile| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| predict_in_tiles(&contrast, &everywhere(&contrast), tile, &|| true)).unwrap()
        };
        assert!(on(1, TILE) == on(3, 40));
    }
}

#[test]
fn stops_whenever_it_is_told_to() {
    let contrast = plane(16, 16, grain);
    let asked = AtomicUsize::new(0);
    let allow = |answers| {
        asked.store(0, Ordering::Relaxed);
        predict(&contrast, &everywhere(&contrast), &|| asked.fetch_add(1, Ordering::Relaxed) < answers)
    };
    assert!(allow(usize::MAX).is_some());
    let questions = asked.load(Ordering::Relaxed);
    assert!([0, questions / 2, questions - 1].into_iter().all(|answers| allow(answers).is_none()));
}

#[test]
fn any_size_and_any_values_give_finite_answers() {
    let wild = [f32::NAN, f32::INFINITY, f32::MIN, 0.0, f32::MAX];
    for (width, height) in [(0, 0), (0, 3), (1, 1), (1, 50), (50, 1), (9, 7)] {
        let found = run(&plane(width, height, |x, y| wild[(x + 2.0 * y) as usize % wild.len()]));
        assert_eq!(found.centreline.len(), width * height * ORIENTATIONS);
        let planes = [found.bifurcation, found.crossing];
        assert!(planes.iter().flat_map(|plane| &plane.data).all(|value| value.is_finite()));
    }
}
