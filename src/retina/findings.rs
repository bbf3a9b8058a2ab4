//! The eyes of a picture: how they are measured, stored and corrected.

use serde::{Deserialize, Serialize};

use super::RetinaTuning;
use super::calibres::Calibres;
use super::eye::{Disc, Eye, Fovea};
use super::quality::{Grade, Quality};
use super::quantities::{self, Examined};
use super::sighting::{Sighting, nearest};
use crate::geometry::{Circle, GridPoint};
use crate::picture::Spacing;
use crate::quantity::rounded;
use crate::subject::{Findings, Sheet, Side};
use crate::vessels::{Graph, Line};
use crate::warning::Warning;
#[cfg(feature = "server")]
use crate::{
    Error,
    geometry::{Frame, ImagePoint},
    options::{Edit, GivenSide, check_inside},
    tracking::Inspector,
};

/// Stored tracings hold it as it is serialised here.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Eyes {
    /// In reading order. There is at least one.
    pub eyes: Vec<Sighting>,
    /// The side that the picture's file states.
    pub side: Option<Side>,
    #[serde(skip)]
    pub tuning: RetinaTuning,
}

impl Findings for Eyes {
    fn measure(&self, graph: &Graph, spacing: Option<Spacing>) -> (Vec<Box<dyn Sheet>>, Vec<Warning>) {
        let mut warnings = Vec::new();
        let sheet = |index: usize| {
            let (eye, own) = self.measure_eye(index, graph, spacing);
            let about = (self.eyes.len() > 1).then_some(index);
            warnings.extend(own.into_iter().map(|warning| Warning { eye: about, ..warning }));
            Box::new(eye) as Box<dyn Sheet>
        };
        ((0..self.eyes.len()).map(sheet).collect(), warnings)
    }

    fn part_at(&self, at: GridPoint) -> Option<usize> {
        (self.eyes.len() > 1).then(|| self.eye_at(at))
    }

    fn hubs(&self) -> Vec<GridPoint> {
        self.eyes.iter().filter_map(|eye| Some(eye.disc?.centre)).collect()
    }

    #[cfg(feature = "server")]
    fn stored(&self) -> serde_json::Value {
        serde_json::json!(self)
    }

    #[cfg(feature = "server")]
    fn clear(&mut self) {
        self.eyes.iter_mut().for_each(|eye| eye.disc = None);
    }

    #[cfg(feature = "server")]
    fn review(&mut self, inspector: &Inspector, graph: &Graph) {
        for index in 0..self.eyes.len() {
            let field = super::field::field_of(&inspector.map.working, |at| self.eye_at(at) == index);
            let (eye, tuning) = (&mut self.eyes[index], &self.tuning);
            (eye.quality, eye.sharpness) = super::quality::assess(&field, inspector, graph, eye.disc, eye.unit, tuning);
            eye.outline = super::field::Outline::of(&field, eye.centre);
            eye.disc_doubt = eye.disc_doubt.max(tuning.least_disc_doubt);
            eye.fovea_doubt = eye.fovea_doubt.max(tuning.least_fovea_doubt);
        }
    }

    /// What a grader places is as sure as a landmark can be.
    #[cfg(feature = "server")]
    fn edit(&mut self, edit: &Edit, frame: Frame) -> Result<bool, Error> {
        let (size, tuning) = (frame.image.map(|side| side as f64), self.tuning);
        let place = |x, y, what: &str| {
            check_inside(ImagePoint { x, y }, size, || what.into()).map(|()| frame.to_grid(ImagePoint { x, y }))
        };
        match *edit {
            Edit::SetDisc { x, y, radius } => {
                let (centre, most) = (place(x, y, "the disc's centre")?, size[0].max(size[1]) / 2.0);
                if !(1.0..=most).contains(&radius) {
                    return Err(Error::Invalid(format!("radius is {radius:?}; it must be from 1 to {most} pixels")));
                }
                let (eye, disc) = (self.eye_at(centre), Circle { centre, radius: radius as f32 / frame.pixel_size() });
                (self.eyes[eye].disc, self.eyes[eye].disc_doubt) = (Some(disc), tuning.least_disc_doubt);
            }
            Edit::SetFovea { x, y } => {
                let at = place(x, y, "the fovea")?;
                let eye = self.eye_at(at);
                (self.eyes[eye].fovea, self.eyes[eye].fovea_doubt) = (Some(at), tuning.least_fovea_doubt);
            }
            Edit::SetSide { side, eye } => {
                let last = self.eyes.len() - 1;
                let eye = eye.or((last == 0).then_some(0)).and_then(|eye| self.eyes.get_mut(eye));
                let eye =
                    eye.ok_or_else(|| Error::Invalid(format!("eye must be an index into eyes, from 0 to {last}")))?;
                eye.side = Some(if side == GivenSide::Left { Side::Left } else { Side::Right });
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

impl Eyes {
    fn eye_at(&self, at: GridPoint) -> usize {
        nearest(self.eyes.iter().map(|eye| eye.centre), at)
    }

    fn measure_eye(&self, index: usize, graph: &Graph, spacing: Option<Spacing>) -> (Eye, Vec<Warning>) {
        let (sighting, mut warnings) = (&self.eyes[index], Vec::new());
        let (tuning, owns) = (&self.tuning, |line: &Line| self.eye_at(line.poses[0].at) == index);
        let side = side(sighting, self.side.filter(|_| self.eyes.len() == 1), &mut warnings);
        warnings.extend(doubts(sighting, tuning));
        let calibres = Calibres::new(graph, sighting, spacing, tuning, &mut warnings);
        let slack = [1.0, tuning.usable_slack, tuning.poor_slack][sighting.quality.grade as usize];
        let numbers = quantities::measure(&Examined::new(sighting, graph, owns, &calibres, tuning), slack.into());
        warnings.extend(numbers.warnings);

        let length: f32 = graph.segments.iter().map(|it| &it.line).filter(|line| owns(line)).map(Line::length).sum();
        let quality = Quality::clone(&sighting.quality)
            .with("disc-not-in-view", sighting.disc.is_some().into(), [0.5, 0.0])
            .with(
                "few-vessels",
                length * sighting.unit / sighting.area.max(1.0),
                [tuning.usable_length, tuning.poor_length],
            )
            .with("zone-b-cut", 1.0 - calibres.hidden, [1.0 - tuning.most_hidden, 0.0])
            .with(
                "loose-numbers",
                -numbers.looseness.unwrap_or(0.0),
                [-tuning.usable_looseness, -tuning.poor_looseness],
            );
        if quality.grade == Grade::Poor {
            let detail =
                format!("The picture is poor ({}), so its numbers are not to be trusted", quality.reasons.join(", "));
            warnings.insert(0, Warning::new("poor-quality", detail));
        }

        let place = |at: GridPoint| {
            let at = graph.frame.to_image_unbounded(at);
            (rounded(at.x, 2), rounded(at.y, 2))
        };
        let disc = |disc: Circle| {
            let (x, y) = place(disc.centre);
            Disc { x, y, radius: rounded(disc.radius * graph.frame.pixel_size(), 2) }
        };
        let eye = Eye {
            side,
            disc: sighting.disc.map(disc),
            fovea: sighting.fovea.map(place).map(|(x, y)| Fovea { x, y }),
            quality,
            measurements: numbers.measurements,
            intervals: numbers.intervals,
            zone_b_in_view: calibres.in_view.map(|share| rounded(share, 3)),
            micrometres_from: calibres.pixel.map(|(_, ruler)| ruler),
            calibre_segments: calibres.zone_b.segments,
        };
        (eye, warnings)
    }
}

/// With the picture upright, the disc lies to the right of the fovea in a right eye.
fn side(sighting: &Sighting, stated: Option<Side>, warnings: &mut Vec<Warning>) -> Option<Side> {
    let way = sighting.disc.zip(sighting.fovea).map(|(disc, fovea)| disc.centre - fovea);
    let seen =
        way.filter(|way| way.x.abs() > way.y.abs()).map(|way| if way.x > 0.0 { Side::Right } else { Side::Left });
    if sighting.fovea.is_none() {
        warnings.push(Warning::new("no-fovea", "The fovea is not in view, or cannot be made out"));
    }
    if sighting.side.is_some() {
        return sighting.side;
    }
    if stated.zip(seen).is_some_and(|(stated, seen)| stated != seen) {
        let detail = "The file's laterality is given, but the disc and the fovea lie as in the other eye";
        warnings.push(Warning::new("side-disagrees", detail));
    } else if stated.or(seen).is_none() {
        let detail = "The side needs the disc beside the fovea in an upright picture, or DICOM's laterality";
        warnings.push(Warning::new("no-side", detail));
    }
    stated.or(seen)
}

fn doubts(sighting: &Sighting, tuning: &RetinaTuning) -> impl Iterator<Item = Warning> {
    let doubts = [
        (
            sighting.disc.and(Some(sighting.disc_doubt)) > Some(tuning.doubtful_disc),
            "disc",
            "the zones and micrometres",
        ),
        (
            sighting.fovea.and(Some(sighting.fovea_doubt)) > Some(tuning.doubtful_fovea),
            "fovea",
            "the side and the regions",
        ),
    ];
    doubts.into_iter().filter(|doubt| doubt.0).map(|(_, what, resting)| {
        let detail =
            format!("The {what} is hard to make out, and {resting} rest on it; check it, and correct it if need be");
        Warning::new(&format!("doubtful-{what}"), detail)
    })
}
