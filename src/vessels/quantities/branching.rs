//! The angle at which a vessel divides.

use crate::geometry::angle_between;
use crate::quantity::{Code, Measurements, OWN, OWN_DEFINITION, Quantity, unit};
use crate::vessels::Graph;

/// The vertices along each branch over which its direction is taken.
const BRANCH_REACH: usize = 12;

pub(in crate::vessels) const ANGLE: Quantity = Quantity {
    name: "branching_angle_deg",
    label: "Branching angle",
    unit: unit::DEGREES,
    decimals: 1,
    definition: "At a bifurcation, the angle between the chords to the 12th vertex of its two branches.",
    reference: OWN_DEFINITION,
    code: Code("branching-angle", OWN, "Branching angle"),
    headline: None,
};

pub(in crate::vessels) const MEAN_ANGLE: Quantity = Quantity {
    name: "mean_branching_angle_deg",
    label: "Mean branching angle",
    definition: "The mean of the branching angles in a tree.",
    code: Code("mean-branching", OWN, "Mean branching angle"),
    ..ANGLE
};

impl Graph {
    /// For each segment that ends in a bifurcation, what is measured there.
    pub fn bifurcations(&self) -> Vec<Option<Measurements>> {
        self.branching_angles().into_iter().map(|angle| angle.map(|_| Measurements::of([(&ANGLE, angle)]))).collect()
    }

    /// For each segment that ends in a bifurcation, the angle between its first two branches, in degrees.
    pub fn branching_angles(&self) -> Vec<Option<f64>> {
        let children = self.children();
        let heading = |branch: usize| {
            let onward = std::iter::successors(Some(branch), |&segment| children[segment].first().copied());
            let far = onward.flat_map(|segment| &self.segments[segment].line.poses[1..]).take(BRANCH_REACH).last()?;
            Some((far.at - self.segments[branch].line.poses[0].at).angle())
        };
        let measure = |branches: &Vec<usize>| {
            let &[one, other] = branches.first_chunk()?;
            Some(angle_between(heading(one)?, heading(other)?).abs().to_degrees().into())
        };
        children.iter().map(measure).collect()
    }
}
