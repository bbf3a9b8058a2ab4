//! Growing the trees: march along the vessels, then track back from the farthest points.

use super::disc::Disc;
use super::network::Network;
use super::trimming::{before_doubling_back, before_overshoot};
use crate::Error;
use crate::cost::{Crest, Pricing, Source};
use crate::geometry::polyline::Pose;
use crate::geometry::{GridPoint, Node, Plane, quantile};
use crate::marching::{Front, Goal, Site, Terrain, descend};
use crate::tracking::centring::centre_curve;
use crate::tracking::tracer::{Tracer, tidy};
use crate::tracking::width::widths;

/// The gap that a front can cross, in working pixels of bare background.
const LEASH: f32 = 4.0;
/// The evidence above the threshold that a crest on the disc's ring needs to be a seed.
const SEED_MARGIN: f32 = 0.2;
/// The worth, which is evidence above what is convincing summed along a line, that a tree from the disc needs.
const TREE_WORTH: f32 = 6.0;
/// The evidence above the threshold that a crest needs to start a tree away from the disc.
const ENTRY_MARGIN: f32 = 0.35;
/// The worth that a tree needs if there is a disc and it does not come from there.
const LOOSE_WORTH: f32 = 15.0;
/// The worth that a branch needs.
const BRANCH_WORTH: f32 = 4.0;

/// The cost with no vessels inside the disc, where they are too tangled to follow and would join every tree to every other.
struct OutsideDisc<'a> {
    pricing: Pricing<'a>,
    disc: Option<Disc>,
}

impl OutsideDisc<'_> {
    fn holds(&self, at: GridPoint) -> bool {
        self.disc.is_none_or(|disc| at.distance(disc.centre) > disc.radius - 2.0)
    }
}

impl Terrain for OutsideDisc<'_> {
    fn costs(&self, first: Node, costs: &mut [f32]) {
        if self.holds(GridPoint::of_pixel(first.x, first.y)) {
            self.pricing.costs(first, costs)
        } else {
            costs.fill(1.0)
        }
    }
}

struct Growth<'a> {
    tracer: &'a Tracer<'a>,
    terrain: OutsideDisc<'a>,
    front: Front,
    network: Network,
    /// Pixels on ways that were tracked back and found wanting.
    tried: Plane<bool>,
}

pub(super) fn grow(tracer: &Tracer, crests: &[Crest], disc: Option<Disc>) -> Result<Network, Error> {
    let grid = tracer.settings.grid;
    // The paper's costs leave thin vessels nearly as dear as background, so the leash could not hold on to them.
    let pricing = Pricing {
        lines: if tracer.settings.source.saturates() { &tracer.map.lines } else { &tracer.map.evidence },
        ..tracer.pricing()
    };
    let mut growth = Growth {
        tracer,
        terrain: OutsideDisc { pricing, disc },
        front: Front::new(tracer.scheme(), Some(tracer.leash(LEASH))),
        network: Network::new(grid),
        tried: Plane::filled(grid.width, grid.height, false),
    };
    let mut crests: Vec<Crest> = crests.iter().copied().filter(|crest| growth.terrain.holds(crest.at)).collect();
    if let Some(disc) = disc {
        let least = tracer.map.threshold + SEED_MARGIN;
        let leaving = |crest: &Crest| {
            let (away, Node { x, y, k }) = (crest.at - disc.centre, crest.node);
            let outward = away.unit().dot(GridPoint::heading(grid.theta(k)));
            let site = Site { x, y, k: Some(if outward < 0.0 { k + grid.layers() } else { k }) };
            ((away.length() - disc.radius).abs() < 1.0 && outward.abs() > 0.3 && crest.strength > least).then_some(site)
        };
        growth.march(&crests.iter().filter_map(leaving).collect::<Vec<_>>())?;
        tracer.control.report(0.75);
        growth.harvest(&crests, TREE_WORTH)?;
        crests.retain(|crest| growth.arrival(crest).is_none());
    }

    // What no front from the disc has reached is entered at its strongest point.
    let attached = growth.network.vertices.len();
    crests.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    for crest in crests.iter().take_while(|crest| crest.strength > tracer.map.threshold + ENTRY_MARGIN) {
        if growth.arrival(crest).is_none() {
            let Node { x, y, k } = crest.node;
            growth.march(&[k, k + grid.layers()].map(|k| Site { x, y, k: Some(k) }))?;
        }
    }
    growth.harvest(&crests, if disc.is_some() { LOOSE_WORTH } else { TREE_WORTH })?;
    growth.network.prune_stubs();
    super::loose::settle(&mut growth.network, attached);
    Ok(growth.network)
}

impl Growth<'_> {
    fn march(&mut self, sources: &[Site]) -> Result<(), Error> {
        let scheme = self.tracer.scheme();
        self.front.start(scheme, &self.terrain, sources);
        self.front.march(scheme, &self.terrain, Goal::Everything, self.tracer.control, &|_| ())
    }

    /// The sense in which the front passed a crest first, and when.
    fn arrival(&self, crest: &Crest) -> Option<(Node, f32)> {
        let senses = [crest.node, Node { k: crest.node.k + self.tracer.settings.grid.layers(), ..crest.node }];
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
            let pose = Pose { at: GridPoint::of_pixel(node.x, node.y), theta: self.tracer.settings.grid.theta(node.k) };
            if !self.tried.at(node.x, node.y) && self.network.covering(pose.at).next().is_none() {
                self.tracer.control.check()?;
                self.branch(node, root_worth);
            }
        }
        Ok(())
    }

    /// Tracks back to the network, and keeps as much of the way, from that end, as is more vessel than not.
    fn branch(&mut self, tip: Node, root_worth: f32) -> Option<()> {
        let (tracer, network) = (self.tracer, &self.network);
        let descent = descend(&mut self.front, tracer.scheme(), tip, |pose| network.along(pose).is_some())?;
        let (first, last) = (*descent.poses.first()?, *descent.poses.last()?);
        let parent = network.along(last).map(|met| {
            let sideways = network.vertices[met].pose.at.distance(last.at);
            network.upstream(met, sideways as usize)
        });
        let start = parent.map_or(last.at, |parent| network.vertices[parent].pose.at);
        let mut curve = tidy(descent.poses, start, first.at);
        curve.truncate(before_doubling_back(&curve).unwrap_or(curve.len()));

        let level = tracer.map.convincing;
        let (mut worth, mut best, mut kept) = (0.0, 0.0, 0);
        for (index, (pose, strength)) in curve.iter().zip(tracer.map.evidence.along(&curve)).enumerate() {
            if network.covering(pose.at).next().is_none() {
                worth += strength - level;
            }
            if worth > best {
                (best, kept) = (worth, index + 1);
            }
        }
        if tracer.settings.source != Source::Learned {
            kept = before_overshoot(&curve[..kept], &tracer.map.working.contrast);
        }
        if best < if parent.is_some() { BRANCH_WORTH } else { root_worth } {
            kept = 0;
        }
        for pose in curve.drain(kept..) {
            self.tried.disc(pose.at, 1.5).for_each(|(x, y)| self.tried.data[y * self.tried.width + x] = true);
        }
        if curve.len() > 1 {
            centre_curve(tracer, &mut curve);
            self.network.add(&curve, &calibre(tracer, &curve), parent);
        }
        Some(())
    }
}

/// A width in working pixels for every vertex, steady along the curve.
fn calibre(tracer: &Tracer, curve: &[Pose]) -> Vec<f32> {
    const REACH: usize = 12;
    let measured = widths(tracer, curve);
    let steady = |index: usize| {
        let near = &measured[index.saturating_sub(REACH)..measured.len().min(index + REACH + 1)];
        let mut near: Vec<f32> = near.iter().step_by(2).flatten().copied().collect();
        (quantile(&mut near, 0.4) / tracer.settings.frame.pixel_size()).max(2.0)
    };
    (0..curve.len()).map(steady).collect()
}
