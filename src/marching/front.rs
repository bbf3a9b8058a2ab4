//! The fast-marching front: accepts nodes in order of distance from the sources.

use super::cell::Cell;
use super::dependants::Link;
use super::field::{Field, bit};
use super::flow::Flows;
use super::focus::{Focus, Leash};
use super::prospects::Prospects;
use super::queue::Queue;
use super::{Scheme, Terrain};
use crate::geometry::{Node, prefetch};

/// The updates that are gathered at once.
const UPDATES: usize = 128;
/// Fewer cells than this stay in the processor's cache, where looking ahead only costs time.
const CACHED_CELLS: usize = 200_000;
/// A node is on the way back along a line if its opposite was nearer by more than this share of the leash.
const RETRACING: f32 = 0.25;

#[derive(Clone, Copy, Default)]
struct Update {
    cell: u32,
    pair: u32,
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
            accepted: 0,
            level: 0.0,
            met_cheap_ground: false,
        }
    }

    /// Adds sources at distance 0. Nodes already accepted keep their distance.
    pub fn start(&mut self, scheme: &Scheme, terrain: &dyn Terrain, sources: &[Site]) {
        if self.leash.is_some() && self.focus.prospects.is_none() {
            self.focus.prospects = terrain.lines().map(|lines| Prospects::new(lines, scheme.grid.orientations));
        }
        for node in sources.iter().flat_map(|site| site.nodes(scheme.grid.orientations)) {
            let cell = self.field.touch(node, scheme, terrain);
            self.field.bricks[cell / 64].held &= !bit(cell);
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

    /// Holds a node back if, at this distance, it is on no way to a goal, and beyond the leash or before no new line.
    #[inline(always)]
    fn holds_back(&mut self, index: usize, distance: f32) -> bool {
        let (cell, Some(leash)) = (&self.field.cells[index], self.leash) else { return false };
        let stray = cell.stray(distance);
        let is_astray =
            |node| stray > self.focus.allowance(node) && (stray > leash.length || self.focus.leads_nowhere(node));
        let held = (stray > leash.length || cell.is(Cell::BARE)) && is_astray(self.field.node(index));
        if held {
            self.field.bricks[index / 64].held |= bit(index);
        }
        held
    }

    /// Whether a node whose turn has come is out of bounds, or leads only back along a line that was passed.
    #[inline(always)]
    fn is_idle(&self, node: Node, distance: f32) -> bool {
        let retraces = |leash: Leash| {
            let nearer = self.field.distance(self.field.grid.opposite(node));
            nearer.is_some_and(|nearer| distance - nearer > RETRACING * leash.length)
        };
        self.focus.allowance(node) <= 0.0 && self.leash.is_some_and(retraces) || self.focus.is_out_of_bounds(node)
    }

    /// Accepts so many nodes, or fewer if that reaches the last waiting site. False if the queue ran dry.
    pub(super) fn accept(
        &mut self,
        nodes: usize,
        scheme: &Scheme,
        terrain: &dyn Terrain,
        mut waiting: Option<&mut Vec<Site>>,
    ) -> bool {
        let mut updates = [Update::default(); UPDATES];
        for _ in 0..nodes {
            let field = &self.field;
            let next = self.queue.pop(|cell| field.is_open(cell as usize), |coming| look_ahead(field, scheme, coming));
            let Some((distance, index)) = next.map(|(distance, cell)| (distance, cell as usize)) else { return false };
            let node = self.field.node(index);
            if self.holds_back(index, distance) || self.is_idle(node, distance) {
                self.field.bricks[index / 64].held |= bit(index);
                continue;
            }
            let cell = &mut self.field.cells[index];
            cell.mean = distance;
            let since = cell.since(distance);
            self.met_cheap_ground |= cell.is(Cell::CHEAP);
            let watched = cell.is(Cell::WATCHED);
            self.focus.visit(node, distance, cell.is(Cell::BARE));
            self.field.bricks[index / 64].accepted |= bit(index);
            (self.accepted, self.level) = (self.accepted + 1, distance);

            let mut count = 0;
            for &link in &scheme.links[node.k] {
                count += self.fetch::<true>(scheme, terrain, node, link, &mut updates[count % UPDATES]);
            }
            if let Some(dependants) = &scheme.dependants {
                for link in dependants.of(node) {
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
        let Some(target) = link.target(from, scheme.grid) else { return 0 };
        let cell = self.field.touch(target, scheme, terrain);
        prefetch(&self.field.cells, cell);
        let brick = &self.field.bricks[cell / 64];
        let wanted = !(brick.accepted | if SHARED { brick.own_stencil } else { 0 }) >> (cell % 64) & 1;
        *update = Update { cell: cell as u32, pair: link.pair, weight: link.weight };
        wanted as usize
    }

    /// Tells nodes of a neighbour that was just accepted.
    #[inline(always)]
    fn update(&mut self, updates: &[Update], distance: f32, since: u32) {
        for update in updates {
            let cell = &mut self.field.cells[update.cell as usize];
            if !cell.is(update.pair)
                && let Some(lower) = cell.include(distance, update.weight)
            {
                cell.tag = cell.tag & !Cell::SINCE | update.pair | since.max(cell.tag & Cell::SINCE);
                if !self.holds_back(update.cell as usize, lower) {
                    self.field.bricks[update.cell as usize / 64].held &= !bit(update.cell as usize);
                    self.queue.push(lower, update.cell);
                }
            }
        }
    }

    /// The distance (W) of a node, if the front has passed it.
    #[inline(always)]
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

/// Fetches what accepting the coming cells will need. Each fetch gives the addresses of the next, so they go in stages.
#[inline(always)]
fn look_ahead(field: &Field, scheme: &Scheme, coming: &[u64]) {
    if field.cells.len() < CACHED_CELLS {
        return;
    }
    let ahead = |turns: usize| coming.get(coming.len().wrapping_sub(turns)).map(|&entry| entry as u32 as usize);
    if let Some(cell) = ahead(10) {
        prefetch(&field.cells, cell);
        scheme.dependants.iter().for_each(|it| it.prefetch_index(field.node(cell)));
    }
    if let Some((dependants, cell)) = scheme.dependants.as_ref().zip(ahead(7)) {
        dependants.prefetch_links(field.node(cell));
    }
    if let Some(node) = ahead(3).filter(|&cell| field.is_open(cell)).map(|cell| field.node(cell)) {
        field.prefetch(field.grid.opposite(node));
        for link in &scheme.links[node.k] {
            link.target(node, scheme.grid).into_iter().for_each(|target| field.prefetch(target));
        }
    }
}
