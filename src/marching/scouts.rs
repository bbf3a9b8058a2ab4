//! Fronts sent back from the last few goals, to learn where the main front need not go.
//!
//! A front covers every vessel that is nearer than its goal, which for a faint tip is all of them. Once it has touched a
//! front that came back from the goal, the shortest path is within what the two have covered. The main front then goes on
//! in the scout's ground alone, and still gives the distance and the path.

use super::{Front, Leash, Scheme, Site, Terrain};
use crate::geometry::Pixels;
use crate::geometry::Plane;

/// No scouts are sent while more goals than this are waiting.
const MOST: usize = 12;
/// A scout that has met no cheap ground after so many nodes is far from any line, where a guide or the leash serves better.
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
        !self.has_touched && !self.front.met_cheap_ground && self.front.accepted >= PATIENCE
    }
}

impl Scouts {
    pub fn are_lost(&self) -> bool {
        self.0.iter().any(Scout::is_lost)
    }

    /// Leaves one for each goal that is waiting, if those are few.
    pub fn send(&mut self, waiting: &[Site], leash: Option<Leash>, scheme: &Scheme, terrain: &dyn Terrain) {
        if self.0.is_empty() && waiting.len() <= MOST {
            // A path driven the other way, with each direction turned by half a turn, is as long.
            let opposite = |k: usize| (k + scheme.grid.layers()) % scheme.grid.orientations;
            self.0.extend(waiting.iter().map(|&goal| {
                // It is never held back, but tells cheap ground as the main front does.
                let mut front = Front::new(scheme, leash.map(|leash| Leash { length: f32::INFINITY, ..leash }));
                front.start(scheme, terrain, &[Site { k: goal.k.map(opposite), ..goal }]);
                Scout { goal, front, has_touched: false }
            }));
        }
        self.0.retain(|scout| waiting.contains(&scout.goal));
    }

    /// Those that are still of use.
    fn seeking(&mut self) -> impl Iterator<Item = &mut Scout> {
        let are_lost = self.are_lost();
        self.0.iter_mut().filter(move |scout| !scout.has_touched && !are_lost)
    }

    /// They accept so many nodes in all.
    pub fn advance(&mut self, nodes: usize, scheme: &Scheme, terrain: &dyn Terrain) {
        let share = nodes / self.seeking().count().max(1);
        for scout in self.seeking() {
            scout.front.accept(share, scheme, terrain, None);
        }
    }

    /// The blocks that they have covered, once all have touched `main`.
    pub fn ground(&mut self, main: &Front) -> Option<Plane<bool>> {
        for scout in self.seeking() {
            let mut nearby = scout.front.field.accepted_nodes(|corner| main.focus.has_visited(corner));
            scout.has_touched = nearby.any(|node| main.distance(main.field.grid.opposite(node)).is_some());
        }
        let grounds = self.0.iter().map(|scout| scout.front.focus.visited.clone());
        let all_have = self.0.iter().all(|scout| scout.has_touched);
        all_have.then(|| grounds.reduce(|all, ground| all.zip(&ground, |a, b| a || b)))?
    }
}

#[cfg(test)]
mod tests {
    use super::super::Goal;
    use super::super::terrain::Drawn;
    use super::*;
    use crate::Control;
    use crate::geometry::{Grid, Node};
    use crate::metric::LeftInvariant;

    /// Streets 24 pixels apart, cheap in every direction.
    fn town(Node { x, y, .. }: Node) -> f32 {
        if x % 24 < 3 || y % 24 < 3 { 0.002 } else { 1.0 }
    }

    /// The distances of some goals from a crossing, and the nodes that they took: without scouts, and with them.
    fn reach<const N: usize>(source: usize, goals: [Site; N]) -> [([f32; N], usize); 2] {
        let grid = Grid { width: 400, height: 400, orientations: 16 };
        let scheme = Scheme::left_invariant(grid, LeftInvariant { stiffness: 0.1, sideways: 0.1, reverse: 0.1 });
        [Goal::Sites(&goals), Goal::Only(&goals)].map(|goal| {
            let mut front = Front::new(&scheme, Some(Leash { cheap: 0.01, faint: 0.5, length: 0.1 }));
            front.start(&scheme, &Drawn(town, None), &[Site { x: source, y: source, k: None }]);
            front.march(&scheme, &Drawn(town, None), goal, &Control::default(), &|_| ()).unwrap();
            (goals.map(|goal| front.arrival(goal).unwrap().1), front.accepted())
        })
    }

    #[test]
    fn a_goal_on_the_streets_is_as_far_with_a_scout_and_takes_fewer_nodes_whether_near_or_far() {
        for x in [241, 385] {
            let [([plain], all), ([scouted], few)] = reach(193, [Site { x, y: 193, k: None }]);
            assert!((scouted / plain - 1.0).abs() < 0.01, "{scouted} for {plain}");
            assert!(4 * few < 3 * all, "{few} of {all}");
        }
    }

    #[test]
    fn a_goal_off_the_streets_is_as_far_with_scouts_and_takes_a_fraction_of_the_nodes() {
        for k in [None, Some(5)] {
            let goals = [Site { x: 85, y: 80, k }, Site { x: 31, y: 108, k: None }];
            let [(plain, all), (scouted, few)] = reach(25, goals);
            assert!(plain.iter().zip(scouted).all(|(a, b)| (a / b - 1.0).abs() < 0.01), "{plain:?} {scouted:?}");
            assert!(4 * few < all, "{few} of {all}");
        }
    }
}
