//! From a graph and an eye's findings to its numbers, with a warning for each that cannot be had.

use super::Findings;
use super::calibre::{FEWEST, MOST, equivalent, passages};
use super::eye::{Disc, Eye, EyeMeasurements, Fovea, Grade, Ruler, Side};
use crate::geometry::polyline::{Pose, length};
use crate::geometry::{Circle, GridPoint};
use crate::picture::Spacing;
use crate::vessels::{Graph, Kind, Line, Tortuosity, box_dimension, rounded};
use crate::warning::Warning;

/// The diameter of an optic disc, where no pixel spacing is known.
const DISC_MICROMETRES: f64 = 1800.0;
/// A pixel spacing that makes the disc smaller or larger than this, in micrometres, is not believed.
const BELIEVABLE_DISC: std::ops::RangeInclusive<f64> = 600.0..=5400.0;
/// The shortest vessel whose tortuosity counts, and the side of the smallest box that is counted, in units.
const SHORTEST_VESSEL: f32 = 60.0;
const SMALLEST_BOX: f32 = 4.0;

/// The numbers of one eye as they are worked out.
struct Sheet<'a> {
    findings: &'a Findings,
    graph: &'a Graph,
    eye: Eye,
    warnings: Vec<Warning>,
}

impl Findings {
    /// The eye's numbers. `owns` says which lines are its own, and `stated` is the side that its file gives.
    pub fn measure(
        &self,
        graph: &Graph,
        owns: impl Fn(&Line) -> bool,
        spacing: Option<Spacing>,
        stated: Option<Side>,
    ) -> (Eye, Vec<Warning>) {
        let place = |at: GridPoint| {
            let at = graph.frame.to_image_unbounded(at);
            (rounded(at.x, 2), rounded(at.y, 2))
        };
        let disc = |disc: Circle| {
            let (x, y) = place(disc.centre);
            Disc { x, y, radius: rounded(disc.radius * graph.frame.pixel_size(), 2) }
        };
        let eye = Eye {
            side: None,
            disc: self.disc.map(disc),
            fovea: self.fovea.map(place).map(|(x, y)| Fovea { x, y }),
            quality: self.quality.clone(),
            measurements: EyeMeasurements::default(),
            micrometres_from: None,
            calibre_segments: Vec::new(),
        };
        let mut sheet = Sheet { findings: self, graph, eye, warnings: Vec::new() };
        if self.quality.grade == Grade::Poor {
            let reasons = self.quality.reasons.join(", ");
            sheet
                .warn("poor-quality", format!("The picture is poor ({reasons}), so its numbers are not to be trusted"));
        }
        sheet.side(stated);
        match self.disc {
            Some(disc) => sheet.calibres(disc, spacing),
            None => sheet.warn("no-disc", "The optic disc is not in view, so there are no zones, calibres or AVR"),
        }
        sheet.tortuosities(&owns);
        sheet.extent(graph.segments.iter().map(|segment| &segment.line).filter(|line| owns(line)).collect());
        (sheet.eye, sheet.warnings)
    }
}

impl Sheet<'_> {
    fn warn(&mut self, code: &str, detail: impl Into<String>) {
        self.warnings.push(Warning::new(code, detail));
    }

    /// With the picture upright, the disc lies to the right of the fovea in a right eye.
    fn side(&mut self, stated: Option<Side>) {
        let way = self.findings.disc.zip(self.findings.fovea).map(|(disc, fovea)| disc.centre - fovea);
        let seen =
            way.filter(|way| way.x.abs() > way.y.abs()).map(|way| if way.x > 0.0 { Side::Right } else { Side::Left });
        self.eye.side = stated.or(seen);
        if self.findings.fovea.is_none() {
            self.warn("no-fovea", "The fovea is not in view, or cannot be made out");
        }
        if stated.zip(seen).is_some_and(|(stated, seen)| stated != seen) {
            self.warn(
                "side-disagrees",
                "The file's laterality is given, but the disc and the fovea lie as in the other eye",
            );
        } else if self.eye.side.is_none() {
            self.warn(
                "no-side",
                "The side needs the disc beside the fovea in an upright picture, or DICOM's laterality",
            );
        }
    }

    fn calibres(&mut self, disc: Circle, spacing: Option<Spacing>) {
        let found = [Kind::Artery, Kind::Vein].map(|kind| (kind, passages(self.graph, disc, kind)));
        // The formula grows with the count, so a ratio needs as many of each kind.
        let counts = found.iter().map(|(_, vessels)| vessels.len()).filter(|&count| count >= FEWEST);
        let used = counts.fold(MOST, usize::min);
        let [crae, crve] = found.map(|(kind, vessels)| {
            let (count, plural) = (vessels.len(), if kind == Kind::Artery { "arteries" } else { "veins" });
            if count < FEWEST {
                let detail =
                    format!("Zone B has {count} {plural} of known width; a calibre, and so the AVR, needs {FEWEST}");
                self.warn(&format!("few-{plural}"), detail);
                return None;
            }
            let segments = vessels[..used].iter().flat_map(|vessel| &vessel.segments);
            self.eye.calibre_segments.extend(segments.map(|&index| self.graph.segments[index].number));
            Some(equivalent(vessels[..used].iter().map(|vessel| f64::from(vessel.width)).collect(), kind))
        });
        self.eye.calibre_segments.sort_unstable();
        if crae.or(crve).is_none() {
            return;
        }
        if used < MOST {
            self.warn(
                "fewer-than-six",
                format!("The calibres come from {used} vessels of a kind, not {MOST}, and so are smaller"),
            );
        }
        let pixel = self.micrometres(disc, spacing);
        self.eye.measurements = EyeMeasurements {
            avr: crae.zip(crve).map(|(crae, crve)| rounded(crae / crve, 4)),
            crae_px: crae.map(|width| rounded(width, 2)),
            crve_px: crve.map(|width| rounded(width, 2)),
            crae_um: crae.map(|width| rounded(width * pixel, 1)),
            crve_um: crve.map(|width| rounded(width * pixel, 1)),
            arteries_used: crae.map(|_| used),
            veins_used: crve.map(|_| used),
            ..EyeMeasurements::default()
        };
    }

    /// The size of an image pixel.
    fn micrometres(&mut self, disc: Circle, spacing: Option<Spacing>) -> f64 {
        let diameter = f64::from(2.0 * disc.radius * self.graph.frame.pixel_size());
        let given = spacing.map(|spacing| 1000.0 * (spacing.x * spacing.y).sqrt());
        let believed = given.filter(|pixel| BELIEVABLE_DISC.contains(&(pixel * diameter)));
        if let (Some(pixel), None) = (given, believed) {
            let across = pixel * diameter / 1000.0;
            let detail = format!(
                "The pixel spacing makes the disc {across:.2} mm across, so micrometres come from its usual diameter"
            );
            self.warn("spacing-not-used", detail);
        }
        self.eye.micrometres_from = Some(if believed.is_some() { Ruler::PixelSpacing } else { Ruler::DiscDiameter });
        believed.unwrap_or(DISC_MICROMETRES / diameter)
    }

    fn tortuosities(&mut self, owns: &impl Fn(&Line) -> bool) {
        let (graph, vessels) = (self.graph, self.graph.whole_vessels());
        let line = |index: usize| &graph.segments[index].line;
        let shortest = SHORTEST_VESSEL * self.findings.unit;
        let [arteries, veins] = [Kind::Artery, Kind::Vein].map(|kind| {
            let own = vessels.iter().filter(|vessel| line(vessel[0]).is(kind) && owns(line(vessel[0])));
            let curves =
                own.map(|vessel| vessel.iter().flat_map(|&index| &line(index).poses).copied().collect::<Vec<Pose>>());
            let mut measured: Vec<(Tortuosity, f32)> = curves
                .filter(|curve| length(curve) >= shortest)
                .filter_map(|curve| Some((Tortuosity::of(&curve)?, length(&curve))))
                .collect();
            measured.sort_by(|a, b| a.0.arc_over_chord.total_cmp(&b.0.arc_over_chord));
            let (total, middle) = (measured.iter().map(|it| it.1).sum::<f32>(), middle_half(&measured));
            let density = measured.iter().map(|it| it.0.density * it.1).sum::<f32>() / total / graph.frame.pixel_size();
            if middle.is_none() {
                self.warn(
                    &format!("no-{}-tortuosity", kind.name()),
                    format!("No {} is long enough for a tortuosity", kind.name()),
                );
            }
            middle.map(|middle| (rounded(middle, 4), rounded(1000.0 * density, 4))).unzip()
        });
        let numbers = &mut self.eye.measurements;
        (numbers.artery_tortuosity, numbers.artery_tortuosity_density) = arteries;
        (numbers.vein_tortuosity, numbers.vein_tortuosity_density) = veins;
    }

    /// How the vessels fill the field of view, the disc apart.
    fn extent(&mut self, lines: Vec<&Line>) {
        let points: Vec<GridPoint> = lines.iter().flat_map(|line| &line.poses).map(|pose| pose.at).collect();
        let dimension = box_dimension(&points, SMALLEST_BOX * self.findings.unit);
        let area = |line: &&Line| {
            let (sum, count) =
                line.widths.iter().flatten().fold((0.0, 0.0), |(sum, count), width| (sum + width, count + 1.0));
            let width = if count > 0.0 { sum / count / self.graph.frame.pixel_size() } else { self.findings.unit };
            width * line.length()
        };
        let disc = self.findings.disc.map_or(0.0, |disc| std::f32::consts::PI * disc.radius.powi(2));
        let field = (self.findings.area - disc).max(self.findings.area / 2.0).max(1.0);
        let density = (lines.iter().map(area).sum::<f32>() / field).min(1.0);
        self.eye.measurements.vessel_density = Some(rounded(density, 4));
        self.eye.measurements.fractal_dimension = dimension.map(|dimension| rounded(dimension, 4));
        if dimension.is_none() {
            self.warn("no-fractal-dimension", "The vessels cover too little for a fractal dimension");
        }
    }
}

/// The mean arc over chord of the middle half, by length, of sorted vessels.
///
/// It heeds outliers as little as the median, but does not jump from one long vessel's value to the next.
fn middle_half(sorted: &[(Tortuosity, f32)]) -> Option<f32> {
    let (total, mut passed) = (sorted.iter().map(|it| it.1).sum::<f32>(), 0.0f32);
    let shares = sorted.iter().map(|(tortuosity, length)| {
        let [from, to] = [passed, passed + length].map(|along| (along / total).clamp(0.25, 0.75));
        passed += length;
        2.0 * (to - from) * tortuosity.arc_over_chord
    });
    (total > 0.0).then(|| shares.sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_half_leaves_out_the_extremes_and_shares_between_the_rest() {
        let vessels = [(1.0, 20.0), (1.1, 35.0), (1.3, 25.0), (9.0, 20.0)];
        let vessels = vessels.map(|(arc_over_chord, length)| (Tortuosity { arc_over_chord, density: 0.0 }, length));
        assert!((middle_half(&vessels).unwrap() - 1.18).abs() < 1e-5);
        assert_eq!(middle_half(&[]), None);
    }
}
