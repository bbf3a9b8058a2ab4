//! Lines with no anatomy, and the numbers of a picture of them.

use serde::{Deserialize, Serialize};

use super::{Findings, Sitting, Specialist};
use crate::Error;
use crate::picture::Spacing;
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};
use crate::tracking::{Inspector, auto};
use crate::vessels::{Forest, Graph, Segment};

const DENSITY: Quantity = Quantity {
    name: "vessel_density",
    label: "Density",
    unit: unit::SHARE,
    decimals: 4,
    definition: "The share of the field of view that the lines cover, each with its length and its mean width.",
    reference: OWN_DEFINITION,
    code: Code("vessel-density", OWN, "Vessel density"),
    headline: Some(1),
};

const BRANCH_POINTS: Quantity = Quantity {
    name: "branch_points",
    label: "Branch points",
    unit: unit::COUNT,
    decimals: 0,
    definition: "The bifurcations of all trees.",
    code: Code("branch-points", OWN, "Number of branch points"),
    headline: Some(0),
    ..DENSITY
};

/// The specialist of every subject that has none of its own.
pub(crate) struct Plain;

impl Plain {
    pub fn graph(&Sitting { tracker, is_bare, .. }: &Sitting) -> Result<Graph, Error> {
        let map = tracker.inspector.map;
        let forest = if is_bare {
            Forest::default()
        } else {
            auto::forest(tracker, &map.evidence.all_crests(map.threshold), &[])?
        };
        auto::graph(&forest, &tracker.inspector, tracker.router.control)
    }
}

impl Specialist for Plain {
    fn trace(&self, sitting: &Sitting) -> Result<(Graph, Box<dyn Findings>), Error> {
        Ok((Self::graph(sitting)?, Box::new(Ground::of(&sitting.tracker.inspector))))
    }

    #[cfg(feature = "server")]
    fn restore(&self, stored: serde_json::Value) -> Option<Box<dyn Findings>> {
        Some(Box::new(serde_json::from_value::<Ground>(stored).ok()?))
    }

    fn picture_quantities(&self) -> Vec<&'static Quantity> {
        vec![&DENSITY, &BRANCH_POINTS]
    }
}

/// What such lines lie on.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Ground {
    /// That of the field of view, in working pixels. Method 1 did not note it.
    area: Option<usize>,
}

impl Ground {
    pub fn of(inspector: &Inspector) -> Self {
        Self { area: Some(inspector.map.working.inside.iter().filter(|&&inside| inside).count()) }
    }
}

impl Findings for Ground {
    fn of_picture(&self, graph: &Graph, _: Option<Spacing>) -> Vec<(&'static Quantity, Option<f64>)> {
        // A line of no known width counts as a working pixel wide.
        let covered = |Segment { line, .. }: &Segment| {
            let (sum, count) =
                line.widths.iter().flatten().fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
            f64::from(line.length() * if count > 0.0 { sum / count / graph.frame.pixel_size() } else { 1.0 })
        };
        let density = |area: usize| (graph.segments.iter().map(covered).sum::<f64>() / area.max(1) as f64).min(1.0);
        let forks = graph.branching_angles().iter().flatten().count();
        vec![(&DENSITY, self.area.map(density)), (&BRANCH_POINTS, Some(forks as f64))]
    }

    #[cfg(feature = "server")]
    fn stored(&self) -> serde_json::Value {
        serde_json::json!(self)
    }

    #[cfg(feature = "server")]
    fn review(&mut self, inspector: &Inspector, _: &Graph) {
        *self = Self::of(inspector);
    }
}
