//! Growing the trees: march along the vessels, then track back from the farthest points.

use super::claims::Claims;
use super::trimming::{before_doubling_back, before_overshoot};
use crate::Error;
use crate::cost::{Crest, Pricing};
use crate::geometry::polyline::Pose;
use crate::geometry::{Circle, GridPoint, Node, Plane, quantile};
use crate::geometry::{NewPlane, Pixels};
use crate::marching::{Front, Goal, Site, Terrain, descend};
use crate::tracking::router::tidy;
use crate::tracking::{Gauge, Tracker};
use crate::vessels::Forest;

/// The cost with no vessels inside the hub, where they are too tangled to follow and would join every tree to every other.
struct OutsideHub<'a> {
    pricing: Pricing<'a>,
    hub: Option<Circle>,
}

impl OutsideHub<'_> {
    fn holds(&self, at: GridPoint) -> bool {
        self.hub.is_none_or(|hub| at.distance(hub.centre) > hub.radius - 2.0)
    }
}

impl Terrain for OutsideHub<'_> {
    fn costs(&self, first: Node, costs: &mut [f32]) {
        if self.holds(GridPoint::of_pixel(first.x, first.y)) {
            self.pricing.costs(first, costs)
        } else {
            costs.fill(1.0)
        }
    }
}

struct Growth<'a> {
    tracker: &'a Tracker<'a>,
    terrain: OutsideHub<'a>,
    front: Front,
    forest: Forest,
    claims: Claims,
    /// Pixels on ways that were tracked back and found wanting.
    tried: Plane<bool>,
}

pub(super) fn grow(tracker: &Tracker, crests: &[Crest], hub: Option<Circle>) -> Result<(Forest, Claims), Error> {
    let (router, map) = (&tracker.router, tracker.inspector.map);
    let (grid, tuning) = (map.lines.grid, router.tuning);
    // The paper's costs leave thin vessels nearly as dear as background, so the leash could not hold on to them.
    let pricing = Pricing { lines: if map.saturates { &map.lines } else { &map.evidence }, ..router.pricing };
    let mut growth = Growth {
        tracker,
        terrain: OutsideHub { pricing, hub },
        front: Front::new(router.scheme, Some(router.leash(tuning.growth_leash))),
        forest: Forest::default(),
        claims: Claims::new(grid, tuning),
        tried: Plane::filled(grid.width, grid.height, false),
    };
    let mut crests: Vec<Crest> = crests.iter().copied().filter(|crest| growth.terrain.holds(crest.at)).collect();
    if let Some(hub) = hub {
        let least = map.threshold + tuning.seed_margin;
        let leaving = |crest: &Crest| {
            let (away, Node { x, y, k }) = (crest.at - hub.centre, crest.node);
            let outward = away.unit().dot(GridPoint::heading(grid.theta(k)));
            let site = Site { x, y, k: Some(if outward < 0.0 { k + grid.layers() } else { k }) };
            ((away.length() - hub.radius).abs() < 1.0 && outward.abs() > 0.3 && crest.strength > least).then_some(site)
        };
        growth.march(&crests.iter().filter_map(leaving).collect::<Vec<_>>())?;
        router.control.report(0.75);
        growth.harvest(&crests, tuning.tree_worth)?;
        crests.retain(|crest| growth.arrival(crest).is_none());
    }

    // What no front from the hub has reached is entered at its strongest point.
    let attached = growth.forest.vertices.len();
    crests.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    for crest in crests.iter().take_while(|crest| crest.strength > map.threshold + tuning.entry_margin) {
        if growth.arrival(crest).is_none() {
            let Node { x, y, k } = crest.node;
            growth.march(&[k, k + grid.layers()].map(|k| Site { x, y, k: Some(k) }))?;
        }
    }
    growth.harvest(&crests, if hub.is_some() { tuning.detached_worth } else { tuning.tree_worth })?;
    growth.forest.prune_stubs();
    super::detached::settle(&mut growth.forest, attached);
    Ok((growth.forest, growth.claims))
}

impl Growth<'_> {
    fn march(&mut self, sources: &[Site]) -> Result<(), Error> {
        let scheme = self.tracker.router.scheme;
        self.front.start(scheme, &self.terrain, sources);
        self.front.march(scheme, &self.terrain, Goal::Everything, self.tracker.router.control, &|_| ())
    }

    /// The sense in which the front passed a crest first, and when.
    fn arrival(&self, crest: &Crest) -> Option<(Node, f32)> {
        let senses = [crest.node, Node { k: crest.node.k + self.tracker.router.scheme.grid.layers(), ..crest.node }];
        senses
            .into_iter()
            .filter_map(|node| Some((node, self.front.distance(node)?)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Tracks back from each crest that nothing covers yet, farthest first. A new tree must be worth `root_worth`.
    fn harvest(&mut self, crests: &[Crest], root_worth: f32) -> Result<(), Error> {
        let mut reached: Vec<(Node, f32)> = crests.iter().filter_map(|crest| self.arrival(crest)).collect();
        reached.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (node, _) in reached {
            let pose =
                Pose { at: GridPoint::of_pixel(node.x, node.y), theta: self.tracker.router.scheme.grid.theta(node.k) };
            if !self.tried.at(node.x, node.y) && self.claims.covering(pose.at).next().is_none() {
                self.tracker.router.control.check()?;
                self.branch(node, root_worth);
            }
        }
        Ok(())
    }

    /// Tracks back to the forest, and keeps as much of the way, from that end, as is more vessel than not.
    fn branch(&mut self, tip: Node, root_worth: f32) -> Option<()> {
        let Tracker { router, inspector, .. } = self.tracker;
        let (forest, claims, map, tuning) = (&self.forest, &self.claims, inspector.map, router.tuning);
        let descent = descend(&mut self.front, router.scheme, tip, |pose| claims.along(forest, pose).is_some())?;
        let (first, last) = (*descent.poses.first()?, *descent.poses.last()?);
        let parent = claims.along(forest, last).map(|met| {
            let sideways = forest.vertices[met].pose.at.distance(last.at);
            forest.upstream(met, sideways as usize)
        });
        let start = parent.map_or(last.at, |parent| forest.vertices[parent].pose.at);
        let mut curve = tidy(descent.poses, start, first.at);
        curve.truncate(before_doubling_back(&curve).unwrap_or(curve.len()));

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
            kept = before_overshoot(&curve[..kept], &map.working.contrast);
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
            self.forest.add(&curve, &calibre(&inspector.gauge, &curve), parent);
            self.claims.extend(&self.forest, first);
        }
        Some(())
    }
}

/// A width in working pixels for every vertex, steady along the curve.
fn calibre(gauge: &Gauge, curve: &[Pose]) -> Vec<f32> {
    const REACH: usize = 12;
    let measured = gauge.widths(curve);
    let steady = |index: usize| {
        let near = &measured[index.saturating_sub(REACH)..measured.len().min(index + REACH + 1)];
        let mut near: Vec<f32> = near.iter().step_by(2).flatten().copied().collect();
        (quantile(&mut near, 0.4) / gauge.frame.pixel_size()).max(2.0)
    };
    (0..curve.len()).map(steady).collect()
}
