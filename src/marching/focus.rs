//! Keeps the front from flooding the background.
//!
//! Without this, one faint tip makes the front cover half the grid. With it, the front runs freely on cheap ground. It
//! crosses a short gap only toward lines that it has not entered, and open ground only toward a goal.

use ndarray::s;

use super::prospects::Prospects;
use crate::geometry::{Grid, GridPoint, NewPlane, Node, Pixels, Plane, Sectors, bounds, distance_to, spread};

/// The side of the squares in which the way to a goal is followed, in pixels.
const BLOCK: usize = 8;
/// The way to a goal may be this many times as long as the front's nearest approach on a line, plus a margin in
/// blocks, which pays for turning and for a better start.
const APPROACH: f32 = 1.1;
const MARGIN: f32 = 3.0;
/// A goal that is more blocks than this from any line is reached by a corridor this many blocks to each side.
const FAR: f32 = 4.0;
const CORRIDOR: f32 = 1.2;
/// Beside a guide's way, a front keeps within so many sectors of its heading.
const SWERVE: u32 = 4;
const ANY_HEADING: u32 = u32::MAX;

/// How far a front may stray.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leash {
    /// The highest cost that counts as cheap ground, and the highest that does not count as bare.
    pub cheap: f32,
    pub faint: f32,
    /// The distance that the front may go on from cheap ground.
    pub length: f32,
}

/// The way on from what a front has passed.
pub(super) struct Way {
    /// From the source.
    pub length: f32,
    pub places: Vec<Place>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub at: GridPoint,
    /// The sector that the way heads in.
    pub heading: u32,
    /// By how much it is beyond the leash, in the metric.
    pub excess: f32,
}

pub(super) struct Focus {
    pub visited: Plane<bool>,
    /// For each block, the distance at which it was first on a line there.
    landed: Plane,
    /// For each block, the sectors that the front must keep to, if it is bounded.
    pub bounds: Option<Plane<u32>>,
    /// That of each direction.
    sectors: Vec<u32>,
    /// How far a way may have strayed and still lead to a goal, in blocks of bare ground.
    allowances: Plane,
    /// The length of such a block in the metric.
    block_length: f32,
    /// If the front has a leash, and its terrain knows where lines are.
    pub prospects: Option<Prospects>,
}

impl Focus {
    /// The front is free everywhere until it is first aimed. `pixel` is the length of a pixel of bare ground.
    pub fn new(grid: Grid, pixel: f32) -> Self {
        let (width, height) = (grid.width.div_ceil(BLOCK), grid.height.div_ceil(BLOCK));
        Self {
            visited: Plane::filled(width, height, false),
            landed: Plane::filled(width, height, f32::INFINITY),
            bounds: None,
            sectors: (0..grid.orientations).map(|k| Sectors::of(k, grid.orientations)).collect(),
            allowances: Plane::filled(width, height, f32::INFINITY),
            block_length: BLOCK as f32 * pixel,
            prospects: None,
        }
    }

    #[inline(always)]
    fn block(x: usize, y: usize) -> [usize; 2] {
        [y / BLOCK, x / BLOCK]
    }

    #[inline(always)]
    pub fn visit(&mut self, node: Node, distance: f32, is_bare: bool) {
        let block = Self::block(node.x, node.y);
        self.visited[block] = true;
        self.landed[block] = self.landed[block].min(if is_bare { f32::INFINITY } else { distance });
        self.prospects.iter_mut().for_each(|prospects| prospects.enter(node));
    }

    pub fn has_visited(&self, node: Node) -> bool {
        self.visited[Self::block(node.x, node.y)]
    }

    #[inline(always)]
    pub fn is_out_of_bounds(&self, node: Node) -> bool {
        self.bounds.as_ref().is_some_and(|bounds| bounds[Self::block(node.x, node.y)] & self.sectors[node.k] == 0)
    }

    /// The distance from cheap ground within which a way through this node may still be the one to a goal.
    #[inline(always)]
    pub fn allowance(&self, node: Node) -> f32 {
        self.block_length * self.allowances[Self::block(node.x, node.y)]
    }

    /// Whether bare ground at a node leads to no line that is worth reaching.
    #[inline(always)]
    pub fn leads_nowhere(&self, node: Node) -> bool {
        self.prospects.as_ref().is_some_and(|prospects| !prospects.any_before(node))
    }

    /// Opens the ways to the given pixels, with `widening` times the usual room, and closes all others.
    ///
    /// It gives the number of blocks that it had to look at: those round the goals and all that was visited.
    pub fn aim(&mut self, goals: impl Iterator<Item = (usize, usize)>, widening: f32) -> usize {
        let (goals, mut known): (Vec<_>, _) = (goals.collect(), self.visited.clone());
        goals.iter().for_each(|&(x, y)| known[Self::block(x, y)] = true);
        self.allowances.fill(f32::NEG_INFINITY);
        let Some([across, down]) = bounds(&known).filter(|_| !goals.is_empty()) else { return 0 };
        let reach = (widening * (MARGIN + APPROACH * widening * FAR)).ceil().min(known.len() as f32) as usize;
        let (left, top) = (across.start.saturating_sub(reach), down.start.saturating_sub(reach));
        let window = s![top..known.height().min(down.end + reach), left..known.width().min(across.end + reach)];

        let landed = self.landed.slice(window).as_standard_layout().into_owned();
        let (approach, mut far) = (distance_to(&landed.mapv(f32::is_finite), true), Vec::new());
        let mut shortfalls = landed.mapv(|_| f32::INFINITY);
        for (x, y) in goals {
            let block = [y / BLOCK - top, x / BLOCK - left];
            let is_far = approach[block] > widening * FAR;
            far.extend(is_far.then(|| GridPoint::new(x as f32, y as f32)));
            shortfalls[block] = -widening * (MARGIN + if is_far { 0.0 } else { APPROACH * approach[block] });
        }
        spread(&mut shortfalls);
        self.allowances.slice_mut(window).assign(&-shortfalls);
        let starts = landed.indexed_iter().filter(|(_, landed)| landed.is_finite() && !far.is_empty());
        let starts: Vec<_> = starts.map(|((y, x), &landed)| (GridPoint::of_pixel(left + x, top + y), landed)).collect();
        far.into_iter().for_each(|goal| self.open_corridor(&starts, goal, widening * CORRIDOR));
        landed.len()
    }

    /// Frees the straight way to a goal from the one of some blocks, with their distances, that gives the least by it.
    fn open_corridor(&mut self, starts: &[(GridPoint, f32)], goal: GridPoint, radius: f32) {
        let goal = in_blocks(goal);
        let starts = starts.iter().map(|&(start, landed)| (landed + self.block_length * start.distance(goal), start));
        let Some((_, start)) = starts.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let steps = (2.0 * start.distance(goal)).ceil().max(1.0);
        for step in 0..=steps as usize {
            self.allowances.stamp(start + (goal - start) * (step as f32 / steps), radius, f32::INFINITY);
        }
    }

    pub fn keep_to(&mut self, blocks: &Plane<bool>) {
        self.bounds = Some(blocks.mapv(|is_open| if is_open { ANY_HEADING } else { 0 }));
    }

    /// Keeps the front beside a guide's way, and lets it stray about as far as that does.
    pub fn follow(&mut self, way: &Way, may_reverse: bool) {
        self.bounds = Some(self.visited.mapv(|_| 0));
        self.allowances.fill(f32::NEG_INFINITY);
        for &Place { at, heading, excess } in &way.places {
            let (excess, ahead) = (excess / self.block_length, Sectors::near(heading, SWERVE));
            let allowance = if excess > 0.0 { APPROACH * excess + (1.0 + excess).min(MARGIN) } else { 0.0 };
            self.open(at, CORRIDOR, allowance, if may_reverse { ahead | ahead.rotate_left(16) } else { ahead });
        }
        way.places.last().iter().for_each(|goal| self.open(goal.at, CORRIDOR, MARGIN, ANY_HEADING));
    }

    /// Gives more room where the front has stalled on a way, as at a gap that the guide took for narrower.
    pub fn ease(&mut self, way: &Way, stalls: usize) {
        let is_visited = |at: GridPoint| self.visited[Self::block(at.x as usize, at.y as usize)];
        let stalled = way.places.iter().take_while(|place| is_visited(place.at)).count();
        for place in way.places.iter().take(stalled + 3).skip(stalled.saturating_sub(4 * stalls)) {
            let allowance = (place.excess / self.block_length).max(0.0) + stalls as f32 + 1.0;
            self.open(place.at, CORRIDOR + 0.3 * stalls as f32, allowance, ANY_HEADING);
        }
    }

    fn open(&mut self, at: GridPoint, radius: f32, allowance: f32, sectors: u32) {
        for (x, y) in self.landed.around(in_blocks(at), radius) {
            self.bounds.iter_mut().for_each(|bounds| bounds[[y, x]] |= sectors);
            self.allowances[[y, x]] = self.allowances[[y, x]].max(allowance);
        }
    }

    pub fn bytes(&self) -> usize {
        self.prospects.as_ref().map_or(0, Prospects::bytes) + 13 * self.landed.len()
    }
}

fn in_blocks(at: GridPoint) -> GridPoint {
    (at + GridPoint::new(0.5, 0.5)) * (BLOCK as f32).recip() - GridPoint::new(0.5, 0.5)
}
