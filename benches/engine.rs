//! The engine's stages on the sample retina, whose working grid is the size of a DRIVE image.
//!
//! Run with `cargo bench --no-default-features`. Lifting is timed beside the bare Fourier transforms that it needs.
#![expect(clippy::unwrap_used, reason = "a benchmark stops at its first fault")]

// Lifting is private to the library, so its source is compiled in here too.
#[allow(unused)]
#[path = "../src"]
mod private {
    pub mod control;
    pub mod geometry;
    pub mod lift;
}

use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use private::{control::Control, geometry, geometry::NewPlane, lift::lift};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use serde_json::{Value, json};
use vesseltrack::{DecodeOptions, Error, Output, Picture, Request, Scene, Task};

const RETINA: &[u8] = include_bytes!("../assets/retina.jpg");
const MODELS: [&str; 2] = ["left-invariant", "data-driven"];

fn scene() -> Scene {
    Scene::new(Picture::decode(RETINA, &DecodeOptions::default()).unwrap())
}

fn click(model: &str) -> Request {
    let body: Value = json!({"seeds": [[300, 437]], "tips": [[560, 262]], "model": {"kind": model}});
    Request::parse(Task::Tracks, body.to_string().as_bytes()).unwrap()
}

fn upload_to_first_track(criterion: &mut Criterion) {
    for model in MODELS {
        let first = || scene().answer(&click(model), &Default::default()).unwrap();
        criterion.bench_function(&format!("upload to first track/{model}"), |bencher| bencher.iter(first));
    }
}

fn later_track(criterion: &mut Criterion) {
    let (scene, control) = (scene(), vesseltrack::Control::default());
    for model in MODELS {
        let plan = scene.plan(&click(model)).unwrap();
        let prepared = [Arc::new(scene.prepare(&plan.recipes()[0], &control).unwrap())];
        let later = || -> Output { plan.run(&scene, &prepared, &control).unwrap() };
        criterion.bench_function(&format!("later track/{model}"), |bencher| bencher.iter(later));
    }
}

/// Lifting 565 x 584 pixels to 32 orientations takes 17 transforms of 640 x 640: the image, then 8 pairs of wavelets
/// and 8 pairs of layers. The bare ones are the row transforms of both passes, with no transposing.
fn lifting(criterion: &mut Criterion) {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let image = geometry::Plane::from_fn(565, 584, |x, y| ((x + 565 * y) % 13) as f32);
    let lift = || one_thread.install(|| lift(&image, 32, &Control::default()).unwrap());
    criterion.bench_function("lifting/whole", |bencher| bencher.iter(lift));

    let transform = FftPlanner::new().plan_fft_forward(640);
    let (mut plane, mut scratch) =
        (vec![Complex32::ZERO; 640 * 640], vec![Complex32::ZERO; transform.get_inplace_scratch_len()]);
    let mut bare = || (0..2 * 17).for_each(|_| transform.process_with_scratch(&mut plane, &mut scratch));
    criterion.bench_function("lifting/bare transforms", |bencher| bencher.iter(&mut bare));
}

criterion_group! {
    name = engine;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    targets = upload_to_first_track, later_track, lifting
}
criterion_main!(engine);
