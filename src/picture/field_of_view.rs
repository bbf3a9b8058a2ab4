//! The part of a picture that shows the subject.
//!
//! Without a tight field of view its rim is the strongest line in the picture, and tracks run along it.

use crate::geometry::{GridPoint, Plane, eroded, grown, largest_component, quantile, runs};
use crate::geometry::{NewPlane, Pixels};

/// The field of view, at the size of the planes that it was found in.
#[derive(Clone, Debug)]
pub(crate) struct FieldOfView {
    pub inside: Plane<bool>,
}

impl FieldOfView {
    /// What is left when an even black or white surround is taken away. `None` if there is no such surround.
    pub fn in_surround(channels: &[Plane]) -> Option<Self> {
        within_surround(channels).map(|inside| Self { inside })
    }

    /// The pixels whose centres lie in a polygon, by the even-odd rule.
    pub fn in_polygon(corners: &[GridPoint], [width, height]: [usize; 2]) -> Self {
        let mut inside = Plane::filled(width, height, false);
        for (y, row) in inside.values_mut().chunks_mut(width).enumerate() {
            let (y, sides) = (y as f32, corners.iter().zip(corners.iter().cycle().skip(1)));
            let crossed = sides.filter(|(from, to)| (from.y <= y) != (to.y <= y));
            let mut cuts: Vec<f32> =
                crossed.map(|(from, to)| from.x + (y - from.y) / (to.y - from.y) * (to.x - from.x)).collect();
            cuts.sort_by(f32::total_cmp);
            for [from, to] in
                cuts.as_chunks().0.iter().map(|pair: &[f32; 2]| pair.map(|x| (x.ceil() as usize).min(width)))
            {
                row[from..to].fill(true);
            }
        }
        Self { inside }
    }

    /// Takes away what is transparent, unless that is everything.
    pub fn keep_opaque(&mut self, opacity: &Plane) {
        let opaque = self.inside.zip(opacity, |inside, opacity| inside && opacity > 0.5);
        if opaque.count() > 0 {
            self.inside = opaque;
        }
    }

    /// The field on a grid of another size, less `margin` pixels of that grid at its rim.
    pub fn on_grid(&self, [width, height]: [usize; 2], margin: f32) -> Plane<bool> {
        let (across, down) = (self.inside.width() as f32 / width as f32, self.inside.height() as f32 / height as f32);
        let source = |at: usize, step: f32, length: usize| (((at as f32 + 0.5) * step) as usize).min(length - 1);
        let columns: Vec<_> = (0..width).map(|x| source(x, across, self.inside.width())).collect();
        let mut whole = Plane::filled(width, height, false);
        for (y, row) in whole.values_mut().chunks_mut(width).enumerate() {
            let given = self.inside.row_values(source(y, down, self.inside.height()));
            row.iter_mut().zip(&columns).for_each(|(inside, &x)| *inside = given[x]);
        }
        if margin > 0.0 { eroded(&whole, margin / across.min(1.0)) } else { whole }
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
    let some = difference.values().chunks(width).step_by(2).flat_map(|row| row.iter().step_by(2));
    let subject = quantile(&mut some.copied().collect::<Vec<_>>(), 0.75);
    let noise = quantile(&mut difference.within(&corners), 0.7);
    if subject < 0.04 + 6.0 * noise {
        return None;
    }
    let threshold = (0.14 * subject).max(3.0 * noise);

    // Opening detaches burnt-in text, and leaves nothing of a line drawn on plain paper.
    let radius = 1.0 + width.min(height) as f32 / 150.0;
    let core = eroded(&difference.mapv(|value| value > threshold), radius);
    let body = grown(&largest_component(&core), radius);
    let inside = fill_between(&body);
    (5 * body.count() > width * height && 10 * body.count() > 9 * inside.count()).then_some(inside)
}

/// Adds what lies between set pixels both along its row and along its column: a dark lesion, a glare.
fn fill_between(mask: &Plane<bool>) -> Plane<bool> {
    let (height, width) = mask.dim();
    let (mut filled, mut lacking) = (mask.clone(), Vec::new());
    for y in 0..height {
        let gaps = runs(mask.row_values(y), false).filter(|gap| gap.start > 0 && gap.end < width);
        lacking.extend(gaps.flatten().map(|x| (x, y)));
    }
    let mut spans = vec![None; width];
    for (x, y) in lacking {
        let is_set = |&y: &usize| mask.at(x, y);
        let (first, last) = *spans[x].get_or_insert_with(|| ((0..height).find(is_set), (0..height).rfind(is_set)));
        filled[[y, x]] = first < Some(y) && Some(y) < last;
    }
    filled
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
            let field = FieldOfView::in_surround(&[Plane::from_fn(200, 160, level)]).unwrap();
            assert!(field.inside.at(100, 80) && !field.inside.at(10, 4) && !field.inside.at(25, 80));
            assert!((field.inside.count() as f32 / (70.0 * 70.0 * std::f32::consts::PI) - 1.0).abs() < 0.03);
        }
    }

    #[test]
    fn plain_paper_round_a_line_is_no_surround() {
        let paper = Plane::from_fn(90, 60, |_, y| if (25..35).contains(&y) { 0.1 } else { 1.0 });
        assert!(FieldOfView::in_surround(&[paper]).is_none());
    }

    #[test]
    fn a_polygon_may_be_concave_and_reach_beyond_the_picture() {
        let corners = [[-5.5, -0.5], [9.5, -0.5], [9.5, 3.5], [3.5, 3.5], [3.5, 50.0], [-5.5, 50.0]];
        let field = FieldOfView::in_polygon(&corners.map(|[x, y]| GridPoint::new(x, y)), [12, 8]);
        assert_eq!(field.inside, Plane::from_fn(12, 8, |x, y| x < 4 || (x < 10 && y < 4)));
    }
}
