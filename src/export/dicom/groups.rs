//! The Measurement Groups of a report, on TID 1501: one for each line, sheet and narrowing, and for a picture.

use super::content::Relation::{Contains, Context, InferredFrom, Modifier, SelectedFrom};
use super::content::SOURCE;
use super::item::Item;
use super::origin::Origin;
use crate::Answer;
use crate::analysis::{Feature, Properties};
use crate::quantity::{Code, Measurements, OWN, Quantity, unit};
use crate::subject::{Figure, Note, Sheet, Side, Specialist};
use crate::vessels::quantities::{OF_NARROWINGS, Stenosis};
use crate::vessels::{Kind, Status, quantities};

pub(super) fn groups(answer: &Answer, origin: &Origin, size: [f64; 2]) -> Vec<Item> {
    let (sheets, specialist) = (answer.sheets(), answer.specialist());
    let (writer, stated) = (Writer { origin, specialist: &*specialist, size }, origin.source.laterality());
    let side = |part: usize| sheets.get(part).and_then(|sheet| sheet.side()).or(stated.and_then(Side::of_letter));
    let lines = answer.features.iter().enumerate();
    let lines = lines.filter_map(|(index, it)| writer.line(index, it, side(it.properties.eye.unwrap_or(0))));
    let sheets = sheets.iter().enumerate().map(|(index, sheet)| writer.sheet(index, *sheet));
    let narrowings =
        answer.features.iter().enumerate().flat_map(|(index, it)| writer.narrowings(index, &it.properties));
    writer.picture(answer).into_iter().chain(narrowings).chain(lines).chain(sheets).collect()
}

struct Writer<'a> {
    origin: &'a Origin<'a>,
    specialist: &'a dyn Specialist,
    /// The picture's.
    size: [f64; 2],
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
        let name = |name: &String| Contains.text(Code("name", OWN, "Name of the tree"), &self.origin.text(name));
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

    /// The numbers of a picture with no sheets. They are drawn as its outline, since viewers find a group by a figure.
    fn picture(&self, answer: &Answer) -> Option<Item> {
        let table = quantities::of_lines().chain(self.specialist.picture_quantities()).collect();
        let (mut numbers, [x, y]) = (numbers(table, answer.measurements.as_ref()?).into_iter(), self.size);
        let outline = [[0.0, 0.0], [x, 0.0], [x, y], [0.0, y], [0.0, 0.0]];
        let first =
            numbers.next()?.with_children([self.drawn(Code("111030", "DCM", "Image Region"), "POLYLINE", &outline)]);
        Some(self.group("picture", "picture", [first].into_iter().chain(numbers)))
    }

    fn sheet(&self, index: usize, sheet: &dyn Sheet) -> Item {
        let note = |note| match note {
            Note::Text(name, text) => Contains.text(name, &text),
            Note::Distance(name, pixels, (place, figure)) => {
                let drawn = match figure {
                    Figure::Point(at) => self.drawn(place, "POINT", &[at]),
                    Figure::Circle([x, y], radius) => self.drawn(place, "CIRCLE", &[[x, y], [x + radius, y]]),
                };
                Contains.number(name, pixels, unit::PIXELS).with_children([drawn])
            }
        };
        let numbers = numbers(self.specialist.quantities().unwrap_or_default().1, sheet.measurements());
        let content =
            self.site(None, sheet.side()).into_iter().chain(numbers).chain(sheet.notes().into_iter().map(note));
        let name = format!("{} {index}", sheet.of());
        self.group(&name, &name, content)
    }

    /// A track's name, or else one with the numbers that the line has in the GeoJSON.
    fn label(&self, index: usize, properties: &Properties) -> String {
        match *properties {
            Properties { track: Some(_), name: Some(ref name), .. } => self.origin.text(name),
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
        InferredFrom.shape(name, shape, points).with_children([SelectedFrom.image(SOURCE, self.origin.frame())])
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
