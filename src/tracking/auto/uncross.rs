//! Undoes the commonest wrong turn where there are no kinds to prevent it: at a shallow crossing.
//!
//! Where two vessels cross at a small angle they share positions and directions for a while, so the front that arrives
//! first takes both ways out. The other vessel is then left to end in the side of the first, which no real vessel does.

use super::claims::Claims;
use crate::geometry::GridPoint;
use crate::tracking::TrackingTuning;
use crate::vessels::{Forest, Vertex};

/// Gives each vessel that ends in another the branch that leaves that one soon after, on the far side.
pub(super) fn uncross(forest: &mut Forest, claims: &Claims, tuning: &TrackingTuning) {
    let (mut children, stretch) = (forest.children(), tuning.uncross_stretch as usize);
    let mut ends: Vec<(usize, f32)> = (0..children.len())
        .filter(|&id| children[id].is_empty() && forest.vertices[id].parent.is_some())
        .map(|id| (id, forest.vertices[forest.upstream(id, stretch)].width))
        .collect();
    ends.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (end, width) in ends {
        let Some((shared, branch)) = continuation(forest, claims, &children, (end, width), tuning) else { continue };
        let fork = shared[shared.len() - 1];
        children[fork].retain(|&child| child != branch);
        // The bridge starts beside the other vessel and closes in on its middle.
        let (aside, mut last) = (forest.vertices[end].pose.at - forest.vertices[shared[0]].pose.at, end);
        for (index, &beside) in shared.iter().enumerate().skip(1) {
            let mut pose = forest.vertices[beside].pose;
            pose.at = pose.at + aside * (1.0 - index as f32 / (shared.len() - 1) as f32);
            forest.vertices.push(Vertex { pose, width, sign: 0.0, parent: Some(last) });
            children[last].push(forest.vertices.len() - 1);
            children.push(Vec::new());
            last = forest.vertices.len() - 1;
        }
        forest.vertices[branch].parent = Some(last);
        children[last].push(branch);
    }
}

/// The stretch of the vessel that `end` runs into, as far as a fork, and the branch there that continues `end`.
fn continuation(
    forest: &Forest,
    claims: &Claims,
    children: &[Vec<usize>],
    (end, width): (usize, f32),
    tuning: &TrackingTuning,
) -> Option<(Vec<usize>, usize)> {
    let at = |id: usize| forest.vertices[id].pose.at;
    let stretch = tuning.uncross_stretch as usize;
    let behind = at(forest.upstream(end, stretch));
    let heading = (at(end) - behind).unit();
    let probes = (1..=tuning.uncross_probe as usize)
        .flat_map(|ahead| [0.0, -2.0, 2.0].map(|side| at(end) + heading * ahead as f32 + heading.across() * side));
    let foreign = |&id: &usize| !forest.lineage(end).take(2 * stretch).any(|own| own == id);
    let met = forest.upstream(probes.flat_map(|probe| claims.covering(probe)).find(foreign)?, 4);
    let along = GridPoint::heading(forest.vertices[met].pose.theta);
    let came_from = along.across().dot(behind - at(met));
    if along.dot(heading) < tuning.uncross_shallow {
        return None;
    }

    let ahead = |id: usize| std::iter::successors(Some(id), |&id| children[id].first().copied()).nth(stretch);
    let (mut shared, longest) = (vec![met], (tuning.uncross_overlap * width) as usize);
    while shared.len() < longest {
        let here = shared[shared.len() - 1];
        let mut ways: Vec<(usize, usize)> =
            children[here].iter().filter_map(|&child| Some((child, ahead(child)?))).collect();
        // The way that turns most toward the far side comes first.
        let across = GridPoint::heading(forest.vertices[here].pose.theta).across() * came_from.signum();
        ways.sort_by(|a, b| across.dot(at(a.1)).total_cmp(&across.dot(at(b.1))));
        if let [(branch, far), (_, near), ..] = ways[..] {
            let alike = |a: f32, b: f32| a.max(b) < tuning.uncross_alike * a.min(b);
            let both_go_on = alike(forest.vertices[far].width, width)
                && alike(forest.vertices[near].width, forest.vertices[forest.upstream(met, stretch)].width);
            if both_go_on
                && (at(far) - at(here)).unit().dot(heading) > tuning.uncross_straight
                && !forest.lineage(end).any(|own| own == branch)
            {
                return Some((shared, branch));
            }
        }
        shared.push(ways.iter().max_by(|a, b| forest.vertices[a.1].width.total_cmp(&forest.vertices[b.1].width))?.0);
    }
    None
}
