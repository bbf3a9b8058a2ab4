//! A row of the table, and what its function is given.

use crate::quantity::Quantity;
use crate::retina::RetinaTuning;
use crate::retina::calibres::Calibres;
use crate::retina::sighting::Sighting;
use crate::vessels::{Graph, Kind, Line, Tortuosity};

pub(super) struct Row {
    pub quantity: Quantity,
    pub measure: fn(&Examined) -> Option<f64>,
    /// The code and the sentence of the warning if it has no value, unless another says why.
    pub missing: Option<(&'static str, &'static str)>,
}

/// One eye, with what several of its numbers share.
pub(in crate::retina) struct Examined<'a> {
    pub sighting: &'a Sighting,
    pub graph: &'a Graph,
    pub tuning: &'a RetinaTuning,
    /// The lines that lie in it.
    pub(super) lines: Vec<&'a Line>,
    pub(super) calibres: &'a Calibres,
    /// The whole vessels that are long enough, each with its length, from the straightest on.
    pub(super) windings: Vec<(Kind, Tortuosity, f32)>,
}

impl<'a> Examined<'a> {
    /// `owns` says which lines are its own.
    pub fn new(
        sighting: &'a Sighting,
        graph: &'a Graph,
        owns: impl Fn(&Line) -> bool,
        calibres: &'a Calibres,
        tuning: &'a RetinaTuning,
    ) -> Self {
        let lines = graph.segments.iter().map(|segment| &segment.line).filter(|line| owns(line)).collect();
        let windings = graph.windings(owns, tuning.shortest_vessel * sighting.unit);
        Self { sighting, graph, tuning, lines, calibres, windings }
    }
}
