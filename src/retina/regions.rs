//! The halves and quadrants of a retina. They meet at the disc's centre, on the line from there to the fovea.

use crate::geometry::GridPoint;

/// On which side of each of the two borders it lies: 1, -1, or 0 for both.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub temporal: f32,
    pub superior: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Axes {
    centre: GridPoint,
    temporal: GridPoint,
    superior: GridPoint,
}

impl Axes {
    /// `None` unless the picture is about upright, since superior is then not known.
    pub fn new(disc: GridPoint, fovea: GridPoint) -> Option<Self> {
        let temporal = (fovea - disc).unit();
        let superior = temporal.across() * -temporal.across().y.signum();
        (temporal.x.abs() > temporal.y.abs()).then_some(Self { centre: disc, temporal, superior })
    }

    /// How far a point is from the disc's centre, toward the fovea and upward.
    pub fn place(&self, at: GridPoint) -> [f32; 2] {
        [self.temporal, self.superior].map(|axis| axis.dot(at - self.centre))
    }

    pub fn holds(&self, region: Region, at: GridPoint) -> bool {
        let [along, up] = self.place(at);
        along * region.temporal >= 0.0 && up * region.superior >= 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn superior_is_up_and_temporal_is_toward_the_fovea_in_either_eye() {
        for side in [-1.0, 1.0] {
            let axes = Axes::new(GridPoint::default(), GridPoint::new(100.0 * side, 10.0)).unwrap();
            let holds = |x: f32, y| axes.holds(Region { temporal: 1.0, superior: 1.0 }, GridPoint::new(x * side, y));
            assert_eq!([holds(50.0, -50.0), holds(50.0, 50.0), holds(-50.0, -50.0)], [true, false, false]);
        }
    }
}
