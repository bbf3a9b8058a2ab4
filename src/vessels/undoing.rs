//! Takes one earlier change out of a graph, and keeps the changes that came after it.

use std::collections::{BTreeMap, HashMap};

use super::{Editor, Graph, Line, Segment, Verdict};

/// A value without the change from `before` to `after`. `None` if it has been changed again since.
pub(crate) fn taken_back<T: PartialEq>(now: T, after: T, before: T) -> Option<T> {
    if after == before { Some(now) } else { (now == after || now == before).then_some(before) }
}

/// What a segment hangs from, by numbers that outlast a change of order.
#[derive(Clone, Copy, PartialEq)]
enum Hold {
    Root { tree: usize },
    Branch { parent: usize },
}

/// A segment as the three things that edits change apart from each other.
#[derive(Clone, PartialEq)]
struct Parts {
    /// Without its tree, its parent and its kind.
    shape: Segment,
    hold: Hold,
    kind: Option<Verdict>,
}

impl Graph {
    /// Whether they differ at most in their order.
    pub fn has_same_segments(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }

    /// By the segments' numbers.
    fn parts(&self) -> BTreeMap<usize, Parts> {
        let parts = |it: &Segment| {
            let root = Hold::Root { tree: it.tree };
            let hold = it.parent.map_or(root, |parent| Hold::Branch { parent: self.segments[parent].number });
            let shape = Segment { line: Line { kind: None, ..it.line.clone() }, tree: 0, parent: None, ..*it };
            (it.number, Parts { shape, hold, kind: it.line.kind })
        };
        self.segments.iter().map(parts).collect()
    }
}

impl Editor {
    /// `None` if a later change builds on this one, and the editor is then of no more use.
    pub fn take_back(&mut self, after: &Graph, before: &Graph) -> Option<()> {
        let (now, after, before) = (self.graph.parts(), after.parts(), before.parts());
        let restored = before.iter().filter(|(number, _)| !after.contains_key(number) && !now.contains_key(number));
        let (mut merged, mut origins) = (Vec::new(), HashMap::new());
        for number in self.graph.segments.iter().map(|it| it.number) {
            let own = &now[&number];
            let parent = if let Hold::Branch { parent } = own.hold { Some(parent) } else { None };
            // The rest of a segment that was cut since has its kind from that segment.
            let is_rest_of = |origin: &usize| {
                let (whole, inner) = (&after[origin].shape.line.poses, own.shape.line.poses[1].at);
                whole.iter().any(|pose| pose.at == inner)
            };
            let cut_from = || origins.get(&parent?).copied().filter(is_rest_of);
            let origin = after.contains_key(&number).then_some(number).or_else(cut_from);
            origins.extend(origin.map(|origin| (number, origin)));
            let kinds = origin.and_then(|origin| Some((after[&origin].kind, before.get(&origin)?.kind)));
            let kind = kinds.map_or(Some(own.kind), |(after, before)| taken_back(own.kind, after, before))?;
            match (after.get(&number), before.get(&number)) {
                (Some(after), Some(before)) => merged.push(Parts {
                    shape: taken_back(&own.shape, &after.shape, &before.shape)?.clone(),
                    hold: taken_back(own.hold, after.hold, before.hold)?,
                    kind,
                }),
                // What goes may have been given another kind only along with its parent.
                (Some(after), None) => {
                    let is_own_kind = own.kind != after.kind && parent.is_none_or(|it| now[&it].kind != own.kind);
                    (own.shape == after.shape && own.hold == after.hold && !is_own_kind).then_some(())?;
                }
                (None, _) => merged.push(Parts { kind, ..own.clone() }),
            }
        }
        merged.extend(restored.map(|(_, parts)| parts.clone()));

        let is_changed =
            |it: &Parts| now.get(&it.shape.number).is_none_or(|now| now.shape != it.shape || now.hold != it.hold);
        let changed: Vec<usize> = (0..merged.len()).filter(|&index| is_changed(&merged[index])).collect();
        let kept: HashMap<usize, &Parts> = merged.iter().map(|it| (it.shape.number, it)).collect();
        for index in 0..self.graph.segments.len() {
            if kept.get(&self.graph.segments[index].number).is_none_or(|it| is_changed(it)) {
                self.touch(index);
            }
        }
        self.graph.segments = assembled(&merged)?;
        changed.into_iter().for_each(|index| self.touch(index));
        // This drops what hangs in a circle.
        self.reorder(&[]);
        (self.graph.segments.len() == merged.len()).then_some(())
    }
}

/// In the same order. `None` if a segment does not start where its parent ends, or where the other roots of its tree start.
fn assembled(all: &[Parts]) -> Option<Vec<Segment>> {
    let places: HashMap<usize, usize> = all.iter().enumerate().map(|(index, it)| (it.shape.number, index)).collect();
    let mut roots = HashMap::new();
    let segment = |Parts { shape, hold, kind }: &Parts| {
        let (start, line) = (shape.line.poses[0].at, Line { kind: *kind, ..shape.line.clone() });
        let ends_there = |&index: &usize| all[index].shape.line.poses.last().is_some_and(|pose| pose.at == start);
        match *hold {
            Hold::Root { tree } => {
                (*roots.entry(tree).or_insert(start) == start).then_some(Segment { line, tree, ..*shape })
            }
            // A parent that was cut in two, or made whole again, has passed its end on to another number.
            Hold::Branch { parent } => {
                let parent = places.get(&parent).copied().into_iter().chain(0..all.len()).find(ends_there)?;
                Some(Segment { line, parent: Some(parent), ..*shape })
            }
        }
    };
    all.iter().map(segment).collect()
}
