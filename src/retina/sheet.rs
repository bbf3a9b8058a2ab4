//! An eye as tables, overlays and reports show it.

use serde_json::{Value, json};

use super::eye::Eye;
use crate::quantity::{Code, Measurements, OWN, Quantity, rounded, unit};
use crate::subject::{Figure, Ink, Key, Mark, Note, Sheet, Side};

/// The columns of a table, each with its place in an eye's JSON.
const COLUMNS: [(&str, &str); 11] = [
    ("side", "/side"),
    ("quality", "/quality/grade"),
    ("quality_reasons", "/quality/reasons"),
    ("disc_x", "/disc/x"),
    ("disc_y", "/disc/y"),
    ("disc_radius", "/disc/radius"),
    ("fovea_x", "/fovea/x"),
    ("fovea_y", "/fovea/y"),
    ("micrometres_from", "/micrometres_from"),
    ("calibre_segments", "/calibre_segments"),
    ("zone_b_in_view", "/zone_b_in_view"),
];

/// What the columns of an interval end in.
const ENDS: [&str; 2] = ["low", "high"];
pub(super) const EYE: &str = "eye";

pub(super) fn columns() -> Vec<String> {
    let of_quantity = |it: &Quantity| {
        let ends = ENDS.iter().filter(|_| it.unit != unit::COUNT).map(|end| format!("{}_{end}", it.name));
        [it.name.to_owned()].into_iter().chain(ends).collect::<Vec<_>>()
    };
    let own = [EYE].into_iter().chain(COLUMNS.map(|column| column.0)).map(String::from);
    own.chain(super::quantities::all().flat_map(of_quantity)).collect()
}

impl Sheet for Eye {
    fn of(&self) -> &'static str {
        EYE
    }

    fn measurements(&self) -> &Measurements {
        &self.measurements
    }

    fn side(&self) -> Option<Side> {
        self.side
    }

    fn cells(&self) -> Vec<(String, Value)> {
        let eye = json!(self);
        let own = COLUMNS.iter().filter_map(|&(column, place)| Some((column.into(), eye.pointer(place)?.clone())));
        let ends = self
            .intervals
            .iter()
            .flat_map(|(name, ends)| [0, 1].map(|at| (format!("{name}_{}", ENDS[at]), json!(ends[at]))));
        own.chain(ends).collect()
    }

    /// The disc's edge, the outer edges of zones A, B and C, and the fovea.
    fn marks(&self) -> Vec<Mark> {
        let rings = [(1.0, Ink::Landmark), (2.0, Ink::Zone), (3.0, Ink::Zone), (5.0, Ink::OuterZone)];
        let ring = |(radii, ink)| self.disc.map(|it| Mark(Figure::Circle([it.x, it.y], radii * it.radius), ink));
        let fovea = self.fovea.map(|it| Mark(Figure::Point([it.x, it.y]), Ink::Landmark));
        rings.into_iter().filter_map(ring).chain(fovea).collect()
    }

    fn bold_segments(&self) -> &[usize] {
        &self.calibre_segments
    }

    fn keys(&self) -> Vec<Key> {
        self.disc.map(|_| vec![Key("CALIBRE", Ink::Bold), Key("ZONES", Ink::Zone)]).unwrap_or_default()
    }

    fn caveat(&self) -> Option<&'static str> {
        let is_assumed = json!(self.micrometres_from) == "disc-diameter";
        is_assumed.then_some("Micrometres assume a disc 1800 µm across, so compare them only as ratios.")
    }

    fn notes(&self) -> Vec<Note> {
        let disc = self.disc.map(|disc| {
            let circle = (Code("81016008", "SCT", "Optic nerve head"), Figure::Circle([disc.x, disc.y], disc.radius));
            Note::Distance(Code("disc-radius", OWN, "Radius of the optic disc"), disc.radius, circle)
        });
        let fovea = self.disc.zip(self.fovea).map(|(disc, fovea)| {
            let point = (Code("67046006", "SCT", "Fovea centralis"), Figure::Point([fovea.x, fovea.y]));
            let distance = rounded((disc.x - fovea.x).hypot(disc.y - fovea.y), 2);
            Note::Distance(Code("disc-to-fovea", OWN, "Distance from the disc to the fovea"), distance, point)
        });
        let word = |value: Value| value.as_str().unwrap_or_default().to_owned();
        let quality: Vec<_> =
            [word(json!(self.quality.grade))].into_iter().chain(self.quality.reasons.clone()).collect();
        let quality = Note::Text(Code("quality", OWN, "Quality of the picture"), quality.join(", "));
        let ruler =
            self.micrometres_from.map(|it| Note::Text(Code("um-from", OWN, "Source of micrometres"), word(json!(it))));
        [disc, fovea, Some(quality), ruler].into_iter().flatten().collect()
    }
}
