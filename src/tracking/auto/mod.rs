//! Every vessel, with no points given.
//!
//! A front leaves the hubs, where trees have their roots, along every vessel. The farthest point that it reached
//! is tracked back, then the farthest that is left, each until it meets what is already drawn. Which branch belongs to
//! which tree is therefore settled by the same geodesics as a click.

mod claims;
mod detached;
mod growth;
mod trimming;
mod uncross;

use rayon::prelude::*;

use super::{Inspector, Tracker};
use crate::cost::Crest;
use crate::geometry::Circle;
use crate::vessels::{Forest, Graph, Segment, Stretch, crossings};
use crate::{Control, Error};

/// The trees through `crests`, from the edge of the `hubs` as far as they reach one.
pub(crate) fn forest(tracker: &Tracker, crests: &[Crest], hubs: &[Circle]) -> Result<Forest, Error> {
    let (mut forest, claims) = growth::grow(tracker, crests, hubs)?;
    if tracker.router.heeded_kinds().is_none() {
        uncross::uncross(&mut forest, &claims, tracker.router.tuning);
    }
    Ok(forest)
}

/// A forest as segments, each held against the picture.
pub(crate) fn graph(forest: &Forest, inspector: &Inspector, control: &Control) -> Result<Graph, Error> {
    let segment = |(number, Stretch { vertices, tree, parent })| {
        let poses = vertices.iter().map(|&id| forest.vertices[id].pose).collect();
        control.check().map(|()| Segment::new(inspector.line(poses), number, tree, parent))
    };
    Ok(Graph {
        frame: inspector.gauge.frame,
        segments: forest.stretches().into_par_iter().enumerate().map(segment).collect::<Result<_, _>>()?,
        crossings: crossings(forest, &forest.nearby()).into_iter().map(|crossing| crossing.at).collect(),
    })
}
