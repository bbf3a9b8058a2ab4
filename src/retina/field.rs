//! The field of view of one eye.

use std::f32::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::geometry::{Circle, GridPoint, NewPlane, Pixels, Plane};
use crate::picture::Working;

/// The directions in which an outline, or a ring, is looked at.
const RAYS: usize = 120;

/// Its pixels.
pub(super) fn field_of(working: &Working, owns: impl Fn(GridPoint) -> bool) -> Plane<bool> {
    let (height, width) = working.inside.dim();
    Plane::from_fn(width, height, |x, y| working.inside.at(x, y) && owns(GridPoint::of_pixel(x, y)))
}

/// Its edge, which is all that is stored of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Outline {
    centre: GridPoint,
    /// How far it reaches from there, in evenly spaced directions from +x toward +y.
    reaches: Vec<u32>,
}

impl Outline {
    pub fn of(field: &Plane<bool>, centre: GridPoint) -> Self {
        let is_inside =
            |GridPoint { x, y }| x > -0.5 && y > -0.5 && field.get([y, x].map(|it| it.round() as usize)) == Some(&true);
        let farthest = (field.width() + field.height()) as u32;
        let reach = |way: GridPoint| (0..farthest).rfind(|&step| is_inside(centre + way * step as f32)).unwrap_or(0);
        Self { centre, reaches: rays().map(reach).collect() }
    }

    pub fn holds(&self, at: GridPoint) -> bool {
        let (way, count) = (at - self.centre, self.reaches.len());
        let ray = way.angle().rem_euclid(TAU) / TAU * count as f32;
        let reach = |ray: usize| self.reaches.get(ray % count.max(1)).map_or(0.0, |&reach| reach as f32);
        way.length() <= reach(ray as usize) * (1.0 - ray.fract()) + reach(ray as usize + 1) * ray.fract()
    }

    pub fn holds_round(&self, at: GridPoint, margin: f32) -> bool {
        self.holds(at + (at - self.centre).unit() * margin)
    }

    /// The share that is in view of a ring so many radii from a circle's centre.
    pub fn share_of_ring(&self, circle: Circle, radii: f32) -> f32 {
        rays().filter(|&way| self.holds(circle.centre + way * (radii * circle.radius))).count() as f32 / RAYS as f32
    }

    /// The same, where up and down count most, since that is where the trunks leave the disc of an upright eye.
    pub fn share_of_trunks(&self, disc: Circle, radii: f32) -> f32 {
        let seen = rays().filter(|&way| self.holds(disc.centre + way * (radii * disc.radius)));
        (seen.map(|way| 2.0 * way.y * way.y).sum::<f32>() / RAYS as f32).min(1.0)
    }

    /// Points all over it, each with the area that it stands for.
    pub fn spots(&self) -> impl Iterator<Item = (GridPoint, f32)> {
        const STEPS: usize = 24;
        rays().zip(&self.reaches).flat_map(move |(way, &reach)| {
            let area = TAU / 2.0 * (reach as f32).powi(2) / (RAYS * STEPS) as f32;
            (0..STEPS).map(move |step| {
                (self.centre + way * (reach as f32 * ((step as f32 + 0.5) / STEPS as f32).sqrt()), area)
            })
        })
    }
}

fn rays() -> impl Iterator<Item = GridPoint> {
    (0..RAYS).map(|ray| GridPoint::heading(ray as f32 * TAU / RAYS as f32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_has_its_fields_area_and_knows_how_much_of_a_ring_it_cuts_off() {
        let field = Plane::from_fn(300, 200, |x, _| x >= 50);
        let outline = Outline::of(&field, GridPoint::new(170.0, 100.0));
        assert!((outline.spots().map(|spot| spot.1).sum::<f32>() / 50_000.0 - 1.0).abs() < 0.02);
        let share = |x| outline.share_of_ring(Circle { centre: GridPoint::new(x, 100.0), radius: 20.0 }, 2.0);
        assert!(share(150.0) == 1.0 && (share(50.0) - 0.5).abs() < 0.03 && (share(70.0) - 0.667).abs() < 0.03);
    }
}
