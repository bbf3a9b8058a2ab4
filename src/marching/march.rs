//! One front on its way to some sites: what steers it, and what it does when it runs dry.

use super::cell::Cell;
use super::focus::Way;
use super::scouts::Scouts;
use super::{Front, Scheme, Site, Terrain, guide};

/// Nodes accepted between two looks at the goals and the control: about 1 ms.
pub(super) const BATCH: usize = 4096;
/// A march is long from this many nodes on, which is more than most clicks need.
pub(super) const LONG: usize = 2 * BATCH;
/// The nodes of a first step, so that a click's front meets its scout soon and a losing front does little.
const FIRST_STEP: usize = 512;
/// A front that has run dry so often on a guide's way goes on without it.
const MOST_STALLS: usize = 4;
/// A guide drives forward. Above this ease of going backward, a shortest path may do so instead.
const REVERSING: f64 = 0.3;

/// What steers a front. It only ever moves down this list.
enum Course {
    /// It is aimed, while scouts come back from the goals. Once they meet it, it keeps to their ground.
    Scouted(Scouts),
    /// It is aimed at its one goal, which lies on no line, until it gets a guide.
    Unguided,
    /// It is aimed at the goals from the time that it meets cheap ground.
    Aimed,
    /// It keeps beside a guide's way, on which it has run dry so often.
    Guided { way: Way, stalls: usize },
    /// It has given its guide up, and is aimed whatever ground it has met.
    Strayed,
}

/// Where a march is in its round of opening ways and going along them.
enum Leg {
    /// Its ways have changed, so nodes that were held back may now go on.
    Opening,
    Going,
}

pub(super) struct March<'a> {
    pub front: &'a mut Front,
    pub terrain: &'a dyn Terrain,
    pub waiting: Vec<Site>,
    /// The sites that it has just reached, with their distances.
    pub reached: Vec<(Site, f32)>,
    course: Course,
    leg: Leg,
    /// How many times their usual room the ways to the sites have.
    widening: f32,
    /// The count of accepted nodes at which it is aimed again.
    next_aim: usize,
}

impl<'a> March<'a> {
    pub fn new(
        (front, terrain): (&'a mut Front, &'a dyn Terrain),
        scheme: &Scheme,
        sites: &[Site],
        has_scouts: bool,
    ) -> Self {
        let reached = sites.iter().filter_map(|&site| Some((site, front.arrival(site)?.1))).collect();
        let waiting: Vec<Site> = sites.iter().copied().filter(|&site| front.arrival(site).is_none()).collect();
        for node in waiting.iter().flat_map(|site| site.nodes(scheme.grid.orientations)) {
            let cell = front.field.touch(node, scheme, terrain);
            front.field.cells[cell].tag |= Cell::WATCHED;
        }
        let course = match sites {
            _ if !has_scouts || front.leash.is_none() => Course::Aimed,
            [site] if terrain.lines().is_some_and(|lines| !lines.has_any(site.x, site.y)) => Course::Unguided,
            _ => Course::Scouted(Scouts::default()),
        };
        Self { front, terrain, waiting, reached, course, leg: Leg::Opening, widening: 1.0, next_aim: BATCH }
    }

    pub fn lacks_a_guide(&self) -> bool {
        matches!(self.course, Course::Unguided)
    }

    pub fn way(&self) -> Option<&Way> {
        if let Course::Guided { way, .. } = &self.course { Some(way) } else { None }
    }

    /// Follows a guide to its first site, if one finds a way.
    pub fn seek_guide(&mut self, scheme: &Scheme) {
        self.course = guide::find(self.front, scheme, self.terrain, self.waiting[0]).map_or(Course::Aimed, |way| {
            self.front.focus.follow(&way, scheme.metric.reverse > REVERSING);
            self.leg = Leg::Opening;
            Course::Guided { way, stalls: 0 }
        });
    }

    /// Accepts a share of the nodes so far. It gives up the sites that are waiting if there is no way to them.
    pub fn step(&mut self, scheme: &Scheme) {
        let nodes = (self.front.accepted / 4).clamp(FIRST_STEP, BATCH);
        self.scout(scheme);
        self.aim();
        if let Leg::Opening = std::mem::replace(&mut self.leg, Leg::Going) {
            self.front.release();
        }
        let before = self.waiting.clone();
        let has_more = self.accept(nodes, scheme);
        let mut still = self.waiting.iter().peekable();
        let gone = before.iter().filter(|site| still.next_if_eq(site).is_none());
        self.reached.extend(gone.filter_map(|&site| Some((site, self.front.arrival(site)?.1))));
        if !has_more {
            self.make_room();
        }
    }

    /// Scouts take half as many nodes, since the front must cross their ground again. False if it ran dry.
    fn accept(&mut self, nodes: usize, scheme: &Scheme) -> bool {
        let (terrain, is_long) = (self.terrain, self.front.accepted >= LONG);
        let mut own = || self.front.accept(nodes, scheme, terrain, Some(&mut self.waiting));
        let Course::Scouted(scouts) = &mut self.course else { return own() };
        let mut theirs = || scouts.advance(nodes / 2, scheme, terrain);
        if is_long { rayon::join(own, theirs) } else { (own(), theirs()) }.0
    }

    fn scout(&mut self, scheme: &Scheme) {
        let Course::Scouted(scouts) = &mut self.course else { return };
        // Among several goals some are near, and reached sooner than a scout would pay.
        if self.front.accepted >= LONG.min(FIRST_STEP * self.waiting.len().pow(2)) {
            scouts.send(&self.waiting, self.front.leash, scheme, self.terrain);
        }
        if let Some(ground) = scouts.ground(self.front) {
            self.front.focus.keep_to(&ground);
            self.course = Course::Aimed;
        } else if self.waiting.len() == 1 && scouts.are_lost() {
            self.course = Course::Unguided;
        }
    }

    fn aim(&mut self) {
        let front = &mut *self.front;
        let is_tied = match self.course {
            Course::Scouted(_) | Course::Unguided | Course::Aimed => front.leash.is_some() && front.met_cheap_ground,
            Course::Guided { .. } => false,
            Course::Strayed => true,
        };
        if is_tied && front.accepted >= self.next_aim {
            let blocks = front.focus.aim(self.waiting.iter().map(|site| (site.x, site.y)), self.widening);
            // The more that aiming costs, the less often it is done.
            self.next_aim = front.accepted + blocks.max(BATCH);
        }
    }

    /// The front has run dry.
    fn make_room(&mut self) {
        if self.front.field.bricks.iter().all(|brick| brick.held & !brick.accepted == 0) {
            self.waiting.clear();
        }
        let focus = &mut self.front.focus;
        match &mut self.course {
            Course::Guided { stalls: MOST_STALLS, .. } => {
                (self.course, focus.bounds, self.next_aim) = (Course::Strayed, None, 0);
            }
            Course::Guided { way, stalls } => {
                *stalls += 1;
                focus.ease(way, *stalls);
            }
            Course::Scouted(_) | Course::Unguided | Course::Aimed | Course::Strayed => {
                (self.widening, self.next_aim) = (2.0 * self.widening, 0);
                // The way there and the way back differ a little, so the scouts' ground may not suffice.
                focus.bounds.take_if(|_| self.widening > 2.0);
            }
        }
        self.leg = Leg::Opening;
    }
}
