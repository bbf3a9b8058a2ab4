//! Anisotropic fast marching (Mirebeau, 2019) and the descent that turns its distances into paths.
//!
//! Nothing here knows about images: a [`Scheme`] holds the metric, and a [`Terrain`] gives the cost.

mod backtrack;
mod cell;
mod dependants;
mod field;
mod flow;
mod focus;
mod front;
mod guide;
mod march;
mod prospects;
mod queue;
mod race;
#[cfg(test)]
mod reference;
mod scheme;
mod scouts;
mod selling;
mod stencil;
mod terrain;

pub(crate) use backtrack::descend;
pub(crate) use focus::Leash;
pub(crate) use front::{Front, Site};
pub(crate) use race::{Goal, race};
pub(crate) use scheme::Scheme;
pub(crate) use terrain::{Costs, Terrain};
