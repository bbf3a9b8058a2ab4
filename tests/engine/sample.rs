//! The sample retina at about its working size, to be changed in ways whose effect is known.

use std::sync::LazyLock;

use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageFormat, RgbImage};
use serde_json::{Value, json};
use vesseltrack::{DecodeOptions, Picture, Scene, Task};

use crate::drawing::*;

pub const SIDE: u32 = 564;
/// Pixels of `SMALL` to one of the sample.
pub const ZOOM: f64 = SIDE as f64 / 1411.0;
pub const DISC: Point = [222.0 * ZOOM, 640.0 * ZOOM];
pub const FOVEA: Point = [705.0 * ZOOM, 700.0 * ZOOM];

pub static SMALL: LazyLock<RgbImage> = LazyLock::new(|| {
    let sample = image::load_from_memory(include_bytes!("../../assets/retina.jpg")).unwrap().into_rgb8();
    imageops::resize(&sample, SIDE, SIDE, FilterType::Lanczos3)
});

/// What `auto` says of `SMALL`.
pub static PLAIN: LazyLock<Value> = LazyLock::new(|| auto(SMALL.clone()));

pub fn scene_of(image: impl Into<DynamicImage>) -> Scene {
    let mut file = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut file, ImageFormat::Png).unwrap();
    Scene::new(Picture::decode(file.get_ref(), &DecodeOptions::default()).unwrap())
}

pub fn auto(image: impl Into<DynamicImage>) -> Value {
    ask(&scene_of(image), Task::Trees, &json!({}))
}

pub fn lines(answer: &Value) -> impl Iterator<Item = &Value> {
    answer["features"].as_array().unwrap().iter().filter(|feature| feature["geometry"]["type"] == "LineString")
}

pub fn codes(answer: &Value) -> Vec<&str> {
    answer["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

pub fn place(landmark: &Value) -> Point {
    [number(&landmark["x"]), number(&landmark["y"])]
}
