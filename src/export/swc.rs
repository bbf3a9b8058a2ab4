//! SWC: a line for each vertex, with its radius and its parent.

use std::collections::HashMap;

use crate::Answer;
use crate::vessels::Kind;

/// The radius written where a whole track has no measured width.
const UNKNOWN_RADIUS: f64 = 0.5;

/// Segments continue from their parent, and tracks from the same seed, or to and from the same bifurcation, share that
/// vertex. Every parent comes before its children.
pub(super) fn swc(answer: &Answer) -> String {
    let (mut header, mut text) = (String::from("# vesseltrack centrelines, in image pixels\n"), String::new());
    header += &format!("# made by {}\n", answer.provenance().sentence());
    header.extend(answer.corrected.map(|corrected| format!("# corrected: {corrected}\n")));
    for tree in answer.trees.iter().flatten() {
        header.extend(tree.name.as_ref().map(|name| format!("# tree {} is named {name:?}\n", tree.tree)));
    }
    let mut features: Vec<_> =
        answer.features.iter().filter_map(|feature| Some((feature.vertices()?, &feature.properties))).collect();
    features.sort_by_key(|(_, it)| std::cmp::Reverse(it.step));
    let (mut joints, mut count) = (HashMap::new(), 0i64);
    for (vertices, it) in features {
        let keyed = |kind: &'static str, index: Option<usize>| index.map(|index| (kind, index));
        let start = keyed("segment", it.parent)
            .or(keyed("bifurcation", it.from_bifurcation))
            .or(keyed("seed", it.seed.or(it.tree)));
        let mut parent = start.and_then(|start| joints.get(&start).copied());
        // Types up to 7 have meanings in neurons.
        let code = match it.kind {
            Some(Kind::Artery) => 8,
            Some(Kind::Vein) => 9,
            _ => 0,
        };
        let first = count + 1;
        let widths = it.width.as_deref().unwrap_or_default();
        let mut radius = widths.iter().flatten().next().map_or(UNKNOWN_RADIUS, |width| width / 2.0);
        for (index, [x, y]) in vertices.iter().enumerate().skip(usize::from(parent.is_some())) {
            radius = widths.get(index).copied().flatten().map_or(radius, |width| width / 2.0);
            count += 1;
            text += &format!("{count} {code} {x} {y} 0 {radius} {}\n", parent.replace(count).unwrap_or(-1));
            joints.extend(start.filter(|_| index == 0).map(|start| (start, count)));
        }
        if let Some((kind, confidence)) = it.kind.zip(it.kind_confidence) {
            header +=
                &format!("# ids {first} to {count}: type {code}, kind {}, kind_confidence {confidence}\n", kind.name());
        }
        let numbers = it.measurements.iter().flat_map(|it| it.iter()).map(|(name, value)| format!("{name} {value}"));
        header += &format!("# measurements of ids {first} to {count}: {}\n", numbers.collect::<Vec<_>>().join(", "));
        joints.extend(keyed("segment", it.segment).or(keyed("bifurcation", it.bifurcation)).map(|end| (end, count)));
    }
    header + "# id type x y z radius parent\n" + &text
}
