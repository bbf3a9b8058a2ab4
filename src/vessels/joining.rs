//! The edits that join a line to a graph: a new vessel, and a branch that moves to another parent.

use std::f32::consts::PI;

use super::graph::Bridge;
use super::{Editor, Kind, Line, Part, Segment, Status};
use crate::Error;
use crate::geometry::GridPoint;
use crate::geometry::polyline::{Pose, resample};

/// A branch that leaves within this many vertices of a segment's end leaves from that end.
const NEAR_END: usize = 4;
/// A point is on a vessel if it is this many working pixels from its centreline, or within a pixel of its wall.
const ON_VESSEL: f32 = 2.5;
/// Where a seed is on two vessels, the one of the other kind counts as this much farther.
const OTHER_KIND: f32 = 1.5;
/// A new vessel that ends up shorter than this, in vertices, has nothing of its own.
const SHORTEST: usize = 4;

/// A vertex of a segment.
#[derive(Clone, Copy)]
struct Place {
    segment: usize,
    vertex: usize,
}

impl Editor {
    /// The parent is cut in two where the segment joins it, and its upstream part keeps its number.
    pub fn set_parent(&mut self, segment: usize, parent: usize) -> Result<(), Error> {
        let (child, host) = (self.find(Part::Segment(segment))?[0], self.find(Part::Segment(parent))?[0]);
        let segments = &self.graph.segments;
        if std::iter::successors(Some(host), |&index| segments[index].parent).any(|index| index == child) {
            let relation = if host == child { "is the segment itself" } else { "is downstream of the segment" };
            return Err(Error::Invalid(format!("parent {parent} {relation} {segment}, which would make a circle")));
        }
        if segments[child].parent == Some(host) {
            return Ok(());
        }
        let is_leaf = segments.iter().all(|it| it.parent != Some(child));
        self.touch(child);
        self.graph.segments[child].drop_bridge();
        let [start, end] =
            self.graph.segments[child].line.both_ends().map(|at| self.graph.segments[host].line.nearest(at));
        // A loose piece may have been found running the wrong way.
        let is_reversed = is_leaf && 2.0 * end.1 + ON_VESSEL < start.1;
        if is_reversed {
            self.graph.segments[child].line.reverse();
        }
        let joint = self.cut(Place { segment: host, vertex: if is_reversed { end.0 } else { start.0 }.max(1) });
        self.graph.segments[child].bridge_from(joint);
        self.graph.segments[child].parent = Some(host);
        self.touch(child);
        self.reorder(&[]);
        Ok(())
    }

    /// Adds a track. It leaves from the tree that it starts on, where it parts from it, and has that vessel's kind.
    /// A tree whose root it ends on becomes its branch, so that one track closes a gap.
    pub fn add(&mut self, track: Line) {
        let kind = track.kind.map(|verdict| verdict.kind);
        let start = self.place_of(track.poses[0].at, kind, |_| true);
        let own = start.map(|place| self.graph.segments[place.segment].tree);
        let shared: Vec<Place> =
            track.poses.iter().map_while(|pose| self.place_of(pose.at, kind, |it| Some(it.tree) == own)).collect();
        let (end, adopted) = self.root_reached(&track, own).unwrap_or((track.poses.len() - 1, Vec::new()));
        let is_double = start.is_some() && shared.len() + SHORTEST > end + 1 && adopted.is_empty();
        let first = if is_double { 0 } else { shared.len().saturating_sub(1).min(end - 1) };
        let mut line = track.part(first, end);
        if let Some(&root) = adopted.first() {
            line.poses[end - first].at = self.graph.segments[root].line.poses[0].at;
        }

        let mut parent = None;
        if let Some(&place) = shared.get(first) {
            let host = &self.graph.segments[place.segment];
            line.kind = host.line.kind.filter(|verdict| verdict.kind != Kind::Unknown).or(line.kind);
            let joint;
            (parent, joint) = match place.vertex {
                0 => (host.parent, host.line.poses[0].at),
                _ => (Some(place.segment), self.cut(place)),
            };
            line.start_at(joint);
        }
        let new = self.push(line, own, parent);
        self.graph.segments[new].is_double = is_double;
        adopted.iter().for_each(|&root| self.graph.segments[root].parent = Some(new));
        self.touch(new);
        self.reorder(&[]);
    }

    /// The nearest vertex among some segments, if the point is on that vessel.
    fn place_of(&self, at: GridPoint, kind: Option<Kind>, is_wanted: impl Fn(&Segment) -> bool) -> Option<Place> {
        let pixel = self.graph.frame.pixel_size();
        let places = self.graph.segments.iter().enumerate().filter(|it| is_wanted(it.1)).filter_map(|(segment, it)| {
            let (vertex, gap) = it.line.nearest(at);
            let reach = it.line.widths[vertex].map_or(0.0, |width| width / pixel / 2.0 + 1.0).max(ON_VESSEL);
            let penalty = if kind.is_none_or(|kind| it.line.is(kind)) { 0.0 } else { OTHER_KIND };
            (gap <= reach).then_some((gap + penalty, Place { segment, vertex }))
        });
        places.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1)
    }

    /// If a track comes to the root of another tree and stays on that tree: its vertex there, and the root's segments.
    fn root_reached(&self, track: &Line, own: Option<usize>) -> Option<(usize, Vec<usize>)> {
        let segments = &self.graph.segments;
        let roots = (0..segments.len()).filter(|&it| segments[it].parent.is_none() && Some(segments[it].tree) != own);
        let reached = roots.clone().filter_map(|root| {
            let (vertex, gap) = track.nearest(segments[root].line.poses[0].at);
            let is_on_tree = |pose: &Pose| self.place_of(pose.at, None, |it| it.tree == segments[root].tree).is_some();
            (vertex > 0 && gap <= ON_VESSEL && track.poses[vertex..].iter().all(is_on_tree)).then_some((vertex, root))
        });
        let (vertex, root) = reached.min()?;
        // The branches of a removed segment are trees that start at one point.
        let starts_there = |&other: &usize| segments[other].line.poses[0].at == segments[root].line.poses[0].at;
        Some((vertex, roots.filter(starts_there).collect()))
    }

    /// Makes a segment end at or near a vertex, other than its first, and gives that end. The rest is a new segment.
    fn cut(&mut self, Place { segment, vertex }: Place) -> GridPoint {
        let whole = self.graph.segments[segment].clone();
        let last = whole.line.poses.len() - 1;
        if vertex + NEAR_END >= last {
            return whole.line.poses[last].at;
        }
        let rest = self.push(whole.line.part(vertex, last), Some(whole.tree), Some(segment));
        self.graph.segments[..rest]
            .iter_mut()
            .filter(|it| it.parent == Some(segment))
            .for_each(|it| it.parent = Some(rest));
        let bridge = whole.bridge.filter(|bridge| bridge.vertices < vertex);
        self.graph.segments[segment] = Segment { line: whole.line.part(0, vertex), bridge, ..whole };
        whole.line.poses[vertex].at
    }
}

impl Segment {
    /// Gives back the line as it was before an edit joined it to a parent.
    pub(super) fn drop_bridge(&mut self) {
        if let Some(Bridge { vertices, support, status }) = self.bridge.take() {
            self.line = Line { support, status, ..self.line.part(vertices, self.line.poses.len() - 1) };
        }
    }

    fn bridge_from(&mut self, joint: GridPoint) {
        let Line { support, status, .. } = self.line;
        let vertices = self.line.start_at(joint);
        self.line.support *= 1.0 - vertices as f32 / self.line.poses.len() as f32;
        self.line.status = if vertices > Status::WEAK_GAP { Status::Weak } else { status };
        self.bridge = (vertices > 0).then_some(Bridge { vertices, support, status });
    }
}

impl Line {
    /// The vertices from `first` to `last`.
    fn part(&self, first: usize, last: usize) -> Self {
        Self {
            poses: self.poses[first..=last].to_vec(),
            widths: self.widths[first..=last].to_vec(),
            calibres: self.calibres[first..=last].to_vec(),
            clarities: self.clarities[first..=last].to_vec(),
            ends: None,
            ..*self
        }
    }

    fn both_ends(&self) -> [GridPoint; 2] {
        [self.poses[0].at, self.poses[self.poses.len() - 1].at]
    }

    /// The vertex nearest to a point, and how far it is.
    fn nearest(&self, at: GridPoint) -> (usize, f32) {
        let squares = self.poses.iter().map(|pose| (pose.at - at).dot(pose.at - at)).enumerate();
        let (vertex, square) = squares.fold((0, f32::MAX), |best, next| if next.1 < best.1 { next } else { best });
        (vertex, square.sqrt())
    }

    fn reverse(&mut self) {
        self.poses.reverse();
        self.widths.reverse();
        self.calibres.reverse();
        self.clarities.reverse();
        self.poses.iter_mut().for_each(|pose| pose.theta += PI);
    }

    /// Puts a straight stretch of no known width before the line, and gives the number of its vertices.
    fn start_at(&mut self, joint: GridPoint) -> usize {
        let first = self.poses[0].at;
        if first == joint {
            return 0;
        }
        let mut stretch = resample(&[joint, first].map(|at| Pose { at, theta: (first - joint).angle() }), 1.0);
        stretch.pop();
        self.widths.splice(..0, stretch.iter().map(|_| None));
        self.calibres.splice(..0, stretch.iter().map(|_| 0.0));
        self.clarities.splice(..0, stretch.iter().map(|_| 0.0));
        self.poses.splice(..0, stretch.iter().copied());
        stretch.len()
    }
}
