//! How much of the field of view is vessel.

use super::row::{Examined, Row};
use crate::quantity::{Code, OWN, OWN_DEFINITION, Quantity, unit};
use crate::vessels::Line;

pub(super) const OF_VESSELS: Row = Row {
    quantity: Quantity {
        name: "vessel_density",
        label: "Density",
        unit: unit::SHARE,
        decimals: 4,
        definition: "The share of the field of view, less the disc, that vessels cover.",
        reference: OWN_DEFINITION,
        code: Code("vessel-density", OWN, "Vessel density"),
        headline: Some(1),
    },
    measure: |eye| Some(density(eye).into()),
    missing: None,
};

fn density(Examined { sighting, graph, lines, .. }: &Examined) -> f32 {
    let area = |line: &&Line| {
        let (sum, count) =
            line.widths.iter().flatten().fold((0.0, 0.0), |(sum, count), width| (sum + width, count + 1.0));
        let width = if count > 0.0 { sum / count / graph.frame.pixel_size() } else { sighting.unit };
        width * line.length()
    };
    let disc = sighting.disc.map_or(0.0, |disc| std::f32::consts::PI * disc.radius.powi(2));
    let field = (sighting.area - disc).max(sighting.area / 2.0).max(1.0);
    (lines.iter().map(area).sum::<f32>() / field).min(1.0)
}
