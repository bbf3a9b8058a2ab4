//! Tracks drawn over their picture.

use tiny_skia::{FillRule, IntSize, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use crate::analysis::{Geometry, Role};
use crate::picture::Samples;
use crate::vessels::Status;
use crate::{Answer, Error, Picture};

/// Okabe and Ito's colours for colour-blind readers, as on the page: white for their black, and no retina-like red.
const PALETTE: [[u8; 3]; 7] =
    [[86, 180, 233], [240, 228, 66], [255, 255, 255], [0, 114, 178], [0, 158, 115], [230, 159, 0], [204, 121, 167]];

/// The picture in 8-bit colour with a colour for each tree or seed. Weak tracks are dashed.
pub(crate) fn overlay(answer: &Answer, picture: &Picture) -> Result<Picture, Error> {
    let opaque = picture.to_rgb8().chunks_exact(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 255]).collect();
    let size = IntSize::from_wh(picture.width as u32, picture.height as u32);
    let mut canvas = size
        .and_then(|size| Pixmap::from_vec(opaque, size))
        .ok_or(Error::internal("the picture cannot be drawn on"))?;
    let pen = (picture.width.max(picture.height) as f32 / 450.0).max(1.2);
    for feature in &answer.features {
        let it = &feature.properties;
        let [red, green, blue] = PALETTE[it.tree.or(it.seed).or(it.from_bifurcation).unwrap_or(2) % PALETTE.len()];
        let mut paint = Paint::default();
        paint.set_color_rgba8(red, green, blue, 255);
        let mut dot = |&[x, y]: &[f64; 2], radius: f32| {
            if let Some(circle) = PathBuilder::from_circle(x as f32, y as f32, radius * pen) {
                canvas.fill_path(&circle, &paint, FillRule::Winding, Transform::identity(), None);
            }
        };
        let vertices = match &feature.geometry {
            Geometry::Point { coordinates } => {
                if matches!(it.role, None | Some(Role::Disc | Role::Seed)) {
                    dot(coordinates, 1.8);
                }
                continue;
            }
            Geometry::LineString { coordinates } => coordinates,
        };
        if it.segment.is_none() {
            vertices.first().into_iter().for_each(|seed| dot(seed, 1.8));
            vertices.last().into_iter().for_each(|tip| dot(tip, 1.2));
        }
        let mut line = PathBuilder::new();
        for &[x, y] in vertices {
            if line.is_empty() { line.move_to(x as f32, y as f32) } else { line.line_to(x as f32, y as f32) }
        }
        let dash = StrokeDash::new(vec![2.0 * pen, 3.0 * pen], 0.0).filter(|_| it.status == Some(Status::Weak));
        let stroke =
            Stroke { width: pen, line_cap: LineCap::Round, line_join: LineJoin::Round, dash, ..Stroke::default() };
        if let Some(line) = line.finish() {
            canvas.stroke_path(&line, &paint, &stroke, Transform::identity(), None);
        }
    }
    let samples = canvas.data().chunks_exact(4).flat_map(|rgba| [rgba[0], rgba[1], rgba[2]]).collect();
    Ok(Picture::from_samples(picture.width, picture.height, 3, Samples::Eight(samples)))
}
