//! Trees as vertices that each know their parent: the form in which they are grown, cut and joined.

use std::f32::consts::PI;

use super::Nearby;
use crate::geometry::GridPoint;
use crate::geometry::polyline::{Pose, tangent};

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub pose: Pose,
    /// In working pixels.
    pub width: f32,
    /// 1 on a vein, −1 on an artery, and 0 if that is not known.
    pub sign: f32,
    pub parent: Option<usize>,
}

/// The vertices of one segment.
pub(crate) struct Stretch {
    pub vertices: Vec<usize>,
    pub tree: usize,
    pub parent: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Forest {
    pub vertices: Vec<Vertex>,
}

impl Forest {
    /// Adds a curve that leaves from a vertex, or that starts a tree.
    pub fn add(&mut self, curve: &[Pose], widths: &[f32], sign: f32, mut parent: Option<usize>) {
        for (index, (pose, &width)) in curve.iter().zip(widths).enumerate().skip(usize::from(parent.is_some())) {
            let pose = Pose { at: pose.at, theta: tangent(curve, index, 3).angle() };
            self.vertices.push(Vertex { pose, width, sign, parent: parent.replace(self.vertices.len()) });
        }
    }

    /// Makes a root the child of a vertex, by a straight line.
    pub fn bridge(&mut self, mut from: usize, root: usize) {
        let (start, Vertex { width, sign, .. }) = (self.vertices[from].pose.at, self.vertices[root]);
        let chord = self.vertices[root].pose.at - start;
        let steps = chord.length().ceil() as usize;
        for step in 1..steps {
            let pose = Pose { at: start + chord * (step as f32 / steps as f32), theta: chord.angle() };
            self.vertices.push(Vertex { pose, width, sign, parent: Some(from) });
            from = self.vertices.len() - 1;
        }
        self.vertices[root].parent = Some(from);
    }

    /// A vertex, and those on the way from it to its root.
    pub fn lineage(&self, vertex: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(vertex), |&id| self.vertices[id].parent)
    }

    /// The mean of the unit tangents at some vertices.
    pub fn heading(&self, vertices: &[usize]) -> GridPoint {
        let tangents = vertices.iter().map(|&id| GridPoint::heading(self.vertices[id].pose.theta));
        tangents.fold(GridPoint::default(), |sum, tangent| sum + tangent) * (vertices.len() as f32).recip()
    }

    pub fn nearby(&self) -> Nearby {
        self.nearby_where(|_| true)
    }

    /// Finds only the vertices at some places.
    pub fn nearby_where(&self, is_wanted: impl Fn(GridPoint) -> bool) -> Nearby {
        Nearby::new(self.vertices.iter().map(|vertex| vertex.pose.at).zip(0..).filter(|it| is_wanted(it.0)).collect())
    }

    /// Each segment is followed by those downstream of it.
    pub fn stretches(&self) -> Vec<Stretch> {
        let (children, mut segments) = (self.children(), Vec::new());
        let roots = (0..children.len()).filter(|&id| self.vertices[id].parent.is_none() && !children[id].is_empty());
        for (tree, root) in roots.enumerate() {
            let mut open: Vec<_> = children[root].iter().map(|&child| (root, child, None)).collect();
            while let Some((from, mut last, parent)) = open.pop() {
                let mut vertices = vec![from, last];
                while let [only] = children[last][..] {
                    last = only;
                    vertices.push(only);
                }
                open.extend(children[last].iter().rev().map(|&child| (last, child, Some(segments.len()))));
                segments.push(Stretch { vertices, tree, parent });
            }
        }
        segments
    }

    /// The vertex `steps` nearer to the root, or the root.
    pub fn upstream(&self, vertex: usize, steps: usize) -> usize {
        (0..steps).fold(vertex, |vertex, _| self.vertices[vertex].parent.unwrap_or(vertex))
    }

    pub fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.vertices.len()];
        for (child, vertex) in self.vertices.iter().enumerate() {
            vertex.parent.into_iter().for_each(|parent| children[parent].push(child));
        }
        children
    }

    /// Detaches side branches too short to be vessels. A vertex that is joined to nothing is never reported.
    pub fn prune_stubs(&mut self) {
        const SHORTEST: usize = 8;
        let mut counts: Vec<usize> = self.children().iter().map(Vec::len).collect();
        for tip in (0..counts.len()).rev() {
            let stub: Vec<usize> = self.lineage(tip).take(SHORTEST).take_while(|_| counts[tip] == 0).collect();
            if let Some(fork) = stub.iter().position(|&id| counts[id] > 1) {
                counts[stub[fork]] -= 1;
                stub[..fork].iter().for_each(|&id| self.vertices[id].parent = None);
            }
        }
    }

    /// Makes a vertex the root of its tree.
    pub fn reroot(&mut self, root: usize) {
        let (mut next, mut child) = (Some(root), None);
        while let Some(id) = next {
            let vertex = &mut self.vertices[id];
            vertex.pose.theta += PI;
            next = std::mem::replace(&mut vertex.parent, child.replace(id));
        }
    }
}
