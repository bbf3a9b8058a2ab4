//! Measurements of vessels whose shape is known.

use serde_json::json;
use vesseltrack::{Picture, Scene, Spacing};

use crate::drawing::*;

/// A flat-bottomed vessel with soft walls and, if it is wide enough to show one, a bright reflex down its middle.
fn vessel(from_middle: f64, width: f64) -> f64 {
    let wall = |at: f64| 1.0 / (1.0 + (-at / 0.3).exp());
    let reflex = if width >= 5.0 { 0.45 * (-0.5 * (from_middle / (0.12 * width)).powi(2)).exp() } else { 0.0 };
    0.65 - 0.3 * (wall(from_middle + width / 2.0) - wall(from_middle - width / 2.0)) * (1.0 - reflex)
}

#[test]
fn length_tortuosity_and_width_hold_at_every_width_and_angle() {
    let mut faults = Vec::new();
    for (index, width) in [2.0, 3.0, 5.0, 8.0, 12.0, 20.0].into_iter().enumerate() {
        for degrees in [0.0, 45.0, 17.0 + 29.0 * index as f64] {
            // An arc of radius 110 that turns by 1.5 radians, through the middle of the picture.
            let start: f64 = f64::to_radians(degrees) - 0.75;
            let centre = [110.2 - 100.0 * (start + 0.75).cos(), 110.4 - 100.0 * (start + 0.75).sin()];
            let scene = paint([220, 220], 0.03, |point| vessel(gap(point, centre) - 110.0, width));
            let end = |angle: f64| [centre[0] + 110.0 * angle.cos(), centre[1] + 110.0 * angle.sin()];
            let feature = track(&scene, end(start), end(start + 1.5), json!({}));
            let measured = |name: &str| number(&feature["properties"]["measurements"][name]);
            if (measured("length_px") / 165.0 - 1.0).abs() > 0.01
                || (measured("arc_chord_ratio") - 0.75 / 0.75f64.sin()).abs() > 0.01
                || (measured("mean_width_px") - width).abs() > f64::max(0.5, 0.1 * width)
                || (measured("mean_abs_curvature") * 110.0 - 1.0).abs() > 0.3
            {
                faults.push(format!("{width} wide at {degrees}: {}", feature["properties"]["measurements"]));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn widths_from_2_to_25_pixels_have_no_bias_even_beside_a_neighbour() {
    let mut faults = Vec::new();
    for (subject, has_neighbour) in [("lines", false), ("lines", true), ("retina", false), ("retina", true)] {
        for width in [2.0, 3.0, 4.0, 6.0, 9.0, 13.0, 18.0, 25.0] {
            // A retina's vessels are up to 12 working pixels wide, so the wider ones are in a larger picture.
            let scale = f64::min(1.0, 9.0 / width);
            let (size, slope) = (120.0 / scale, 0.3f64);
            let from_middle = |[x, y]: Point| (y - size / 2.0) * slope.cos() - (x - size / 2.0) * slope.sin();
            // Any nearer, two thin vessels look like one with a bright reflex.
            let scene = paint([size as usize; 2], 0.02, |point| {
                let beside = vessel(from_middle(point) - 1.4 * width - 5.0, 0.8 * width);
                vessel(from_middle(point), width).min(if has_neighbour { beside } else { 1.0 })
            });
            let end = |along: f64| [size / 2.0 + along * size * slope.cos(), size / 2.0 + along * size * slope.sin()];
            let options =
                json!({"subject": subject, "snap": 0, "grid": {"scale": scale}, "cost": {"polarity": "dark"}});
            let found =
                track(&scene, end(-0.35), end(0.35), options)["properties"]["measurements"]["mean_width_px"].as_f64();
            if found.is_none_or(|found| (found - width).abs() > f64::max(0.3, 0.06 * width)) {
                faults.push(format!("{subject}, neighbour {has_neighbour}: {found:?} for {width}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn millimetres_follow_unequal_spacing_and_are_absent_without_it() {
    let picture = Picture::from_fn(100, 50, |_, y| vessel(y as f64 - 24.5, 4.0) as f32);
    let measure =
        |picture| track(&Scene::new(picture), [10, 25], [90, 25], json!({}))["properties"]["measurements"].clone();
    assert!(measure(picture.clone()).get("length_mm").is_none());
    let measured = measure(picture.with_spacing(Spacing { x: 0.01, y: 0.05 }));
    assert!((number(&measured["length_mm"]) - 0.8).abs() < 0.008, "{measured}");
    assert!((number(&measured["mean_width_mm"]) - 0.2).abs() < 0.02, "{measured}");
}

#[test]
fn theta_is_the_direction_of_travel_in_both_gears() {
    let scene = drawing([80, 80], 0.01, &[segment([5.0, 75.0], [75.0, 5.0])]);
    for gear in ["forward", "symmetric"] {
        for (seed, tip, wanted) in [([15, 65], [65, 15], -45.0), ([65, 15], [15, 65], 135.0)] {
            let feature = track(&scene, seed, tip, json!({"model": {"gear": gear}}));
            let thetas = feature["properties"]["theta"].as_array().unwrap();
            assert_eq!(thetas.len(), vertices(&feature).len());
            assert!(
                thetas.iter().all(|theta| (number(theta).to_degrees() - wanted).abs() < 12.0),
                "{gear}: {thetas:?}"
            );
        }
    }
}
