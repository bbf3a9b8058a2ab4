//! The part of a picture that shows the subject.
//!
//! Without a tight field of view its rim is the strongest line in the picture, and tracks run along it.

use crate::geometry::{NewPlane, Pixels};
use crate::geometry::{Plane, distance_to, largest_component, quantile};

/// The field of view, at the size of the planes that it was found in.
#[derive(Clone, Debug)]
pub(crate) struct FieldOfView {
    pub inside: Plane<bool>,
    /// Its greatest extent, if it is a camera's round aperture (whole, or cut off at two sides).
    pub diameter: Option<f32>,
}

impl FieldOfView {
    /// The field is what is opaque, less any even black or white surround.
    pub fn find(channels: &[Plane], opacity: Option<&Plane>) -> Self {
        let opaque = opacity.map(|plane| plane.mapv(|value| value > 0.5)).filter(|opaque| opaque.count() > 0);
        let inside = match (within_surround(channels), opaque) {
            (Some(inside), Some(opaque)) => inside.zip(&opaque, |a, b| a && b),
            (Some(inside), None) | (None, Some(inside)) => inside,
            (None, None) => channels[0].mapv(|_| true),
        };
        let (area, [width, height]) = (inside.count() as f32, extent(&inside));
        let round = (0.72..0.96).contains(&(area / (width * height))) && width.min(height) > 0.55 * width.max(height);
        Self { inside, diameter: round.then_some(width.max(height)) }
    }

    /// The field on a grid of another size, less `margin` pixels of that grid at its rim.
    pub fn on_grid(&self, [width, height]: [usize; 2], margin: f32) -> Plane<bool> {
        let (across, down) = (self.inside.width() as f32 / width as f32, self.inside.height() as f32 / height as f32);
        let source =
            |x, y| self.inside.clamped(((x as f32 + 0.5) * across) as isize, ((y as f32 + 0.5) * down) as isize);
        let whole = Plane::from_fn(width, height, source);
        if margin > 0.0 { distance_to(&whole, false).mapv(|depth| depth > margin / across.min(1.0)) } else { whole }
    }
}

fn within_surround(channels: &[Plane]) -> Option<Plane<bool>> {
    let (width, height) = (channels[0].width(), channels[0].height());
    let corner = (width.min(height) / 24).max(1);
    let near_edge = |at: usize, size: usize| at < corner || at + corner >= size;
    let corners = Plane::from_fn(width, height, |x, y| near_edge(x, width) && near_edge(y, height));
    let surround: Vec<f32> = channels.iter().map(|plane| quantile(&mut plane.within(&corners), 0.5)).collect();
    if !(surround.iter().all(|&level| level < 0.2) || surround.iter().all(|&level| level > 0.8)) {
        return None;
    }
    let mut difference = Plane::filled(width, height, 0.0f32);
    for (plane, level) in channels.iter().zip(surround) {
        difference
            .values_mut()
            .iter_mut()
            .zip(plane.values())
            .for_each(|(most, value)| *most = most.max((value - level).abs()));
    }
    let (subject, noise) = rayon::join(
        || quantile(&mut difference.values().to_vec(), 0.75),
        || quantile(&mut difference.within(&corners), 0.7),
    );
    if subject < 0.04 + 6.0 * noise {
        return None;
    }
    let threshold = (0.14 * subject).max(3.0 * noise);

    // Opening detaches burnt-in text, and leaves nothing of a line drawn on plain paper.
    let radius = 1.0 + width.min(height) as f32 / 150.0;
    let core = distance_to(&difference.mapv(|value| value > threshold), false).mapv(|distance| distance > radius);
    let body = distance_to(&largest_component(&core), true).mapv(|distance| distance <= radius);
    let inside = fill_between(&body);
    (5 * body.count() > width * height && 10 * body.count() > 9 * inside.count()).then_some(inside)
}

/// Adds what lies between set pixels both along its row and along its column: a dark lesion, a glare.
fn fill_between(mask: &Plane<bool>) -> Plane<bool> {
    let (rows, columns) = spans(mask);
    let within = |span: [usize; 2], at| span[0] <= at && at <= span[1];
    Plane::from_fn(mask.width(), mask.height(), |x, y| within(rows[y], x) && within(columns[x], y))
}

/// The first and last set pixel of each row, and of each column.
fn spans(mask: &Plane<bool>) -> (Vec<[usize; 2]>, Vec<[usize; 2]>) {
    let (mut rows, mut columns) = (vec![[usize::MAX, 0]; mask.height()], vec![[usize::MAX, 0]; mask.width()]);
    for (y, row) in rows.iter_mut().enumerate() {
        for (x, column) in columns.iter_mut().enumerate().filter(|&(x, _)| mask.at(x, y)) {
            *row = [row[0].min(x), x];
            *column = [column[0].min(y), y];
        }
    }
    (rows, columns)
}

fn extent(mask: &Plane<bool>) -> [f32; 2] {
    let (rows, columns) = spans(mask);
    [columns, rows].map(|spans| spans.iter().filter(|span| span[0] <= span[1]).count() as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disc_is_found_on_black_and_on_white_without_the_text_beside_it() {
        for surround in [0.02, 1.0] {
            let level = |x: usize, y: usize| match (x, y) {
                (2..30, 3..5) => 0.6,
                _ if (x as f32 - 100.0).hypot(y as f32 - 80.0) < 70.0 => 0.4,
                _ => surround,
            };
            let field = FieldOfView::find(&[Plane::from_fn(200, 160, level)], None);
            assert!(field.inside.at(100, 80) && !field.inside.at(10, 4) && !field.inside.at(25, 80));
            assert!((field.diameter.unwrap() - 140.0).abs() < 3.0);
        }
    }

    #[test]
    fn plain_paper_round_a_line_is_no_surround() {
        let field =
            FieldOfView::find(&[Plane::from_fn(90, 60, |_, y| if (25..35).contains(&y) { 0.1 } else { 1.0 })], None);
        assert_eq!((field.inside.count(), field.diameter), (90 * 60, None));
    }
}
