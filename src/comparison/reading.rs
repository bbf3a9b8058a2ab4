//! From an answer and its picture to the whole vessels that are compared.

use std::collections::HashMap;

use super::sight::{Lens, Sight, Vessel};
use crate::Answer;
use crate::analysis::{Feature, Geometry, Properties, Role};
use crate::geometry::GridPoint;
use crate::subject::{Figure, Ink, Mark};
use crate::vessels::Kind;

/// The vertices at a segment's end that give its direction there.
const END: usize = 10;

type Vertices = Vec<(GridPoint, Option<f32>, usize)>;

/// Clicked tracks count in no number of an eye, and so not here.
pub(super) fn sight<'a>(answer: &Answer, lens: Lens<'a>) -> Sight<'a> {
    let lines: Vec<_> = answer.features.iter().filter_map(|it| Some((&it.properties, vertices(it, lens)?))).collect();
    let next = continuations(&lines);
    let mut is_first = vec![true; lines.len()];
    next.iter().flatten().for_each(|&index| is_first[index] = false);
    let vessel = |first: usize| {
        let chain = std::iter::successors(Some(first), |&index| next[index]);
        let vertices: Vertices = chain.flat_map(|index| lines[index].1.iter().copied()).collect();
        Vessel::new(&vertices, lines[first].0.kind.unwrap_or(Kind::Unknown))
    };
    let junction = |it: &Feature| match (&it.geometry, it.properties.role) {
        (Geometry::Point { coordinates }, Some(Role::Bifurcation | Role::Crossing)) => {
            Some(lens.to_units(*coordinates))
        }
        _ => None,
    };
    let marks = answer.sheets().first().map(|sheet| sheet.marks()).unwrap_or_default();
    let landmark = |is_round: bool| {
        marks.iter().find_map(|mark| match *mark {
            Mark(Figure::Circle(at, _), Ink::Landmark) if is_round => Some(lens.to_units(at)),
            Mark(Figure::Point(at), Ink::Landmark) if !is_round => Some(lens.to_units(at)),
            _ => None,
        })
    };
    Sight {
        vessels: (0..lines.len()).filter(|&index| is_first[index]).filter_map(vessel).collect(),
        junctions: answer.features.iter().filter_map(junction).collect(),
        disc: landmark(true),
        fovea: landmark(false),
        lens,
    }
}

fn vertices(feature: &Feature, lens: Lens) -> Option<Vertices> {
    let (it, size) = (&feature.properties, [lens.picture.width, lens.picture.height].map(|side| side as f64));
    let (points, segment) = feature.vertices().zip(it.segment).filter(|_| it.track.is_none())?;
    let is_inside = |point: &[f64; 2]| (0..2).all(|axis| (0.0..=size[axis]).contains(&point[axis]));
    let widths = it
        .width
        .iter()
        .flatten()
        .map(|width| width.map(|it| it as f32 / lens.unit).filter(|it| (0.0..50.0).contains(it)));
    let vertices = points.iter().zip(widths).map(|(&at, width)| (lens.to_units(at), width, segment));
    Some(vertices.collect::<Vertices>()).filter(|it| it.len() > 1 && points.iter().all(is_inside))
}

/// For each line, the branch of its kind that is widest and straightest.
fn continuations(lines: &[(&Properties, Vertices)]) -> Vec<Option<usize>> {
    let by_number: HashMap<_, _> = lines.iter().enumerate().map(|(index, it)| (it.1[0].2, index)).collect();
    let mut best: Vec<Option<(f32, usize)>> = vec![None; lines.len()];
    for (index, (properties, own)) in lines.iter().enumerate() {
        let parent = properties.parent.and_then(|number| by_number.get(&number));
        let Some(&parent) = parent.filter(|&&it| lines[it].0.kind == properties.kind) else { continue };
        let above = &lines[parent].1;
        let arriving = (above[above.len() - 1].0 - above[above.len().saturating_sub(END)].0).unit();
        let turn = arriving.dot((own[END.min(own.len() - 1)].0 - own[0].0).unit()).clamp(-1.0, 1.0).acos();
        let widths = own.iter().filter_map(|it| it.1);
        let merit = ((widths.clone().sum::<f32>() + 2.0) / (widths.count() + 1) as f32).ln() - 0.3 * turn;
        if best[parent].is_none_or(|it| merit > it.0) {
            best[parent] = Some((merit, index));
        }
    }
    best.into_iter().map(|it| it.map(|it| it.1)).collect()
}
