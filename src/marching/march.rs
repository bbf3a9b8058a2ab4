//! Drives a front to its goals, or several that race for them.

use std::collections::HashMap;

use rayon::prelude::*;

use super::cell::Cell;
use super::guide::Way;
use super::scouts::Scouts;
use super::{Front, Scheme, Site, Terrain};
use crate::{Control, Error};

/// Nodes accepted between two looks at the goals and the control: about 1 ms.
const BATCH: usize = 4096;
/// The same at the start of a race, so that a click's losing front does little.
const SHORT_BATCH: usize = 1024;
/// A march is long from this many nodes on, which is more than most clicks need.
const LONG: usize = 2 * BATCH;
/// In a long race, fronts up to this many times as far as the last one march beside it, on other threads.
const ABREAST: f32 = 2.0;
/// A front that has run dry so often on a guide's way goes on without it.
const MOST_STALLS: usize = 4;

/// When a march ends.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// When the last of these sites is reached.
    Sites(&'a [Site]),
    /// The same, by a leashed front that will not be marched on, and so may leave out what they do not need.
    Only(&'a [Site]),
    /// When nothing is left within the leash.
    Everything,
}

impl Front {
    /// Marches until the goal is met or nothing more can be reached. `progress` hears the share of sites reached.
    pub fn march(
        &mut self,
        scheme: &Scheme,
        terrain: &dyn Terrain,
        goal: Goal,
        control: &Control,
        progress: &dyn Fn(f32),
    ) -> Result<(), Error> {
        race(vec![(self, terrain)], scheme, goal, control, progress)
    }
}

/// Marches fronts, each on its own terrain, until each site is reached by the one that is nearest to it.
///
/// The others may reach it too. What each front does depends on no timing, so neither does the result.
pub(crate) fn race(
    mut runners: Vec<(&mut Front, &dyn Terrain)>,
    scheme: &Scheme,
    goal: Goal,
    control: &Control,
    progress: &dyn Fn(f32),
) -> Result<(), Error> {
    let (Goal::Sites(sites) | Goal::Only(sites)) = goal else {
        return runners.par_iter_mut().try_for_each(|(front, terrain)| {
            front.focus.aim(std::iter::empty(), 1.0);
            while front.accept(BATCH, scheme, *terrain, None) {
                control.check()?;
            }
            Ok(())
        });
    };
    let (is_race, has_scouts) = (runners.len() > 1, matches!(goal, Goal::Only(_)));
    let mut marches: Vec<_> = runners.into_iter().map(|runner| March::new(runner, scheme, sites, has_scouts)).collect();
    let is_in_the_open =
        |site: &Site, terrain: &dyn Terrain| terrain.lines().is_some_and(|it| !it.has_any(site.x, site.y));
    let mut wants_guides =
        sites.len() == 1 && marches.iter().all(|it| it.scouts.is_some() && is_in_the_open(&sites[0], it.terrain));
    let mut nearest: HashMap<Site, f32> = HashMap::new();
    loop {
        for (site, distance) in marches.iter_mut().flat_map(|march| march.reached.drain(..)) {
            nearest.entry(site).and_modify(|nearest| *nearest = nearest.min(distance)).or_insert(distance);
        }
        for March { waiting, front, .. } in marches.iter_mut().filter(|_| is_race) {
            waiting.retain(|site| nearest.get(site).is_none_or(|&nearest| front.level < nearest));
        }
        marches.retain(|march| !march.waiting.is_empty());
        if marches.iter().any(|march| march.front.accepted >= LONG) && std::mem::take(&mut wants_guides) {
            guide(&mut marches, scheme);
        }
        marches.sort_by(|a, b| a.front.level.total_cmp(&b.front.level));
        let Some(last) = marches.first() else { return Ok(()) };
        let (is_long, limit) = (last.front.accepted >= LONG || last.way.is_some(), ABREAST * last.front.level);
        match marches.iter().take_while(|march| is_long && march.front.level <= limit).count() {
            0 | 1 => marches[0].step(scheme, if is_race && !is_long { SHORT_BATCH } else { BATCH }),
            abreast => marches[..abreast].par_iter_mut().for_each(|march| march.step(scheme, BATCH)),
        }
        progress(nearest.len() as f32 / sites.len() as f32);
        control.check()?;
    }
}

/// Gives each front a way to its one goal, and takes out of the race those whose ways are clearly longer.
fn guide(marches: &mut Vec<March>, scheme: &Scheme) {
    marches.par_iter_mut().for_each(|march| {
        march.way = Way::find(march.front, scheme, march.terrain, march.waiting[0]);
        if let Some(way) = &march.way {
            march.front.focus.follow(way);
            (march.scouts, march.must_reopen) = (None, true);
        }
    });
    let shortest = marches.iter().filter_map(|march| Some(march.way.as_ref()?.length)).fold(f32::INFINITY, f32::min);
    marches.retain(|march| {
        march.way.as_ref().zip(march.front.leash).is_none_or(|(way, leash)| way.length <= shortest + leash.length)
    });
}

/// One front on its way to some sites.
struct March<'a> {
    front: &'a mut Front,
    terrain: &'a dyn Terrain,
    waiting: Vec<Site>,
    /// The sites that it has just reached, with their distances.
    reached: Vec<(Site, f32)>,
    scouts: Option<Scouts>,
    /// A guide's way, and how often the front has run dry on it.
    way: Option<Way>,
    stalls: usize,
    /// How many times their usual room the ways to them have.
    widening: f32,
    must_reopen: bool,
    next_aim: usize,
}

impl<'a> March<'a> {
    fn new(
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
        let scouts = (has_scouts && front.leash.is_some()).then(Scouts::default);
        Self {
            front,
            terrain,
            waiting,
            reached,
            scouts,
            way: None,
            stalls: 0,
            widening: 1.0,
            must_reopen: true,
            next_aim: BATCH,
        }
    }

    /// Accepts so many nodes. It gives up the sites that are waiting if there is no way to them.
    fn step(&mut self, scheme: &Scheme, nodes: usize) {
        let (front, terrain) = (&mut *self.front, self.terrain);
        if front.accepted >= LONG
            && let Some(ground) = self.scouts.as_mut().and_then(|it| it.advance(front, &self.waiting, scheme, terrain))
        {
            (front.focus.bounds, self.scouts) = (Some(ground), None);
        }
        // A front that has lost its guide is no longer free everywhere, whatever ground it has met.
        let is_tied = front.leash.is_some() && (front.met_cheap_ground || self.stalls > 0);
        if is_tied && self.way.is_none() && front.accepted >= self.next_aim {
            // Aiming costs more the larger the grid is, so it is then done less often.
            self.next_aim = front.accepted + front.focus.size().max(BATCH);
            front.focus.aim(self.waiting.iter().map(|site| (site.x, site.y)), self.widening);
        }
        if std::mem::take(&mut self.must_reopen) {
            front.release();
        }
        let before = self.waiting.clone();
        let has_more = front.accept(nodes, scheme, terrain, Some(&mut self.waiting));
        let mut still = self.waiting.iter().peekable();
        let gone = before.iter().filter(|site| still.next_if_eq(site).is_none());
        self.reached.extend(gone.filter_map(|&site| Some((site, front.arrival(site)?.1))));
        if has_more {
            return;
        }
        if front.field.bricks.iter().all(|brick| brick.held & !brick.accepted == 0) {
            self.waiting.clear();
        }
        if let Some(way) = &self.way {
            (self.stalls, self.must_reopen) = (self.stalls + 1, true);
            if self.stalls <= MOST_STALLS {
                return front.focus.ease(way, self.stalls);
            }
            (self.way, front.focus.bounds, self.next_aim) = (None, None, 0);
            return;
        }
        (self.widening, self.must_reopen, self.next_aim) = (2.0 * self.widening, true, 0);
        // The way there and the way back differ a little, so the scouts' ground may not suffice.
        front.focus.bounds.take_if(|_| self.widening > 2.0);
    }
}
