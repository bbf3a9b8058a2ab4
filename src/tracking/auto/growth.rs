//! Growing the trees: march along the vessels, then track back from the farthest points.

use rayon::prelude::*;

use super::claims::Claims;
use super::trimming::{before_doubling_back, before_overshoot};
use crate::Error;
use crate::cost::{Crest, Pricing};
use crate::geometry::polyline::Pose;
use crate::geometry::{Circle, GridPoint, Node, Plane, Sectors, quantile};
use crate::geometry::{NewPlane, Pixels};
use crate::marching::{Costs, Front, Goal, Site, Terrain, descend, race};
use crate::tracking::kinds::SIGNS;
use crate::tracking::router::tidy;
use crate::tracking::{Gauge, Tracker};
use crate::vessels::Forest;

/// The cost with no vessels inside the hubs, where they are too tangled to follow and would join every tree to every other.
struct OutsideHubs<'a> {
    pricing: Pricing<'a>,
    hubs: &'a [Circle],
}

fn is_outside(hubs: &[Circle], at: GridPoint) -> bool {
    hubs.iter().all(|hub| at.distance(hub.centre) > hub.radius - 2.0)
}

impl Terrain for OutsideHubs<'_> {
    fn brick(&self, corner: Node) -> Costs {
        let mut costs = self.pricing.cube(corner);
        let first = GridPoint::of_pixel(corner.x, corner.y);
        if self.hubs.iter().any(|hub| first.distance(hub.centre) < hub.radius + 4.0) {
            let is_in_hub = |pixel: usize| !is_outside(self.hubs, first + GridPoint::of_pixel(pixel % 4, pixel / 4));
            (0..16).filter(|&pixel| is_in_hub(pixel)).for_each(|pixel| costs[pixel / 4][pixel % 4] = [1.0; 4]);
        }
        costs
    }

    fn lines(&self) -> Option<&Sectors> {
        self.pricing.lines()
    }
}

/// A front and its cost. `sign` is that of its kind, or 0 if it keeps to none.
struct Grower<'a> {
    sign: f32,
    terrain: OutsideHubs<'a>,
    front: Front,
}

/// Which grower passed a crest first, in which sense, and when.
#[derive(Clone, Copy)]
struct Arrival {
    grower: usize,
    node: Node,
    distance: f32,
}

struct Growth<'a> {
    tracker: &'a Tracker<'a>,
    growers: Vec<Grower<'a>>,
    forest: Forest,
    claims: Claims,
    /// Pixels on ways that were tracked back and found wanting.
    tried: Plane<bool>,
}

pub(super) fn grow(tracker: &Tracker, crests: &[Crest], hubs: &[Circle]) -> Result<(Forest, Claims), Error> {
    let (router, map) = (&tracker.router, tracker.inspector.map);
    let (grid, tuning) = (map.lines.grid, router.tuning);
    let grower = |kind: Option<usize>| {
        // The paper's costs leave thin vessels nearly as dear as background, so the leash could not hold on to them.
        let pricing =
            Pricing { lines: if map.saturates { &map.lines } else { &map.evidence }, ..router.pricing_of(kind) };
        let front = Front::new(router.scheme, Some(router.leash(tuning.growth_leash)));
        Grower { sign: kind.map_or(0.0, |kind| SIGNS[kind]), terrain: OutsideHubs { pricing, hubs }, front }
    };
    let mut growth = Growth {
        tracker,
        growers: if router.heeded_kinds().is_some() {
            vec![grower(Some(0)), grower(Some(1))]
        } else {
            vec![grower(None)]
        },
        forest: Forest::default(),
        claims: Claims::new(grid, tuning),
        tried: Plane::filled(grid.width, grid.height, false),
    };
    let mut crests: Vec<Crest> = crests.iter().copied().filter(|crest| is_outside(hubs, crest.at)).collect();
    let leaving = |crest: &Crest| {
        let hub = hubs.iter().find(|hub| (crest.at.distance(hub.centre) - hub.radius).abs() < 1.0)?;
        let Node { x, y, k } = crest.node;
        let outward = (crest.at - hub.centre).unit().dot(GridPoint::heading(grid.theta(k)));
        let site = Site { x, y, k: Some(if outward < 0.0 { k + grid.layers() } else { k }) };
        (outward.abs() > 0.3 && crest.strength > map.threshold + tuning.seed_margin).then_some(site)
    };
    growth.march(&crests.iter().filter_map(leaving).collect::<Vec<_>>())?;
    router.control.report(0.75);
    growth.harvest(&crests, tuning.tree_worth)?;
    crests.retain(|crest| growth.arrival(crest).is_none());

    // What no front from a hub has reached is entered at its strongest point.
    let attached = growth.forest.vertices.len();
    crests.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    for crest in crests.iter().take_while(|crest| crest.strength > map.threshold + tuning.entry_margin) {
        if growth.arrival(crest).is_none() {
            let Node { x, y, k } = crest.node;
            growth.march(&[k, k + grid.layers()].map(|k| Site { x, y, k: Some(k) }))?;
        }
    }
    growth.harvest(&crests, if hubs.is_empty() { tuning.tree_worth } else { tuning.detached_worth })?;
    growth.forest.prune_stubs();
    // Where there are kinds, the subject chooses the joins and the roots together with them.
    if router.heeded_kinds().is_none() {
        super::detached::settle(&mut growth.forest, attached, tuning);
    }
    Ok((growth.forest, growth.claims))
}

impl Growth<'_> {
    fn march(&mut self, sources: &[Site]) -> Result<(), Error> {
        let router = &self.tracker.router;
        self.growers.iter_mut().for_each(|it| it.front.start(router.scheme, &it.terrain, sources));
        let fronts = self.growers.iter_mut().map(|it| (&mut it.front, &it.terrain as &dyn Terrain)).collect();
        race(fronts, router.scheme, Goal::Everything, router.control, &|_| ())
    }

    fn arrival(&self, crest: &Crest) -> Option<Arrival> {
        let senses = [crest.node, self.tracker.router.scheme.grid.opposite(crest.node)];
        let ways = (0..self.growers.len()).flat_map(|grower| senses.map(|node| (grower, node)));
        ways.filter_map(|(grower, node)| {
            Some(Arrival { grower, node, distance: self.growers[grower].front.distance(node)? })
        })
        .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Tracks back from each crest that nothing covers yet, farthest first. A new tree must be worth `root_worth`.
    fn harvest(&mut self, crests: &[Crest], root_worth: f32) -> Result<(), Error> {
        let mut reached: Vec<Arrival> = crests.par_iter().filter_map(|crest| self.arrival(crest)).collect();
        reached.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        for arrival @ Arrival { node: Node { x, y, .. }, .. } in reached {
            if !self.tried.at(x, y) && self.claims.covering(GridPoint::of_pixel(x, y)).next().is_none() {
                self.tracker.router.control.check()?;
                self.branch(arrival, root_worth);
            }
        }
        Ok(())
    }

    /// The way back from a crest to a vessel of its own kind, or to a source. It may share a short stretch with a vessel
    /// of the other kind, as at a shallow crossing; it ends where it comes to one that it stays on.
    fn way_back(&mut self, Arrival { grower, node, .. }: Arrival) -> Option<(Vec<Pose>, Option<usize>)> {
        let (forest, claims, router) = (&self.forest, &self.claims, &self.tracker.router);
        let Grower { sign, front, .. } = &mut self.growers[grower];
        let own = |pose| claims.along(forest, pose).find(|&vertex| forest.vertices[vertex].sign == *sign);
        let mut poses = descend(front, router.scheme, node, |pose| own(pose).is_some())?.poses;
        let met = own(*poses.last()?);
        let mut shared: Option<(usize, usize)> = None;
        for (index, &pose) in poses.iter().enumerate() {
            let Some(other) = claims.along(forest, pose).next() else {
                shared.take_if(|_| claims.covering(pose.at).next().is_none());
                continue;
            };
            let (first, vertex) = *shared.get_or_insert((index, other));
            let share = if met.is_none() && index + 1 == poses.len() { router.tuning.shared_at_source } else { 1.0 };
            if poses[first].at.distance(pose.at) > share * router.tuning.shared_stretch {
                poses.truncate(first + 1);
                return Some((poses, Some(vertex)));
            }
        }
        Some((poses, met))
    }

    /// Tracks back to the forest, and keeps as much of the way, from that end, as is more vessel than not.
    fn branch(&mut self, tip: Arrival, root_worth: f32) -> Option<()> {
        let (poses, met) = self.way_back(tip)?;
        let Tracker { router, inspector, .. } = self.tracker;
        let (forest, claims, map, tuning) = (&self.forest, &self.claims, inspector.map, router.tuning);
        let (first, last) = (*poses.first()?, *poses.last()?);
        let parent = met.map(|met| forest.upstream(met, forest.vertices[met].pose.at.distance(last.at) as usize));
        let start = parent.map_or(last.at, |parent| forest.vertices[parent].pose.at);
        let mut curve = tidy(poses, start, first.at, tuning);
        curve.truncate(before_doubling_back(&curve, tuning).unwrap_or(curve.len()));

        let level = map.convincing;
        let (mut worth, mut best, mut kept) = (0.0, 0.0, 0);
        for (index, (pose, strength)) in curve.iter().zip(map.evidence.along(&curve)).enumerate() {
            if claims.covering(pose.at).next().is_none() {
                worth += strength - level;
            }
            if worth > best {
                (best, kept) = (worth, index + 1);
            }
        }
        if !map.is_learned {
            kept = before_overshoot(&curve[..kept], &map.working.contrast, tuning);
        }
        if best < if parent.is_some() { tuning.branch_worth } else { root_worth } {
            kept = 0;
        }
        for pose in curve.drain(kept..) {
            self.tried.stamp(pose.at, 1.5, true);
        }
        if curve.len() > 1 {
            let first = self.forest.vertices.len();
            inspector.centre_curve(&mut curve);
            self.forest.add(&curve, &calibre(&inspector.gauge, &curve), self.growers[tip.grower].sign, parent);
            self.claims.extend(&self.forest, first);
        }
        Some(())
    }
}

/// A width in working pixels for every vertex, steady along the curve.
fn calibre(gauge: &Gauge, curve: &[Pose]) -> Vec<f32> {
    let (measured, reach) = (gauge.sections(curve), gauge.tuning.calibre_reach as usize);
    let steady = |index: usize| {
        let near = &measured[index.saturating_sub(reach)..measured.len().min(index + reach + 1)];
        let mut near: Vec<f32> = near.iter().step_by(2).flatten().map(|section| section.width).collect();
        (quantile(&mut near, 0.4) / gauge.frame.pixel_size()).max(2.0)
    };
    (0..curve.len()).map(steady).collect()
}
