//! The central retinal artery and vein equivalents of Knudtson et al. (2003).

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use crate::geometry::{Circle, quantile};
use crate::picture::Spacing;
use crate::vessels::{Graph, Kind};
use crate::warning::Warning;

/// Zone B, in disc radii from the disc's centre.
const ZONE: std::ops::RangeInclusive<f32> = 2.0..=3.0;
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

/// The equivalents of one eye.
#[derive(Default)]
pub(super) struct Calibres {
    /// In image pixels.
    pub artery: Option<f64>,
    pub vein: Option<f64>,
    /// The vessels of a kind that they come from.
    pub used: usize,
    /// The numbers of those vessels' segments.
    pub segments: Vec<usize>,
    /// The micrometres in an image pixel, and where that comes from.
    pub pixel: Option<(f64, Ruler)>,
}

impl Calibres {
    pub fn new(
        graph: &Graph,
        disc: Option<Circle>,
        spacing: Option<Spacing>,
        tuning: &RetinaTuning,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let Some(disc) = disc else {
            let detail = "The optic disc is not in view, so there are no zones, calibres or AVR";
            warnings.push(Warning::new("no-disc", detail));
            return Self::default();
        };
        let found = [Kind::Artery, Kind::Vein].map(|kind| (kind, passages(graph, disc, kind, tuning)));
        // The formula grows with the count, so a ratio needs as many of each kind.
        let counts = found.iter().map(|(_, vessels)| vessels.len()).filter(|&count| count >= FEWEST);
        let (used, mut segments) = (counts.fold(MOST, usize::min), Vec::new());
        let [artery, vein] = found.map(|(kind, vessels)| {
            let (count, plural) = (vessels.len(), if kind == Kind::Artery { "arteries" } else { "veins" });
            if count < FEWEST {
                let detail =
                    format!("Zone B has {count} {plural} of known width; a calibre, and so the AVR, needs {FEWEST}");
                warnings.push(Warning::new(&format!("few-{plural}"), detail));
                return None;
            }
            let own = vessels[..used].iter().flat_map(|vessel| &vessel.segments);
            segments.extend(own.map(|&index| graph.segments[index].number));
            Some(equivalent(vessels[..used].iter().map(|vessel| f64::from(vessel.width)).collect(), kind))
        });
        segments.sort_unstable();
        if artery.or(vein).is_none() {
            return Self::default();
        }
        if used < MOST {
            let detail = format!("The calibres come from {used} vessels of a kind, not {MOST}, and so are smaller");
            warnings.push(Warning::new("fewer-than-six", detail));
        }
        let diameter = f64::from(2.0 * disc.radius * graph.frame.pixel_size());
        Self { artery, vein, used, segments, pixel: Some(pixel(diameter, spacing, warnings)) }
    }
}

/// The micrometres in an image pixel, where the disc is `diameter` of them across.
fn pixel(diameter: f64, spacing: Option<Spacing>, warnings: &mut Vec<Warning>) -> (f64, Ruler) {
    match spacing.map(|spacing| 1000.0 * (spacing.x * spacing.y).sqrt()) {
        Some(pixel) if BELIEVABLE_DISC.contains(&(pixel * diameter)) => return (pixel, Ruler::PixelSpacing),
        Some(pixel) => {
            let across = pixel * diameter / 1000.0;
            let detail = format!(
                "The pixel spacing makes the disc {across:.2} mm across, so micrometres come from its usual diameter"
            );
            warnings.push(Warning::new("spacing-not-used", detail));
        }
        None => {}
    }
    (DISC_MICROMETRES / diameter, Ruler::DiscDiameter)
}

/// A vessel on its way through zone B.
struct Passage {
    /// The median, in image pixels.
    width: f32,
    /// The indices of its segments.
    segments: Vec<usize>,
}

/// The vessels of a kind that enter zone B, widest first. One that divides there counts once, by its widest way.
fn passages(graph: &Graph, disc: Circle, kind: Kind, tuning: &RetinaTuning) -> Vec<Passage> {
    let children = graph.children();
    let line = |index: usize| &graph.segments[index].line;
    let in_zone = |index: usize| {
        let vertices = line(index).poses.iter().zip(&line(index).widths).filter(move |_| line(index).is(kind));
        vertices.filter(|(pose, _)| ZONE.contains(&disc.radii_to(pose.at))).map(|(_, width)| *width)
    };
    let is_in_zone: Vec<bool> = (0..children.len()).map(|index| in_zone(index).next().is_some()).collect();
    let starts_in_zone = |index: usize| ZONE.contains(&disc.radii_to(line(index).poses[0].at));
    let continues = |index: usize| {
        is_in_zone[index]
            && starts_in_zone(index)
            && graph.segments[index].parent.is_some_and(|parent| is_in_zone[parent])
    };
    let widest_way = |entry: usize| {
        let (mut open, mut ways) = (vec![vec![entry]], Vec::new());
        while let Some(segments) = open.pop() {
            let before = open.len();
            let onward = children[segments[segments.len() - 1]].iter().filter(|&&child| continues(child));
            open.extend(onward.map(|&child| [&segments[..], &[child]].concat()));
            let mut widths: Vec<f32> = segments.iter().flat_map(|&index| in_zone(index)).flatten().collect();
            if open.len() == before && widths.len() as f32 >= tuning.least_measured * disc.radius {
                ways.push(Passage { width: quantile(&mut widths, 0.5), segments });
            }
        }
        ways.into_iter().max_by(|a, b| a.width.total_cmp(&b.width))
    };
    let entries = (0..children.len()).filter(|&index| is_in_zone[index] && !continues(index));
    let mut passages: Vec<Passage> = entries.filter_map(widest_way).collect();
    passages.sort_by(|a, b| b.width.total_cmp(&a.width));
    passages
}

/// Joins the widest to the narrowest as k·√(a² + b²), round after round, until one is left.
pub(crate) fn equivalent(mut widths: Vec<f64>, kind: Kind) -> f64 {
    let k = if kind == Kind::Artery { 0.88 } else { 0.95 };
    while widths.len() > 1 {
        widths.sort_by(f64::total_cmp);
        let (half, count) = (widths.len() / 2, widths.len());
        let joined = (0..half).map(|index| k * widths[index].hypot(widths[count - 1 - index]));
        widths = joined.chain(widths[half..count - half].iter().copied()).collect();
    }
    widths.first().copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_widths_give_the_worked_example() {
        let widths = vec![110.0, 60.0, 100.0, 90.0, 80.0, 70.0];
        assert!((equivalent(widths.clone(), Kind::Artery) - 151.527).abs() < 1e-3);
        assert!((equivalent(widths, Kind::Vein) - 185.300).abs() < 1e-3);
    }
}
