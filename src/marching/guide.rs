//! A rough way to a goal that lies on no line, found on a coarse grid.
//!
//! The open ground before such a goal costs more than all the vessels together, so a front would cover every vessel
//! before it got there. The coarse grid has a thirtieth of the nodes, and tells the front which vessels it needs.

use std::f32::consts::TAU;

use super::focus::{Leash, Place, Way};
use super::queue::Queue;
use super::{Front, Scheme, Site, Terrain};
use crate::geometry::{GridPoint, Node, Sectors};

const SIDE: usize = Sectors::CELL;
const HEADINGS: usize = 16;
/// The steps to the neighbouring squares. Step n has the heading 2n.
const STEPS: [[isize; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
/// The search is given up after so many nodes, which is more than a retina has.
const PATIENCE: usize = 400_000;

/// A square of pixels. Its nodes, one for each heading, are numbered on from those of the square made before it.
struct Square {
    place: [usize; 2],
    /// The least over its pixels.
    costs: [f32; HEADINGS],
    distances: [f32; HEADINGS],
    /// The next node toward the goal.
    onward: [u32; HEADINGS],
    /// A bit for each heading that the front has passed.
    passed: u16,
}

struct Search<'a> {
    scheme: &'a Scheme,
    terrain: &'a dyn Terrain,
    lines: &'a Sectors,
    size: [usize; 2],
    /// For each place, one more than the index of its square, or 0.
    index: Vec<u32>,
    squares: Vec<Square>,
    queue: Queue,
}

/// The way on to a goal from what a front has passed, by Dijkstra's search back from the goal.
///
/// All of the front's edge is about as far from the sources, so the first of it that is found is the best.
pub(super) fn find(front: &Front, scheme: &Scheme, terrain: &dyn Terrain, goal: Site) -> Option<Way> {
    let size = [scheme.grid.width, scheme.grid.height].map(|side| side.div_ceil(SIDE));
    let (lines, index) = (terrain.lines()?, vec![0; size[0] * size[1]]);
    let mut search = Search { scheme, terrain, lines, size, index, squares: Vec::new(), queue: Queue::new() };
    let passed: Vec<_> = front.field.accepted_nodes(|_| true).map(|own| (search.pass(own), own)).collect();
    for node in search.nodes(goal) {
        search.lower(node, 0.0, node);
    }
    for _ in 0..PATIENCE {
        let (distance, node) = search.queue.pop(|_| true, |_| ()).map(|(distance, node)| (distance, node as usize))?;
        if search.squares[node / HEADINGS].passed >> (node % HEADINGS) & 1 == 1 {
            let cells = passed.iter().filter(|it| it.0 == node).map(|it| front.field.cells[front.field.index(it.1)]);
            let start = cells.min_by(|a, b| a.mean.total_cmp(&b.mean))?;
            let places = search.places(node, start.stray(start.mean), front.leash?);
            return Some(Way { length: start.mean + distance, places });
        }
        if distance <= search.squares[node / HEADINGS].distances[node % HEADINGS] {
            search.expand(node, distance);
        }
    }
    None
}

impl Search<'_> {
    fn heading_of(&self, k: usize) -> usize {
        (2 * HEADINGS * k / self.scheme.grid.orientations).div_ceil(2) % HEADINGS
    }

    fn nodes(&mut self, site: Site) -> std::ops::Range<usize> {
        let first = self.first_node([site.x / SIDE, site.y / SIDE]);
        site.k.map(|k| first + self.heading_of(k)).map_or(first..first + HEADINGS, |node| node..node + 1)
    }

    /// Marks the node that one of the front's lies in, and gives it.
    fn pass(&mut self, Node { x, y, k }: Node) -> usize {
        let node = self.nodes(Site { x, y, k: Some(k) }).start;
        self.squares[node / HEADINGS].passed |= 1 << (node % HEADINGS);
        node
    }

    fn first_node(&mut self, place: [usize; 2]) -> usize {
        let at = place[1] * self.size[0] + place[0];
        if self.index[at] == 0 {
            let costs = self.costs(place.map(|along| along * SIDE));
            self.squares.push(Square {
                place,
                costs,
                distances: [f32::INFINITY; HEADINGS],
                onward: [0; HEADINGS],
                passed: 0,
            });
            self.index[at] = self.squares.len() as u32;
        }
        HEADINGS * (self.index[at] as usize - 1)
    }

    fn costs(&self, [x, y]: [usize; 2]) -> [f32; HEADINGS] {
        let (grid, mut least) = (self.scheme.grid, [1.0f32; HEADINGS]);
        // A line costs the same either way.
        for first in (0..grid.layers()).step_by(4).filter(|_| self.lines.has_any(x, y)) {
            let brick = self.terrain.brick(Node { x, y, k: first });
            let lower = |a: [f32; 4], b: &[f32; 4]| std::array::from_fn(|k| if b[k] < a[k] { b[k] } else { a[k] });
            let costs = brick.as_flattened().iter().fold([1.0; 4], lower);
            for (own, k) in (first..grid.layers().min(first + 4)).flat_map(|k| [(k, k), (k, k + grid.layers())]) {
                // A grid with few directions has each stand for several headings.
                for heading in
                    (0..HEADINGS.div_ceil(grid.orientations)).map(|more| (self.heading_of(k) + more) % HEADINGS)
                {
                    least[heading] = least[heading].min(costs[own - first]);
                }
            }
        }
        least
    }

    /// Offers a node a way that goes on to another.
    fn lower(&mut self, node: usize, distance: f32, onward: usize) {
        let (square, heading) = (&mut self.squares[node / HEADINGS], node % HEADINGS);
        if distance < square.distances[heading] {
            (square.distances[heading], square.onward[heading]) = (distance, onward as u32);
            self.queue.push(distance, node as u32);
        }
    }

    /// A node is come to by turning on the spot, or by a step within an eighth of a turn of its heading.
    fn expand(&mut self, node: usize, distance: f32) {
        let (Square { place, costs, .. }, heading) = (&self.squares[node / HEADINGS], node % HEADINGS);
        let (place, cost) = (*place, costs[heading]);
        for turn in [1, HEADINGS - 1] {
            self.lower(node - heading + (heading + turn) % HEADINGS, distance + cost * TAU / HEADINGS as f32, node);
        }
        for step in (heading + HEADINGS - 1) / 2..=(heading + HEADINGS + 2) / 2 {
            let [dx, dy] = STEPS[step % STEPS.len()];
            let before = [place[0].wrapping_add_signed(-dx), place[1].wrapping_add_signed(-dy)];
            if before[0] < self.size[0] && before[1] < self.size[1] {
                // A step off the heading is dearer, as moving sideways is.
                let slant = 1.0 + 0.25 * (2 * step).abs_diff(heading + HEADINGS).pow(2) as f32;
                let length = SIDE as f32 * self.scheme.metric.stiffness as f32 * ((dx * dx + dy * dy) as f32).sqrt();
                let earlier = self.first_node(before) + heading;
                self.lower(earlier, distance + cost * slant * length, node);
            }
        }
    }

    /// From a node that is `stray` beyond cheap ground.
    fn places(&self, mut node: usize, stray: f32, leash: Leash) -> Vec<Place> {
        let (mut way, mut left_at) = (Vec::new(), stray + self.squares[node / HEADINGS].distances[node % HEADINGS]);
        loop {
            let (Square { place, costs, distances, onward, .. }, heading) =
                (&self.squares[node / HEADINGS], node % HEADINGS);
            if costs[heading] <= leash.cheap {
                left_at = distances[heading];
            }
            let [x, y] = place.map(|along| (along * SIDE) as f32 + (SIDE - 1) as f32 / 2.0);
            let excess = left_at - distances[heading] - leash.length;
            way.push(Place { at: GridPoint::new(x, y), heading: Sectors::of(heading, HEADINGS), excess });
            if std::mem::replace(&mut node, onward[heading] as usize) == node {
                return way;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Goal;
    use super::super::terrain::Drawn;
    use super::*;
    use crate::Control;
    use crate::geometry::Grid;
    use crate::metric::LeftInvariant;

    const GRID: Grid = Grid { width: 400, height: 400, orientations: 16 };

    /// Streets 40 pixels apart, cheap in every direction, with a park beyond them.
    fn town(Node { x, y, .. }: Node) -> f32 {
        if x < 330 && (x % 40 < 3 || y % 40 < 3) { 0.002 } else { 1.0 }
    }

    #[test]
    fn a_goal_in_the_open_is_about_as_far_with_a_guide_and_takes_a_fraction_of_the_nodes() {
        let town = Drawn::with_lines(GRID, town);
        let scheme = Scheme::left_invariant(GRID, LeftInvariant { stiffness: 0.1, sideways: 0.1, reverse: 0.1 });
        for goal in [Site { x: 390, y: 300, k: None }, Site { x: 220, y: 140, k: Some(4) }] {
            let reach = |leash, goal_of: fn(&[Site]) -> Goal| {
                let mut front = Front::new(&scheme, leash);
                front.start(&scheme, &town, &[Site { x: 41, y: 41, k: None }]);
                front.march(&scheme, &town, goal_of(&[goal]), &Control::default(), &|_| ()).unwrap();
                (front.arrival(goal).unwrap().1, front.accepted())
            };
            let leash = Some(Leash { cheap: 0.01, faint: 0.5, length: 0.1 });
            let ((plain, all), (guided, few)) = (reach(leash, |it| Goal::Sites(it)), reach(leash, |it| Goal::Only(it)));
            assert!((guided / plain - 1.0).abs() < 0.03, "{guided} for {plain}");
            assert!(3 * few < all, "{few} of {all}");
        }
    }

    #[test]
    fn a_way_across_open_ground_is_taken_with_few_headings_and_is_no_longer() {
        let (field, goal) = (Drawn::with_lines(GRID, |_| 1.0), Site { x: 380, y: 200, k: None });
        let scheme = Scheme::left_invariant(GRID, LeftInvariant { stiffness: 0.1, sideways: 0.1, reverse: 0.1 });
        let mut front = Front::new(&scheme, Some(Leash { cheap: 0.01, faint: 0.5, length: 0.1 }));
        front.start(&scheme, &field, &[Site { x: 20, y: 200, k: None }]);
        front.march(&scheme, &field, Goal::Only(&[goal]), &Control::default(), &|_| ()).unwrap();
        assert!((front.arrival(goal).unwrap().1 / 36.0 - 1.0).abs() < 0.02);
        let headings = (0..16).filter(|&k| front.distance(Node { x: 200, y: 200, k }).is_some());
        assert_eq!(headings.collect::<Vec<_>>(), [0, 1, 2, 14, 15]);
    }

    #[test]
    fn a_front_that_cannot_follow_its_guide_still_arrives() {
        let grid = Grid { width: 100, height: 60, orientations: 8 };
        let scheme = Scheme::left_invariant(grid, LeftInvariant { stiffness: 0.1, sideways: 0.5, reverse: 0.5 });
        // It is far dearer than the guide takes open ground to be.
        let (marsh, goal) = (Drawn::with_lines(grid, |_| 20.0), Site { x: 95, y: 30, k: None });
        let mut front = Front::new(&scheme, Some(Leash { cheap: 0.01, faint: 0.5, length: 0.1 }));
        front.start(&scheme, &marsh, &[Site { x: 5, y: 30, k: None }]);
        front.march(&scheme, &marsh, Goal::Only(&[goal]), &Control::default(), &|_| ()).unwrap();
        assert!((front.arrival(goal).unwrap().1 / (90.0 * 0.1 * 20.0) - 1.0).abs() < 0.05);
    }
}
