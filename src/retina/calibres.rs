//! The calibres of one eye: its rings, how much of them is in view, and the size of a pixel.

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use super::equivalents::Equivalents;
use super::estimate::Estimate;
use super::rings::{Ring, ZONE_B, ZONE_C, radii, rings};
use super::sighting::Sighting;
use crate::picture::Spacing;
use crate::vessels::Graph;
use crate::warning::Warning;

/// The vessels of a kind in an equivalent.
const FEWEST: usize = 4;
const MOST: usize = 6;
/// The diameter of an optic disc, where no pixel spacing is known.
const DISC_MICROMETRES: f64 = 1800.0;
/// A pixel spacing that makes the disc smaller or larger than this, in micrometres, is not believed.
const BELIEVABLE_DISC: std::ops::RangeInclusive<f64> = 600.0..=5400.0;

/// Where the size of a pixel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ruler {
    PixelSpacing,
    /// The disc is taken to be 1800 µm across.
    DiscDiameter,
}

/// It is empty for an eye with no disc.
#[derive(Default)]
pub(super) struct Calibres {
    /// Those of zone B.
    pub rings: Vec<Ring>,
    pub zone_b: Equivalents,
    pub zone_c: Equivalents,
    /// The share of zone B that is in view.
    pub in_view: Option<f32>,
    /// About what share of the trunks the field of view cuts off before they can be measured well.
    pub hidden: f32,
    /// The micrometres in an image pixel, and where that comes from.
    pub pixel: Option<(Estimate, Ruler)>,
}

impl Calibres {
    pub fn new(
        graph: &Graph,
        eye: &Sighting,
        spacing: Option<Spacing>,
        tuning: &RetinaTuning,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let Some(disc) = eye.disc else {
            let detail = "The optic disc is not in view, so there are no zones, calibres or AVR";
            warnings.push(Warning::new("no-disc", detail));
            return Self::default();
        };
        let rings =
            |zone| if eye.is_too_blurred(tuning) { Vec::new() } else { rings(graph, disc, &eye.outline, zone, tuning) };
        let [inner, outer] = [ZONE_B, ZONE_C].map(rings);
        let [zone_b, zone_c] = [&inner, &outer].map(|rings| Equivalents::new(rings, FEWEST..=MOST, |_| true, tuning));
        let by_area = radii(&ZONE_B).map(|radius| radius * eye.outline.share_of_ring(disc, radius));
        let in_view = by_area.sum::<f32>() / radii(&ZONE_B).sum::<f32>();
        let hidden = 1.0 - eye.outline.share_of_trunks(disc, tuning.trunk_ring);
        if eye.is_too_blurred(tuning) {
            let detail =
                "The picture is so blurred that its vessels look much too wide, so there are no calibres or AVR";
            warnings.push(Warning::new("too-blurred", detail));
        } else {
            warn_of_counts(&zone_b, warnings);
        }
        if hidden > tuning.most_hidden && zone_b.calibres.iter().any(Option::is_some) {
            let percent = 100.0 * in_view;
            let detail = format!(
                "Only {percent:.0}% of zone B is in view, so trunks are missed and the calibres may be too small"
            );
            warnings.push(Warning::new("zone-b-cut", detail));
        }
        let diameter = Estimate::exact(2.0 * disc.radius * graph.frame.pixel_size()).loosened(eye.disc_doubt);
        let pixel = Some(pixel(diameter, spacing.map(|it| it.mean(graph.frame.aspect)), warnings));
        Self { rings: inner, zone_b, zone_c, in_view: Some(in_view), hidden, pixel }
    }

    /// A length in image pixels as micrometres.
    pub fn micrometres(&self, length: Option<Estimate>) -> Option<Estimate> {
        let (pixel, _) = self.pixel?;
        Some(length?.times(pixel.value).loosened(pixel.spread / pixel.value))
    }
}

fn warn_of_counts(zone: &Equivalents, warnings: &mut Vec<Warning>) {
    for ((plural, count), _) in
        ["arteries", "veins"].into_iter().zip(zone.found).zip(zone.calibres).filter(|it| it.1.is_none())
    {
        let detail =
            format!("Zone B has {count} {plural} of known width; a calibre, and so the AVR, needs {FEWEST} of each");
        warnings.push(Warning::new(&format!("few-{plural}"), detail));
    }
    if zone.used < MOST {
        let detail = format!("The calibres come from {} vessels of a kind, not {MOST}, and so are smaller", zone.used);
        warnings.push(Warning::new("fewer-than-six", detail));
    }
}

/// The micrometres in an image pixel, where the disc is `diameter` of them across.
fn pixel(diameter: Estimate, millimetres: Option<f64>, warnings: &mut Vec<Warning>) -> (Estimate, Ruler) {
    match millimetres.map(|pixel| 1000.0 * pixel) {
        Some(pixel) if BELIEVABLE_DISC.contains(&(pixel * diameter.value)) => {
            return (Estimate::exact(pixel), Ruler::PixelSpacing);
        }
        Some(pixel) => {
            let across = pixel * diameter.value / 1000.0;
            let detail = format!(
                "The pixel spacing makes the disc {across:.2} mm across, so micrometres come from its usual diameter"
            );
            warnings.push(Warning::new("spacing-not-used", detail));
        }
        None => {}
    }
    (Estimate::exact(DISC_MICROMETRES / diameter.value).loosened(diameter.spread / diameter.value), Ruler::DiscDiameter)
}
