//! Trees that do not come from a hub, and so have no given root and no given way to run.

use crate::geometry::GridPoint;
use crate::tracking::TrackingTuning;
use crate::vessels::{Forest, Stretch};

/// An arm's direction is taken between these vertices from a meeting. Those nearer bend into the turn.
const ARM: [usize; 2] = [4, 16];

/// Parts and roots the trees whose vertices are from `first` on.
pub(super) fn settle(forest: &mut Forest, first: usize, tuning: &TrackingTuning) {
    part_crossing_lines(forest, first, tuning);
    root_at_widest_ends(forest, first, tuning);
}

/// A front turns onto any line that it meets, given time. Two branches that leave one place in opposite directions,
/// while their parent runs straight on, are one line that crosses it.
fn part_crossing_lines(forest: &mut Forest, first: usize, tuning: &TrackingTuning) {
    let segments = forest.stretches();
    let mut branches = vec![Vec::new(); segments.len()];
    for (index, segment) in segments.iter().enumerate() {
        segment.parent.into_iter().for_each(|parent| branches[parent].push(index));
    }
    let is_link =
        |index: usize| segments[index].vertices.len() <= tuning.meeting_length as usize && !branches[index].is_empty();
    for (index, segment) in segments.iter().enumerate().filter(|(_, segment)| segment.vertices[0] >= first) {
        let beyond = |&branch: &usize| if is_link(branch) { branches[branch].clone() } else { vec![branch] };
        let arms: Vec<&Stretch> = branches[index].iter().flat_map(beyond).map(|arm| &segments[arm]).collect();
        if let [a, b, c] = arms[..]
            && !is_link(index)
            && let Some([one, other]) = crossing_pair(forest, segment, [a, b, c], tuning)
        {
            let own_link = one.parent.filter(|&link| link != index && other.parent == Some(link));
            let turns = [one, other].into_iter().flat_map(|arm| &arm.vertices[1..=ARM[0]]);
            for &id in turns.chain(own_link.map_or(&[][..], |link| &segments[link].vertices[1..])) {
                forest.vertices[id].parent = None;
            }
            forest.bridge(one.vertices[ARM[0]], other.vertices[ARM[0]]);
        }
    }
}

/// The two ways out of a meeting that continue each other, if the third continues the way in.
fn crossing_pair<'a>(
    forest: &Forest,
    way_in: &Stretch,
    [a, b, c]: [&'a Stretch; 3],
    tuning: &TrackingTuning,
) -> Option<[&'a Stretch; 2]> {
    let direction = |vertices: &mut dyn Iterator<Item = &usize>| {
        let mut places = vertices.take(ARM[1]).skip(ARM[0]).map(|&id| forest.vertices[id].pose.at);
        let near = places.next()?;
        Some((places.last()? - near).unit())
    };
    let outward = |arm: &Stretch| direction(&mut arm.vertices.iter());
    let opposite = |pair: Option<(GridPoint, GridPoint)>| {
        pair.is_some_and(|(one, other)| one.dot(other) < -tuning.meeting_straight)
    };
    let back = direction(&mut way_in.vertices.iter().rev());
    let passes = |[on, one, other]: &[&Stretch; 3]| {
        opposite(back.zip(outward(on))) && opposite(outward(one).zip(outward(other)))
    };
    [[a, b, c], [b, a, c], [c, a, b]].into_iter().find(passes).map(|[_, one, other]| [one, other])
}

fn root_at_widest_ends(forest: &mut Forest, first: usize, tuning: &TrackingTuning) {
    let children = forest.children();
    let mut widest = std::collections::BTreeMap::new();
    for (id, vertex) in forest.vertices.iter().enumerate().skip(first) {
        if children[id].len() + usize::from(vertex.parent.is_some()) != 1 {
            continue;
        }
        let inward = |&at: &usize| {
            if vertex.parent.is_some() { forest.vertices[at].parent } else { children[at].first().copied() }
        };
        let width: f32 = std::iter::successors(Some(id), inward)
            .take(tuning.root_stretch as usize)
            .map(|at| forest.vertices[at].width)
            .sum();
        let best = widest.entry(forest.lineage(id).last().unwrap_or(id)).or_insert((id, width));
        if width > best.1 {
            *best = (id, width);
        }
    }
    widest.into_iter().filter(|&(root, end)| root >= first && root != end.0).for_each(|(_, end)| forest.reroot(end.0));
}
