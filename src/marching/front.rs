//! The fast-marching front: accepts nodes in order of distance from the sources.

use super::Scheme;
use super::cell::Cell;
use super::dependants::Link;
use super::field::{Field, Terrain, bit};
use super::flow::Flows;
use super::focus::{Focus, Leash};
use super::queue::Queue;
use crate::geometry::Node;

/// The updates that are gathered at once.
const UPDATES: usize = 128;

#[derive(Clone, Copy, Default)]
struct Update {
    cell: u32,
    pair: u32,
    /// Not 0 if the opposite neighbour of the pair came first.
    used: u32,
    weight: f32,
}

/// A pixel with one direction, or with any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub x: usize,
    pub y: usize,
    pub k: Option<usize>,
}

impl Site {
    pub(super) fn nodes(self, orientations: usize) -> impl Iterator<Item = Node> {
        self.k.map_or(0..orientations, |k| k..k + 1).map(move |k| Node { x: self.x, y: self.y, k })
    }

    pub fn holds(self, node: Node) -> bool {
        (self.x, self.y) == (node.x, node.y) && self.k.is_none_or(|k| k == node.k)
    }
}

/// A front, which can be marched on from where it stopped. Every call must pass the same scheme and terrain.
pub(crate) struct Front {
    pub(super) field: Field,
    pub(super) flows: Flows,
    queue: Queue,
    pub(super) focus: Focus,
    pub(super) leash: Option<Leash>,
    pub(super) sources: Vec<Site>,
    /// The number of nodes that it has passed, and the distance of the last.
    pub(super) accepted: usize,
    pub(super) level: f32,
    /// Until it has, there is nothing to tie the leash to.
    pub(super) met_cheap_ground: bool,
}

impl Front {
    /// Without a leash the distances are exactly those of the scheme.
    pub fn new(scheme: &Scheme, leash: Option<Leash>) -> Self {
        Self {
            field: Field::new(scheme.grid, leash.map_or([0.0, f32::INFINITY], |leash| [leash.cheap, leash.faint])),
            flows: Flows::default(),
            queue: Queue::new(),
            focus: Focus::new(scheme.grid, scheme.metric.stiffness as f32),
            leash,
            sources: Vec::new(),
            accepted: 0,
            level: 0.0,
            met_cheap_ground: false,
        }
    }

    /// Adds sources at distance 0. Nodes already accepted keep their distance.
    pub fn start(&mut self, scheme: &Scheme, terrain: &dyn Terrain, sources: &[Site]) {
        self.sources.extend(sources);
        for node in sources.iter().flat_map(|site| site.nodes(scheme.grid.orientations)) {
            let cell = self.field.touch(node, scheme, terrain);
            self.queue.push(0.0, cell as u32);
        }
    }

    /// Queues what was held back on ways that are now open.
    pub(super) fn release(&mut self) {
        for brick in 0..self.field.bricks.len() {
            if self.field.bricks[brick].held != 0 && self.focus.allowance(self.field.node(64 * brick)) > 0.0 {
                let held = std::mem::take(&mut self.field.bricks[brick].held) & !self.field.bricks[brick].accepted;
                for cell in (64 * brick..64 * (brick + 1)).filter(|&cell| held & bit(cell) != 0) {
                    self.queue.push(self.field.cells[cell].tentative(), cell as u32);
                }
            }
        }
    }

    /// Holds a node back if, at this distance, it is beyond the leash and on no way to a goal.
    #[inline(always)]
    fn holds_back(&mut self, cell: usize, distance: f32) -> bool {
        let stray = self.field.cells[cell].stray(distance);
        let held = stray > self.leash.map_or(f32::INFINITY, |leash| leash.length)
            && stray > self.focus.allowance(self.field.node(cell));
        if held {
            self.field.bricks[cell / 64].held |= bit(cell);
        }
        held
    }

    /// Accepts so many nodes, or fewer if that reaches the last waiting site. False if the queue ran dry.
    pub(super) fn accept(
        &mut self,
        nodes: usize,
        scheme: &Scheme,
        terrain: &dyn Terrain,
        mut waiting: Option<&mut Vec<Site>>,
    ) -> bool {
        let (mut updates, lines) = ([Update::default(); UPDATES], terrain.lines());
        for _ in 0..nodes {
            let field = &self.field;
            let next = self.queue.pop(|cell| !field.is_accepted(cell as usize), |cell| field.cells[cell as usize].tag);
            let Some((distance, index)) = next.map(|(distance, cell)| (distance, cell as usize)) else { return false };
            let node = self.field.node(index);
            let is_idle = |cell: &Cell| {
                cell.is(Cell::BARE)
                    && cell.stray(distance) > self.focus.allowance(node)
                    && lines.is_some_and(|lines| !self.focus.has_prospect(node, lines))
            };
            if is_idle(&self.field.cells[index])
                || self.holds_back(index, distance)
                || self.focus.is_out_of_bounds(node)
            {
                self.field.bricks[index / 64].held |= bit(index);
                continue;
            }
            let cell = &mut self.field.cells[index];
            cell.mean = distance;
            let since = if cell.is(Cell::CHEAP) { distance.to_bits() } else { cell.tag } & Cell::SINCE;
            self.met_cheap_ground |= cell.is(Cell::CHEAP);
            let watched = cell.is(Cell::WATCHED);
            self.focus.visit(node, distance, cell.is(Cell::BARE));
            self.field.bricks[index / 64].accepted |= bit(index);
            (self.accepted, self.level) = (self.accepted + 1, distance);

            // All the neighbours' cells are fetched before any is used, so that their cache misses overlap.
            let mut count = 0;
            for &link in &scheme.links[node.k] {
                count += self.fetch::<true>(scheme, terrain, node, link, &mut updates[count % UPDATES]);
            }
            if let Some(dependants) = &scheme.dependants {
                let (links, second_period) = dependants.of(node);
                for link in links.iter().filter_map(|packed| packed.link(second_period)) {
                    if count == UPDATES {
                        self.update(&updates[..std::mem::take(&mut count)], distance, since);
                    }
                    count += self.fetch::<false>(scheme, terrain, node, link, &mut updates[count]);
                }
            }
            self.update(&updates[..count], distance, since);

            if watched && let Some(waiting) = waiting.as_deref_mut() {
                waiting.retain(|site| !site.holds(node));
                if waiting.is_empty() {
                    break;
                }
            }
        }
        true
    }

    /// Writes the update along a link, and gives 1 if it is wanted and 0 if not, which spares a branch on fresh data.
    #[inline(always)]
    fn fetch<const SHARED: bool>(
        &mut self,
        scheme: &Scheme,
        terrain: &dyn Terrain,
        from: Node,
        link: Link,
        update: &mut Update,
    ) -> usize {
        let (grid, k) = (scheme.grid, from.k + link.dk as usize);
        let (x, y) = (from.x.wrapping_add_signed(link.dx as isize), from.y.wrapping_add_signed(link.dy as isize));
        if x >= grid.width || y >= grid.height {
            return 0;
        }
        let cell = self.field.touch(Node { x, y, k: k.min(k.wrapping_sub(grid.orientations)) }, scheme, terrain);
        let brick = &self.field.bricks[cell / 64];
        let wanted = !(brick.accepted | if SHARED { brick.own_stencil } else { 0 }) >> (cell % 64) & 1;
        let tag = self.field.cells[cell * wanted as usize].tag;
        *update = Update { cell: cell as u32, pair: link.pair, used: tag & link.pair, weight: link.weight };
        wanted as usize
    }

    /// Tells nodes of a neighbour that was just accepted.
    #[inline(always)]
    fn update(&mut self, updates: &[Update], distance: f32, since: u32) {
        for update in updates.iter().filter(|update| update.used == 0) {
            let cell = &mut self.field.cells[update.cell as usize];
            if let Some(lower) = cell.include(distance, update.weight) {
                cell.tag = cell.tag & !Cell::SINCE | update.pair | since.max(cell.tag & Cell::SINCE);
                if !self.holds_back(update.cell as usize, lower) {
                    self.queue.push(lower, update.cell);
                }
            }
        }
    }

    /// The distance (W) of a node, if the front has passed it.
    pub fn distance(&self, node: Node) -> Option<f32> {
        self.field.distance(node)
    }

    /// The nearest node of a site that the front has passed, and its distance.
    pub fn arrival(&self, site: Site) -> Option<(Node, f32)> {
        let reached = site.nodes(self.field.grid.orientations).filter_map(|node| Some((node, self.distance(node)?)));
        reached.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The number of nodes that the front has passed.
    #[cfg(test)]
    pub fn accepted(&self) -> usize {
        self.accepted
    }

    pub fn bytes(&self) -> usize {
        self.field.bytes() + self.queue.bytes() + self.flows.bytes() + self.focus.bytes()
    }
}
