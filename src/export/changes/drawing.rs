//! Two visits side by side, with their vessels coloured by the change of width.

use tiny_skia::{FilterQuality, PixmapPaint, Transform};

use crate::comparison::MatchedStretch;
use crate::export::canvas::{BLACK, Canvas, Colour, WHITE, path};
use crate::{Comparison, Error, Picture};

/// Each picture is fitted into a square of this side.
const SIDE: usize = 1000;

/// What a stroke says, with its colour and its weight. The page has the same colours.
type Look = (&'static str, Colour, f32);

const WIDER: Look = ("WIDER", [255, 200, 0], 1.8);
const NARROWER: Look = ("NARROWER", [0, 215, 255], 1.8);
const SAME: Look = ("SAME", WHITE, 0.6);
const ONLY: Look = ("ONLY IN ONE", [255, 64, 255], 1.8);
/// Its width was not compared, so it is dashed.
const UNTOLD: Look = ("NOT TOLD", [150, 150, 150], 0.6);

pub(super) fn side_by_side(comparison: &Comparison, pictures: [&Picture; 2]) -> Result<Picture, Error> {
    let scales = pictures.map(|it| SIDE as f32 / it.width.max(it.height) as f32);
    let height = (0..2).map(|side| (scales[side] * pictures[side].height as f32) as usize).fold(SIDE / 4, usize::max);
    let mut canvas = Canvas { pen: 2.0, ..Canvas::of(&vec![0; 3 * 2 * SIDE * height], [2 * SIDE, height])? };
    for (side, picture) in pictures.into_iter().enumerate() {
        let ((rgb, size), scale, left) = (picture.rgb8_within(SIDE), scales[side], (side * SIDE) as f32);
        let [across, down] =
            [(picture.width, size[0]), (picture.height, size[1])].map(|it| scale * it.0 as f32 / it.1 as f32);
        let (paint, place) = (
            PixmapPaint { quality: FilterQuality::Bilinear, ..Default::default() },
            Transform::from_scale(across, down),
        );
        canvas.pixels.draw_pixmap(
            0,
            0,
            Canvas::of(&rgb, size)?.pixels.as_ref(),
            &paint,
            place.post_translate(left, 0.0),
            None,
        );

        let lone = [&comparison.only_before, &comparison.only_after][side].iter().map(|it| (it, ONLY));
        for (stretch, look) in comparison.features.iter().map(|it| (it, look(it))).chain(lone) {
            let place = Transform::from_scale(scale, scale).post_translate(left, 0.0);
            let line = || path(stretch.vertices()[side]).and_then(|it| it.transform(place));
            if look.2 > 1.0 {
                canvas.stroke(line(), BLACK, look.2 + 0.8, false);
            }
            canvas.stroke(line(), look.1, look.2, look == UNTOLD);
        }
        canvas.word(["BEFORE", "AFTER"][side], [left + 10.0, 10.0]);
    }
    canvas.legend(if comparison.changes.is_some() {
        &[WIDER, NARROWER, SAME, UNTOLD, ONLY]
    } else {
        &[("NOT ALIGNED", BLACK, 1.0)]
    });
    Ok(canvas.picture())
}

fn look(stretch: &MatchedStretch) -> Look {
    match stretch.properties.changes.width {
        None => UNTOLD,
        Some(change) if !change.is_clear() => SAME,
        Some(change) if change.percent > 0.0 => WIDER,
        Some(_) => NARROWER,
    }
}
