//! Drives a front to its goals, or several that race for them.

use std::collections::HashMap;

use rayon::prelude::*;

use super::march::{BATCH, LONG, March};
use super::{Front, Scheme, Site, Terrain};
use crate::{Control, Error};

/// In a long race, fronts up to this many times as far as the last one march beside it, on other threads.
const ABREAST: f32 = 2.0;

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
    let mut nearest: HashMap<Site, f32> = HashMap::new();
    loop {
        for (site, distance) in marches.iter_mut().flat_map(|march| march.reached.drain(..)) {
            nearest.entry(site).and_modify(|nearest| *nearest = nearest.min(distance)).or_insert(distance);
        }
        for March { waiting, front, .. } in marches.iter_mut().filter(|_| is_race) {
            waiting.retain(|site| nearest.get(site).is_none_or(|&nearest| front.level < nearest));
        }
        marches.retain(|march| !march.waiting.is_empty());
        if sites.len() == 1 && marches.iter().any(|march| march.lacks_a_guide() && march.front.accepted >= LONG) {
            guide(&mut marches, scheme);
        }
        marches.sort_by(|a, b| a.front.level.total_cmp(&b.front.level));
        let Some(last) = marches.first() else { return Ok(()) };
        let (is_long, limit) = (last.front.accepted >= LONG || last.way().is_some(), ABREAST * last.front.level);
        match marches.iter().take_while(|march| is_long && march.front.level <= limit).count() {
            0 | 1 => marches[0].step(scheme),
            abreast => marches[..abreast].par_iter_mut().for_each(|march| march.step(scheme)),
        }
        progress(nearest.len() as f32 / sites.len() as f32);
        control.check()?;
    }
}

/// Gives each front a way to its one goal, and takes out of the race those whose ways are clearly longer.
fn guide(marches: &mut Vec<March>, scheme: &Scheme) {
    marches.par_iter_mut().for_each(|march| march.seek_guide(scheme));
    let shortest = marches.iter().filter_map(|march| Some(march.way()?.length)).fold(f32::INFINITY, f32::min);
    marches.retain(|march| {
        march.way().zip(march.front.leash).is_none_or(|(way, leash)| way.length <= shortest + leash.length)
    });
}
