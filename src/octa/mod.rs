//! What an OCT angiogram has beside its lines: the avascular zone at the fovea.

mod tuning;
mod zone;

use serde::{Deserialize, Serialize};
pub(crate) use tuning::OctaTuning;

use crate::Error;
use crate::geometry::GridPoint;
use crate::picture::Spacing;
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};
use crate::subject::{Findings, Ground, Plain, Sheet, Sitting, Specialist};
use crate::tracking::Inspector;
use crate::vessels::Graph;
use crate::warning::Warning;

const IN_PIXELS: Quantity = Quantity {
    name: "avascular_area_px",
    label: "Avascular zone",
    unit: unit::SQUARE_PIXELS,
    decimals: 0,
    definition: "In an OCT angiogram, the area within the innermost capillaries round the fovea.",
    reference: OWN_DEFINITION,
    code: Code("avascular-area", OWN, "Area of the foveal avascular zone"),
    headline: Some(0),
};
const IN_MILLIMETRES: Quantity =
    Quantity { name: "avascular_area_mm", unit: unit::SQUARE_MILLIMETRES, decimals: 4, headline: Some(2), ..IN_PIXELS };

pub(crate) struct Octa(pub OctaTuning);

impl Specialist for Octa {
    fn trace(&self, sitting: &Sitting) -> Result<(Graph, Box<dyn Findings>), Error> {
        Ok((Plain::graph(sitting)?, Box::new(Scan::of(&sitting.tracker.inspector, self.0))))
    }

    #[cfg(feature = "server")]
    fn restore(&self, stored: serde_json::Value) -> Option<Box<dyn Findings>> {
        Some(Box::new(Scan { tuning: self.0, ..serde_json::from_value(stored).ok()? }))
    }

    fn picture_quantities(&self) -> Vec<&'static Quantity> {
        [Plain.picture_quantities(), vec![&IN_PIXELS, &IN_MILLIMETRES]].concat()
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct Scan {
    #[serde(flatten)]
    ground: Ground,
    /// The outline of the avascular zone.
    zone: Option<Vec<GridPoint>>,
    #[serde(skip)]
    #[cfg_attr(not(feature = "server"), expect(dead_code, reason = "only edits read it"))]
    tuning: OctaTuning,
}

impl Scan {
    fn of(inspector: &Inspector, tuning: OctaTuning) -> Self {
        Self { ground: Ground::of(inspector), zone: zone::outline(&inspector.map.working, &tuning), tuning }
    }
}

impl Findings for Scan {
    fn measure(&self, _: &Graph, _: Option<Spacing>) -> (Vec<Box<dyn Sheet>>, Vec<Warning>) {
        let missing = || Warning::new("no-avascular-zone", "No closed avascular zone can be made out in this scan");
        (Vec::new(), self.zone.is_none().then(missing).into_iter().collect())
    }

    fn of_picture(&self, graph: &Graph, spacing: Option<Spacing>) -> Vec<(&'static Quantity, Option<f64>)> {
        let area = self.zone.as_deref().map(|ring| f64::from(zone::area(ring) * graph.frame.pixel_size().powi(2)));
        let own = vec![
            (&IN_PIXELS, area),
            (&IN_MILLIMETRES, area.zip(spacing).map(|(area, it)| area * it.mean(graph.frame.aspect).powi(2))),
        ];
        [self.ground.of_picture(graph, spacing), own].concat()
    }

    fn areas(&self) -> Vec<(&'static str, &[GridPoint])> {
        self.zone.iter().map(|ring| ("avascular-zone", &ring[..])).collect()
    }

    #[cfg(feature = "server")]
    fn stored(&self) -> serde_json::Value {
        serde_json::json!(self)
    }

    #[cfg(feature = "server")]
    fn review(&mut self, inspector: &Inspector, _: &Graph) {
        *self = Self::of(inspector, self.tuning);
    }
}
