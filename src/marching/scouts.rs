//! Fronts sent back from the last few goals, to learn where the main front need not go.
//!
//! The last pixels to a faint tip cost more than all the vessels together, so a front would cover every vessel before
//! it got there. Once it has touched a front that came back from the tip, the shortest path is within what the two have
//! covered. The main front then goes on in the scout's ground alone, and still gives the distance and the path.

use super::{Front, Scheme, Site, Terrain};
use crate::geometry::Pixels;
use crate::geometry::Plane;

/// No scouts are sent while more goals than this are waiting.
const MOST: usize = 12;
/// The nodes that the scouts accept for each batch of the main front.
const SHARE: usize = 2048;
/// A scout that has met nothing after so many nodes is far from any line, where the leash serves better.
const PATIENCE: usize = 16_384;

#[derive(Default)]
pub(super) struct Scouts(Vec<Scout>);

struct Scout {
    goal: Site,
    front: Front,
    has_touched: bool,
}

impl Scout {
    fn is_lost(&self) -> bool {
        !self.has_touched && self.front.accepted >= PATIENCE
    }
}

impl Scouts {
    /// Marches the scouts on a little. Once all have touched `main`, gives the blocks that they have covered.
    pub fn advance(
        &mut self,
        main: &Front,
        waiting: &[Site],
        scheme: &Scheme,
        terrain: &dyn Terrain,
    ) -> Option<Plane<bool>> {
        if waiting.len() > MOST || self.0.iter().any(|it| it.is_lost() && waiting.contains(&it.goal)) {
            return None;
        }
        // A path driven the other way, with each direction turned by half a turn, is as long.
        let opposite = |k: usize| (k + scheme.grid.layers()) % scheme.grid.orientations;
        if self.0.is_empty() {
            self.0.extend(waiting.iter().map(|&goal| {
                let mut front = Front::new(scheme, None);
                front.start(scheme, terrain, &[Site { k: goal.k.map(opposite), ..goal }]);
                Scout { goal, front, has_touched: false }
            }));
        }
        self.0.retain(|scout| waiting.contains(&scout.goal));

        let share = SHARE / self.0.iter().filter(|scout| !scout.has_touched).count().max(1);
        for scout in self.0.iter_mut().filter(|scout| !scout.has_touched) {
            scout.front.accept(share, scheme, terrain, None);
            let mut nearby = scout.front.field.accepted_nodes(|corner| main.focus.has_visited(corner));
            scout.has_touched = nearby.any(|node| main.distance(scheme.grid.opposite(node)).is_some());
        }
        let grounds = self.0.iter().map(|scout| scout.front.focus.visited.clone());
        let all_have = self.0.iter().all(|scout| scout.has_touched);
        all_have.then(|| grounds.reduce(|all, ground| all.zip(&ground, |a, b| a || b)))?
    }
}

#[cfg(test)]
mod tests {
    use super::super::terrain::Drawn;
    use super::super::{Goal, Leash};
    use super::*;
    use crate::Control;
    use crate::geometry::{Grid, Node};
    use crate::metric::LeftInvariant;

    /// Streets 24 pixels apart, cheap in every direction.
    fn town(Node { x, y, .. }: Node) -> f32 {
        if x % 24 < 3 || y % 24 < 3 { 0.002 } else { 1.0 }
    }

    #[test]
    fn a_goal_off_the_streets_is_as_far_with_scouts_and_takes_a_fraction_of_the_nodes() {
        let grid = Grid { width: 400, height: 400, orientations: 16 };
        let scheme = Scheme::left_invariant(grid, LeftInvariant { stiffness: 0.1, sideways: 0.1, reverse: 0.1 });
        for k in [None, Some(5)] {
            let goals = [Site { x: 85, y: 80, k }, Site { x: 31, y: 108, k: None }];
            let [(plain, all), (scouted, few)] = [Goal::Sites(&goals), Goal::Only(&goals)].map(|goal| {
                let mut front = Front::new(&scheme, Some(Leash { cheap: 0.01, faint: 0.5, length: 0.1 }));
                front.start(&scheme, &Drawn(town, None), &[Site { x: 25, y: 25, k: None }]);
                front.march(&scheme, &Drawn(town, None), goal, &Control::default(), &|_| ()).unwrap();
                (goals.map(|goal| front.arrival(goal).unwrap().1), front.accepted())
            });
            assert!(plain.iter().zip(scouted).all(|(a, b)| (a / b - 1.0).abs() < 0.01), "{plain:?} {scouted:?}");
            assert!(4 * few < all, "{few} of {all}");
        }
    }
}
