//! Points, grids, small matrices and the filters that work on planes.

mod arborescence;
mod aspect;
mod circle;
mod filter;
mod frame;
mod grid;
mod least_squares;
mod matrix;
mod morphology;
mod patch;
mod plane;
mod point;
pub(crate) mod polyline;
mod sectors;
mod simd;

pub(crate) use arborescence::{Arrow, arborescence};
pub(crate) use aspect::Aspect;
pub(crate) use circle::Circle;
pub(crate) use filter::{Kernel, blur, blur_widely, filter_column, filter_rows, weighted_sum};
pub(crate) use frame::{Frame, ImagePoint};
pub(crate) use grid::{Grid, Node, angle_between, line_angle_between};
pub(crate) use least_squares::NormalEquations;
pub(crate) use matrix::{Symmetric, Vector, dot};
pub(crate) use morphology::{bounds, dilated, distance_to, eroded, grown, spread};
pub(crate) use patch::{Patch, components, largest_component};
pub(crate) use plane::{NewPlane, Pixels, Plane, PlaneRef, repeated, runs};
pub(crate) use point::GridPoint;
pub(crate) use sectors::Sectors;
#[cfg(test)]
pub(crate) use simd::middling;
pub(crate) use simd::{ROUNDER, prefetch, vectorised};

/// The value below which `share` of `values` lie, or 0 if there are none. Reorders them.
pub(crate) fn quantile(values: &mut [f32], share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by(((last as f32 * share).round() as usize).min(last), f32::total_cmp).1
}
