//! The vessels as areas, for programs that take a segmentation.

use tiny_skia::{BlendMode, LineCap, Paint, PathBuilder, Pixmap, Stroke, Transform};

use crate::Error;
use crate::analysis::{Answer, Feature};
use crate::picture::{Picture, Samples};
use crate::vessels::Kind;

/// At the picture's size, on black: arteries red, veins blue, and other lines green. Where they overlap, the colours add.
pub(super) fn mask(answer: &Answer, picture: &Picture) -> Result<Picture, Error> {
    let pixels = Pixmap::new(picture.width as u32, picture.height as u32);
    let mut pixels = pixels.ok_or(Error::internal("the picture cannot be drawn on"))?;
    answer.features.iter().for_each(|feature| paint(&mut pixels, feature, answer.aspect().ratio()));
    let samples = pixels.data().chunks_exact(4).flat_map(|rgba| [rgba[0], rgba[1], rgba[2]]).collect();
    Ok(Picture::from_samples(picture.width, picture.height, 3, Samples::Eight(samples)))
}

/// A vertex with no width takes the last one that was measured, as in an SWC file.
fn paint(pixels: &mut Pixmap, feature: &Feature, aspect: f64) {
    let to_pixels = Transform::from_scale(1.0, aspect.recip() as f32);
    let (Some(vertices), Some(widths)) = (feature.vertices(), &feature.properties.width) else { return };
    let [red, green, blue] = match feature.properties.kind {
        Some(Kind::Artery) => [255, 0, 0],
        Some(Kind::Vein) => [0, 0, 255],
        _ => [0, 255, 0],
    };
    let mut paint = Paint { anti_alias: false, blend_mode: BlendMode::Plus, ..Paint::default() };
    paint.set_color_rgba8(red, green, blue, 255);
    let mut width = widths.iter().flatten().next().copied().unwrap_or(0.0);
    for (step, own) in vertices.windows(2).zip(widths) {
        width = own.unwrap_or(width);
        let mut path = PathBuilder::new();
        path.move_to(step[0][0] as f32, (aspect * step[0][1]) as f32);
        path.line_to(step[1][0] as f32, (aspect * step[1][1]) as f32);
        // Anything thinner would fall apart.
        let stroke = Stroke {
            width: (width as f32).max(1.5 * aspect.max(1.0) as f32),
            line_cap: LineCap::Round,
            ..Stroke::default()
        };
        path.finish().iter().for_each(|path| pixels.stroke_path(path, &paint, &stroke, to_pixels, None));
    }
}
