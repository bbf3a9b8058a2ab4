//! A network as Features: each stretch between junctions once, the landmarks, and each tree's totals.

use rayon::prelude::*;

use super::crossings::crossings;
use super::disc::Disc;
use super::network::{Network, Segment};
use crate::Error;
use crate::geometry::angle_between;
use crate::geometry::polyline::Pose;
use crate::tracking::answer::{TreeTotals, rounded};
use crate::tracking::measure::describe;
use crate::tracking::tracer::Tracer;
use crate::tracking::{Feature, Measurements, Properties, Role};

/// The vertices along each branch over which its direction is taken for the branching angle.
const BRANCH_REACH: usize = 12;

pub(super) fn describe_all(
    tracer: &Tracer,
    network: &Network,
    disc: Option<Disc>,
) -> Result<(Vec<Feature>, Vec<TreeTotals>), Error> {
    let children = network.children();
    let segments = network.segments();
    let line = |(index, segment): (usize, &Segment)| {
        let curve: Vec<Pose> = segment.vertices.iter().map(|&id| network.vertices[id].pose).collect();
        let label = Properties {
            segment: Some(index),
            tree: Some(segment.tree),
            parent: segment.parent,
            ..Properties::default()
        };
        tracer.control.check().map(|()| describe(tracer, &curve, None, label))
    };
    let mut features: Vec<Feature> = segments.par_iter().enumerate().map(line).collect::<Result<_, _>>()?;

    let at = |id: usize| network.vertices[id].pose.at;
    let mut mark = |role, at, tree, measurements| {
        let properties = Properties { role: Some(role), tree, measurements, ..Properties::default() };
        features.push(Feature::point(tracer.settings.frame.to_image(at), properties));
    };
    disc.into_iter().for_each(|disc| mark(Role::Disc, disc.centre, None, None));
    for (index, segment) in segments.iter().enumerate() {
        let (tree, first, last) =
            (Some(segment.tree), segment.vertices[0], segment.vertices[segment.vertices.len() - 1]);
        if index == 0 || segments[index - 1].tree != segment.tree {
            mark(Role::Seed, at(first), tree, None);
        }
        let heading = |child: usize| {
            let along = std::iter::successors(Some(child), |&id| children[id].first().copied());
            (at(along.take(BRANCH_REACH).last().unwrap_or(child)) - at(last)).angle()
        };
        if let [one, other, ..] = children[last][..] {
            let angle = rounded(angle_between(heading(one), heading(other)).abs().to_degrees(), 1);
            mark(
                Role::Bifurcation,
                at(last),
                tree,
                Some(Measurements { branching_angle_deg: Some(angle), ..Measurements::default() }),
            );
        } else {
            mark(Role::Tip, at(last), tree, None);
        }
    }
    crossings(network, &network.nearby()).into_iter().for_each(|it| mark(Role::Crossing, it.at, None, None));

    let trees = segments.last().map_or(0, |segment| segment.tree + 1);
    let mut members = vec![Vec::new(); trees];
    features
        .iter()
        .filter_map(|feature| Some((feature.properties.tree?, &feature.properties)))
        .for_each(|(tree, it)| members[tree].push(it));
    let totals = members.iter().enumerate().map(|(tree, members)| totals(tree, members)).collect();
    Ok((features, totals))
}

fn totals(tree: usize, members: &[&Properties]) -> TreeTotals {
    type Member = fn(&Measurements) -> Option<f64>;
    let measured = || members.iter().filter_map(|member| member.measurements.as_ref());
    let sum = |member: Member| measured().filter_map(member).reduce(|a, b| a + b);
    let mean = |member: Member, decimals| {
        let weighed = measured().filter_map(|it| Some((member(it)?, it.length_px.unwrap_or(1.0))));
        let (sum, weight) =
            weighed.fold((0.0, 0.0), |(sum, total), (value, weight)| (sum + value * weight, total + weight));
        (weight > 0.0).then(|| rounded(sum / weight, decimals))
    };
    let count = |role| members.iter().filter(|member| member.role == role).count();
    TreeTotals {
        tree,
        segments: count(None),
        bifurcations: count(Some(Role::Bifurcation)),
        tips: count(Some(Role::Tip)),
        measurements: Measurements {
            length_px: sum(|it| it.length_px).map(|sum| rounded(sum, 2)),
            arc_chord_ratio: mean(|it| it.arc_chord_ratio, 4),
            mean_abs_curvature: mean(|it| it.mean_abs_curvature, 6),
            mean_width_px: mean(|it| it.mean_width_px, 2),
            length_mm: sum(|it| it.length_mm).map(|sum| rounded(sum, 5)),
            mean_width_mm: mean(|it| it.mean_width_mm, 5),
            branching_angle_deg: None,
            mean_branching_angle_deg: mean(|it| it.branching_angle_deg, 1),
        },
    }
}
