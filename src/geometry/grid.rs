//! The lattice of positions and orientations.

use std::f32::consts::{PI, TAU};

use super::{GridPoint, ROUNDER};

/// A lattice of `width` by `height` pixels with `orientations` directions at each, an even number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Grid {
    pub width: usize,
    pub height: usize,
    pub orientations: usize,
}

/// A pixel and the index of a direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub x: usize,
    pub y: usize,
    pub k: usize,
}

impl Grid {
    pub fn pixels(&self) -> usize {
        self.width * self.height
    }

    /// The number of directions in half a turn. What is read off an image has period π, so only these are kept.
    pub fn layers(&self) -> usize {
        self.orientations / 2
    }

    /// The angle between neighbouring directions (Δ), in radians.
    pub fn step(&self) -> f32 {
        TAU / self.orientations as f32
    }

    pub fn theta(&self, k: usize) -> f32 {
        k as f32 * self.step()
    }

    /// The direction nearest to an angle.
    pub fn direction(&self, theta: f32) -> usize {
        (theta.rem_euclid(TAU) / self.step()).round() as usize % self.orientations
    }

    /// The layer nearest to an angle.
    pub fn layer(&self, theta: f32) -> usize {
        self.direction(theta) % self.layers()
    }

    /// The column and row of the pixel nearest to a point.
    pub fn pixel(&self, point: GridPoint) -> (usize, usize) {
        (((point.x + 0.5) as usize).min(self.width - 1), ((point.y + 0.5) as usize).min(self.height - 1))
    }

    pub fn contains(&self, point: GridPoint) -> bool {
        (-0.5..self.width as f32 - 0.5).contains(&point.x) && (-0.5..self.height as f32 - 0.5).contains(&point.y)
    }

    /// The node at the same pixel that faces the other way.
    #[inline(always)]
    pub fn opposite(&self, node: Node) -> Node {
        Node { k: (node.k + self.layers()).min(node.k.wrapping_sub(self.layers())), ..node }
    }

    /// The node at an offset in (x, y, k) from another, unless that is outside the image.
    #[inline(always)]
    pub fn shifted(&self, node: Node, [dx, dy, dk]: [i32; 3]) -> Option<Node> {
        let (x, y) = (node.x.wrapping_add_signed(dx as isize), node.y.wrapping_add_signed(dy as isize));
        let (k, turn) = (node.k as i32 + dk, self.orientations as i32);
        let k = if (0..turn).contains(&k) { k } else { k.rem_euclid(turn) } as usize;
        (x < self.width && y < self.height).then_some(Node { x, y, k })
    }
}

/// The turn from one direction to another, from −π to π.
#[inline]
pub(crate) fn angle_between(from: f32, to: f32) -> f32 {
    let turn = to - from;
    turn - TAU * nearest_whole(turn / TAU)
}

/// The turn from one undirected line to another, from −π/2 to π/2.
#[inline]
pub(crate) fn line_angle_between(from: f32, to: f32) -> f32 {
    let turn = to - from;
    turn - PI * nearest_whole(turn / PI)
}

/// Of a small number. `round` would be a call on the oldest processors that the program is built for.
#[inline(always)]
fn nearest_whole(value: f32) -> f32 {
    (value + ROUNDER) - ROUNDER
}
