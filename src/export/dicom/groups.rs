//! The Measurement Groups of a report, on TID 1501: one for each line, sheet and narrowing, and for a picture.

use super::content::Relation::{Contains, Context, InferredFrom, Modifier, SelectedFrom};
use super::content::SOURCE;
use super::item::Item;
use super::origin::Origin;
use crate::Answer;
use crate::analysis::{Feature, Properties};
use crate::geometry::Aspect;
use crate::quantity::{Code, Measurements, OWN, Quantity, unit};
use crate::subject::{Figure, Note, Sheet, Side, Specialist};
use crate::vessels::quantities::{OF_NARROWINGS, Stenosis};
use crate::vessels::{Kind, Status, quantities};

pub(super) fn groups(answer: &Answer, origin: &Origin, size: [f64; 2]) -> Vec<Item> {
    let (sheets, specialist) = (answer.sheets(), answer.specialist());
    let is_of_first_release = !answer.provenance().is_stated();
    let (writer, stated) = (
        Writer { origin, specialist: &*specialist, size, aspect: answer.aspect(), is_of_first_release },
        origin.source.laterality(),
    );
    let side = |part: usize| sheets.get(part).and_then(|sheet| sheet.side()).or(stated.and_then(Side::of_letter));
    let lines = answer.features.iter().enumerate();
    let lines = lines.filter_map(|(index, it)| writer.line(index, it, side(it.properties.eye.unwrap_or(0))));
    let sheets = sheets.iter().enumerate().map(|(index, sheet)| writer.sheet(index, *sheet));
    let narrowings =
        answer.features.iter().enumerate().flat_map(|(index, it)| writer.narrowings(index, &it.properties));
    if is_of_first_release {
        return lines.chain(sheets).collect();
    }
    sheets.chain(writer.picture(answer)).chain(narrowings).chain(lines).collect()
}

struct Writer<'a> {
    origin: &'a Origin<'a>,
    specialist: &'a dyn Specialist,
    /// The picture's.
    size: [f64; 2],
    aspect: Aspect,
    /// What release 0.1.0 stored may have been sent, and must not change under its UID.
    is_of_first_release: bool,
}

impl Writer<'_> {
    /// `None` for a Feature that is not a line.
    fn line(&self, index: usize, feature: &Feature, side: Option<Side>) -> Option<Item> {
        let (vertices, it) = (feature.vertices()?, &feature.properties);
        let mut numbers = numbers(quantities::of_lines().collect(), it.measurements.as_ref()?).into_iter();
        let first = numbers.next()?.with_children([self.drawn(Code("121055", "DCM", "Path"), "POLYLINE", vertices)]);
        let shares = [
            (Code("support", OWN, "Share of the track on a vessel"), it.support),
            (Code("kind-confidence", OWN, "Probability that the kind of vessel is right"), it.kind_confidence),
        ];
        let shares = shares.into_iter().filter_map(|(name, value)| Some(Contains.number(name, value?, unit::SHARE)));
        let status = match it.status {
            Some(Status::Weak) => Code("weak", OWN, "Much of the track lies on no vessel"),
            _ => Code("ok", OWN, "The track follows a vessel"),
        };
        let name = |name: &String| Contains.text(Code("name", OWN, "Name of the tree"), name);
        let content = (it.kind.and_then(|kind| self.site(Some(kind), side)).into_iter())
            .chain([first])
            .chain(numbers)
            .chain(shares)
            .chain([Contains.code(Code("status", OWN, "Status"), status)])
            .chain(it.name.as_ref().map(name));
        Some(self.group(&self.label(index, it), &format!("line {index}"), content))
    }

    fn narrowings(&self, line: usize, properties: &Properties) -> Vec<Item> {
        let group = |(index, narrowing): (usize, &Stenosis)| {
            let mut numbers = numbers(OF_NARROWINGS[2..].iter().collect(), &narrowing.0).into_iter();
            let place = self.drawn(Code("narrowest", OWN, "Narrowest place"), "POINT", &[narrowing.place()]);
            let content = numbers.next().map(|first| first.with_children([place])).into_iter().chain(numbers);
            let name = format!("{} narrowing {index}", self.label(line, properties));
            self.group(&name, &format!("line {line} narrowing {index}"), content)
        };
        properties.narrowings.iter().flatten().enumerate().map(group).collect()
    }

    /// The numbers of a picture with no sheets.
    fn picture(&self, answer: &Answer) -> Option<Item> {
        let table = quantities::of_lines().chain(self.specialist.picture_quantities()).collect();
        let numbers = self.outlined(numbers(table, answer.measurements.as_ref()?));
        Some(self.group("picture", "picture", numbers.into_iter()))
    }

    /// Gives the first number the picture's outline. Viewers find a group by a figure, and some give up on one that has none.
    fn outlined(&self, mut numbers: Vec<Item>) -> Vec<Item> {
        let [x, y] = self.size;
        let outline = [[0.0, 0.0], [x, 0.0], [x, y], [0.0, y], [0.0, 0.0]];
        if numbers.is_empty() {
            numbers.push(Contains.number(Code("picture-width", OWN, "Width of the picture"), x, unit::PIXELS));
        }
        let region = self.drawn(Code("111030", "DCM", "Image Region"), "POLYLINE", &outline);
        numbers[0] = std::mem::take(&mut numbers[0]).with_children([region]);
        numbers
    }

    /// A circle is its centre and a point of its edge. If no such pair is in the picture, or pixels are oblong, it is its outline.
    fn circle(&self, name: Code, [x, y]: [f64; 2], radius: f64) -> Item {
        let edge = [[x + radius, y], [x - radius, y], [x, y + radius], [x, y - radius]];
        let fits = self.aspect.is_square() && self.within([x, y]) == [x, y];
        if let Some(edge) = edge.into_iter().find(|&it| fits && self.within(it) == it) {
            return self.drawn(name, "CIRCLE", &[[x, y], edge]);
        }
        let turns = (0..=64).map(|step| (f64::from(step % 64) * std::f64::consts::TAU / 64.0).sin_cos());
        self.drawn(
            name,
            "POLYLINE",
            &turns.map(|(sin, cos)| [x + radius * cos, y + radius * sin / self.aspect.ratio()]).collect::<Vec<_>>(),
        )
    }

    /// The nearest point that DICOM allows.
    fn within(&self, point: [f64; 2]) -> [f64; 2] {
        if self.is_of_first_release { point } else { [0, 1].map(|axis| point[axis].clamp(0.0, self.size[axis])) }
    }

    fn sheet(&self, index: usize, sheet: &dyn Sheet) -> Item {
        let note = |note| match note {
            Note::Text(name, text) => Contains.text(name, &text),
            Note::Distance(name, pixels, (place, figure)) => {
                let drawn = match figure {
                    Figure::Point(at) => self.drawn(place, "POINT", &[at]),
                    Figure::Circle(centre, radius) => self.circle(place, centre, radius),
                };
                Contains.number(name, pixels, unit::PIXELS).with_children([drawn])
            }
        };
        let numbers = numbers(self.specialist.quantities().unwrap_or_default().1, sheet.measurements());
        let has_figure = sheet.notes().iter().any(|note| matches!(note, Note::Distance(..)));
        let numbers = if has_figure || self.is_of_first_release { numbers } else { self.outlined(numbers) };
        let content =
            self.site(None, sheet.side()).into_iter().chain(numbers).chain(sheet.notes().into_iter().map(note));
        let name = format!("{} {index}", sheet.of());
        self.group(&name, &name, content)
    }

    /// A track's name, or else one with the numbers that the line has in the GeoJSON.
    fn label(&self, index: usize, properties: &Properties) -> String {
        match *properties {
            Properties { track: Some(_), name: Some(ref name), .. } => name.clone(),
            Properties { tree: Some(tree), segment: Some(segment), .. } => format!("tree {tree} segment {segment}"),
            Properties { tip: Some(tip), .. } => format!("tip {tip}"),
            Properties { bifurcation: Some(bifurcation), .. } => format!("bifurcation {bifurcation}"),
            _ => format!("line {index}"),
        }
    }

    /// Its UID is derived from its `role`.
    fn group(&self, label: &str, role: &str, content: impl Iterator<Item = Item>) -> Item {
        let identity = [
            Context.text(Code("112039", "DCM", "Tracking Identifier"), label),
            Context.uid(Code("112040", "DCM", "Tracking Unique Identifier"), &self.origin.stamp.uid(role)),
        ];
        let content = identity.into_iter().chain(content);
        Contains.container(Code("125007", "DCM", "Measurement Group"), content).following("1501")
    }

    fn drawn(&self, name: Code, shape: &str, points: &[[f64; 2]]) -> Item {
        let points: Vec<_> = points.iter().map(|&point| self.within(point)).collect();
        InferredFrom.shape(name, shape, &points).with_children([SelectedFrom.image(SOURCE, self.origin.frame())])
    }

    /// The Finding Site. A paired organ has a laterality.
    fn site(&self, kind: Option<Kind>, side: Option<Side>) -> Option<Item> {
        let site = Modifier.code(Code("363698007", "SCT", "Finding Site"), self.specialist.site(kind)?);
        let side = match side {
            Some(Side::Left) => Code("7771000", "SCT", "Left"),
            Some(Side::Right) => Code("24028007", "SCT", "Right"),
            None => return Some(site),
        };
        Some(site.with_children([Modifier.code(Code("272741003", "SCT", "Laterality"), side)]))
    }
}

/// In the order of their table. Of neighbours that share a code, only the last that has a value.
fn numbers(table: Vec<&Quantity>, values: &Measurements) -> Vec<Item> {
    let number = |it: &&Quantity| Some(Contains.number(it.code, values.get(it.name)?, it.unit));
    table.chunk_by(|a, b| a.code == b.code).filter_map(|alike| alike.iter().rev().find_map(number)).collect()
}
