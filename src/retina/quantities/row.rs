//! A row of the table, and what its function is given.

use crate::geometry::GridPoint;
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, Unit};
use crate::retina::RetinaTuning;
use crate::retina::calibres::Calibres;
use crate::retina::estimate::Estimate;
use crate::retina::regions::Axes;
use crate::retina::sighting::Sighting;
use crate::retina::winding::Windings;
use crate::vessels::{Graph, Kind, Line};

/// A function adds to its estimate the doubt that its parts do not explain. Those shares were fitted to pairs of
/// photographs, as docs/accuracy.md says.
pub(super) struct Row {
    pub quantity: Quantity,
    pub measure: fn(&Examined) -> Option<Estimate>,
    /// The code and the sentence of the warning if it has no value, unless another says why.
    pub missing: Option<(&'static str, &'static str)>,
}

/// A row that differs from the quantity `$like` in its name, label, definition, code and meaning, and gives no warning.
macro_rules! row {
    ($like:expr, $name:expr, $label:expr, $definition:expr, [$code:expr, $meaning:expr], $measure:expr $(,)?) => {
        Row {
            quantity: crate::quantity::Quantity {
                name: $name,
                label: $label,
                definition: $definition,
                code: crate::quantity::Code($code, crate::quantity::OWN, $meaning),
                headline: None,
                ..$like
            },
            measure: $measure,
            missing: None,
        }
    };
}

pub(super) use row;

/// What a [`row!`] is like if it follows no paper.
pub(super) const fn own(unit: Unit, decimals: i32) -> Quantity {
    let (code, reference) = (Code("", OWN, ""), OWN_DEFINITION);
    Quantity { name: "", label: "", unit, decimals, definition: "", reference, code, headline: None }
}

/// One eye, with what several of its numbers share.
pub(in crate::retina) struct Examined<'a> {
    pub(super) sighting: &'a Sighting,
    pub(super) graph: &'a Graph,
    pub(super) tuning: &'a RetinaTuning,
    /// The indices of the segments that lie in it.
    pub(super) own: Vec<usize>,
    pub(super) calibres: &'a Calibres,
    pub(super) windings: Windings,
    pub(super) axes: Option<Axes>,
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
        let own = (0..graph.segments.len()).filter(|&index| owns(&graph.segments[index].line)).collect();
        let axes = sighting.disc.zip(sighting.fovea).and_then(|(disc, fovea)| Axes::new(disc.centre, fovea));
        Self { sighting, graph, tuning, own, calibres, windings: Windings::new(graph, owns, sighting, tuning), axes }
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = &'a Line> {
        self.own.iter().map(|&index| &self.graph.segments[index].line)
    }

    /// A doubt that is this `share` in a field far from the usual one, and nothing in the usual one.
    pub(super) fn elsewhere(&self, share: f32) -> f32 {
        share * self.sighting.offset(self.tuning)
    }

    pub(super) fn is_on_disc(&self, at: GridPoint) -> bool {
        self.sighting.disc.is_some_and(|disc| disc.radii_to(at) < 1.0)
    }
}

/// The probability that a vessel is of a kind, from that of its being a vein.
pub(super) fn chance_of(kind: Kind, vein: f32) -> f32 {
    if kind == Kind::Vein { vein } else { 1.0 - vein }
}
