//! Keeps the edge of the field of view from passing for a vessel.
//!
//! A camera leaves a ring of glare or shade there, and a line along it would join every vessel that reaches it.

use super::CostTuning;
use crate::geometry::Pixels;
use crate::geometry::{GridPoint, Plane, distance_to, line_angle_between};

/// The pixels near the edge of the field of view, each with the direction of that edge.
pub(super) struct Rim(Vec<(usize, f32)>);

impl Rim {
    pub fn new(inside: &Plane<bool>, deepest: f32, tuning: &CostTuning) -> Self {
        let (mut depth, (height, width)) = (distance_to(inside, false), inside.dim());
        for (y, row) in depth.values_mut().chunks_mut(width).enumerate() {
            let (last, down) = (width as i32 - 1, y.min(height - 1 - y) as i32);
            for (x, depth) in (0..).zip(row) {
                let from_border = down.min(x).min(last - x);
                *depth = depth.min(deepest + from_border as f32 + 1.0 - tuning.rim_border);
            }
        }
        let tangent = |pixel: usize| {
            let centre = GridPoint::of_pixel(pixel % depth.width(), pixel / depth.width());
            let uphill =
                |sum, (x, y)| sum + (GridPoint::of_pixel(x, y) - centre) * (depth.at(x, y) - depth.values()[pixel]);
            (pixel, depth.around(centre, 3.0).fold(GridPoint::default(), uphill).across().angle())
        };
        let pixels = inside.values().iter().zip(depth.values()).enumerate();
        Self(pixels.filter(|&(_, (&inside, &depth))| inside & (depth <= deepest)).map(|it| tangent(it.0)).collect())
    }

    /// Each of its pixels, and the share that a line keeps there in each of the directions `thetas`.
    pub fn shares<const N: usize>(
        &self,
        thetas: [f32; N],
        tuning: &CostTuning,
    ) -> impl Iterator<Item = (usize, [f32; N])> {
        let (along, least) = (tuning.rim_angle, tuning.rim_share);
        let share = move |tangent, theta| (line_angle_between(theta, tangent) / along).powi(4).clamp(least, 1.0);
        self.0.iter().map(move |&(pixel, tangent)| (pixel, thetas.map(|theta| share(tangent, theta))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::NewPlane;

    #[test]
    fn a_line_along_the_border_of_a_full_picture_is_damped_in_two_pixels_and_one_across_it_is_not() {
        let tuning = CostTuning { rim_share: 0.25, ..CostTuning::default() };
        let rim = Rim::new(&Plane::filled(40, 40, true), 5.0, &tuning);
        let in_middle_row =
            |theta| rim.shares([theta], &tuning).filter(|(pixel, _)| pixel / 40 == 20).collect::<Vec<_>>();
        assert_eq!(in_middle_row(std::f32::consts::FRAC_PI_2), [800, 801, 838, 839].map(|pixel| (pixel, [0.25])));
        assert_eq!(in_middle_row(0.0), [800, 801, 838, 839].map(|pixel| (pixel, [1.0])));
    }
}
