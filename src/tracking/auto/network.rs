//! Trees of vertices, and the pixels that they have claimed.

use std::f32::consts::PI;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::polyline::{Pose, tangent};
use crate::geometry::{Grid, GridPoint, Plane, line_angle_between};

/// Two lines within this angle, in radians, are one vessel where they overlap.
const ALIGNED: f32 = 0.5;
/// A vessel claims this many working pixels beyond its wall.
const MARGIN: f32 = 1.2;

pub(super) struct Vertex {
    pub pose: Pose,
    /// In working pixels.
    pub width: f32,
    pub parent: Option<usize>,
}

/// A stretch from a root or a bifurcation to the next bifurcation or a tip.
pub(super) struct Segment {
    pub vertices: Vec<usize>,
    pub tree: usize,
    pub parent: Option<usize>,
}

/// Finds vertices by their place.
pub(super) struct Nearby(RTree<GeomWithData<[f32; 2], usize>>);

impl Nearby {
    pub fn within(&self, at: GridPoint, radius: f32) -> impl Iterator<Item = usize> {
        self.0.locate_within_distance([at.x, at.y], radius * radius).map(|vertex| vertex.data)
    }
}

pub(super) struct Network {
    pub vertices: Vec<Vertex>,
    /// For each pixel, the vertices that run through it: two, so that both vessels of a crossing are known there.
    claims: Plane<[Option<u32>; 2]>,
}

impl Network {
    pub fn new(grid: Grid) -> Self {
        Self { vertices: Vec::new(), claims: Plane::filled(grid.width, grid.height, [None; 2]) }
    }

    /// The vertices whose vessel covers a point.
    pub fn covering(&self, at: GridPoint) -> impl Iterator<Item = usize> + use<> {
        self.claims.nearest(at).into_iter().flatten().map(|vertex| vertex as usize)
    }

    /// The vertex of a vessel that covers a pose and runs along it, in either sense.
    pub fn along(&self, pose: Pose) -> Option<usize> {
        self.covering(pose.at)
            .find(|&vertex| line_angle_between(self.vertices[vertex].pose.theta, pose.theta).abs() < ALIGNED)
    }

    /// Adds a curve that leaves from a vertex, or that starts a tree.
    pub fn add(&mut self, curve: &[Pose], widths: &[f32], mut parent: Option<usize>) {
        for (index, (pose, &width)) in curve.iter().zip(widths).enumerate().skip(usize::from(parent.is_some())) {
            let (id, pose) = (self.vertices.len(), Pose { at: pose.at, theta: tangent(curve, index, 3).angle() });
            self.vertices.push(Vertex { pose, width, parent: parent.replace(id) });
            for (x, y) in self.claims.disc(pose.at, width / 2.0 + MARGIN) {
                let (pixel, claims) = (GridPoint::of_pixel(x, y), &mut self.claims.data[y * self.claims.width + x]);
                let holder = |claim: &Option<u32>| claim.map(|other| self.vertices[other as usize].pose);
                let rival = |claim: &&mut Option<u32>| {
                    holder(claim).is_none_or(|other| line_angle_between(other.theta, pose.theta).abs() < ALIGNED)
                };
                if let Some(claim) = claims.iter_mut().find(rival)
                    && holder(claim).is_none_or(|other| pose.at.distance(pixel) < other.at.distance(pixel))
                {
                    *claim = Some(id as u32);
                }
            }
        }
    }

    /// Makes a root the child of a vertex, by a straight line.
    pub fn bridge(&mut self, mut from: usize, root: usize) {
        let (start, width) = (self.vertices[from].pose.at, self.vertices[root].width);
        let chord = self.vertices[root].pose.at - start;
        let steps = chord.length().ceil() as usize;
        for step in 1..steps {
            let pose = Pose { at: start + chord * (step as f32 / steps as f32), theta: chord.angle() };
            self.vertices.push(Vertex { pose, width, parent: Some(from) });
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
        let entry = |(id, vertex): (usize, &Vertex)| GeomWithData::new([vertex.pose.at.x, vertex.pose.at.y], id);
        Nearby(RTree::bulk_load(self.vertices.iter().enumerate().map(entry).collect()))
    }

    /// Each segment is followed by those downstream of it.
    pub fn segments(&self) -> Vec<Segment> {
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
                segments.push(Segment { vertices, tree, parent });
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
