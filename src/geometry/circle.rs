//! Circles, and fitting one to points.

use serde::{Deserialize, Serialize};

use super::{GridPoint, Symmetric};

/// A circle on the working grid.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Circle {
    pub centre: GridPoint,
    pub radius: f32,
}

impl Circle {
    /// The circle nearest to some points, by Kåsa's least squares. `None` if they lie on a line.
    pub fn through(points: &[GridPoint]) -> Option<Self> {
        let origin = *points.first()?;
        let (mut normal, mut right) = (Symmetric::default(), [0.0; 3]);
        for offset in points.iter().map(|&point| point - origin) {
            let row = [offset.x, offset.y, 1.0].map(f64::from);
            normal = normal + Symmetric::outer(row);
            right = std::array::from_fn(|axis| right[axis] + row[axis] * f64::from(offset.dot(offset)));
        }
        let [x, y, rest] = normal.inverse().apply(right).map(|value| value as f32);
        let centre = GridPoint::new(x, y) * 0.5;
        let radius = (rest + centre.dot(centre)).sqrt();
        radius.is_finite().then_some(Self { centre: origin + centre, radius })
    }

    /// A point's distance from the centre, in radii.
    pub fn radii_to(&self, point: GridPoint) -> f32 {
        point.distance(self.centre) / self.radius
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_of_a_circle_gives_the_whole_and_a_line_gives_none() {
        let centre = GridPoint::new(300.0, -20.0);
        let arc: Vec<_> = (0..20).map(|step| centre + GridPoint::heading(step as f32 / 10.0) * 40.0).collect();
        let found = Circle::through(&arc).unwrap();
        assert!(found.centre.distance(centre) < 0.01 && (found.radius - 40.0).abs() < 0.01, "{found:?}");
        assert_eq!(Circle::through(&[0.0, 1.0, 2.0].map(|x| GridPoint::new(x, 5.0))), None);
    }
}
