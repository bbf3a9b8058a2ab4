//! The solver against HamiltonFastMarching's distances, and against what any distance must obey.

use std::f64::consts::TAU;

use proptest::prelude::*;
use serde::Deserialize;

use super::*;
use crate::Control;
use crate::geometry::{Grid, Node, Symmetric};
use crate::metric::{DataTerm, LeftInvariant};

const GRID: Grid = Grid { width: 61, height: 45, orientations: 32 };

#[derive(Deserialize)]
struct Reference {
    seed: [usize; 3],
    probes: Vec<[usize; 3]>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    cost: String,
    data_term: bool,
    epsilon: f64,
    distances: Vec<f32>,
}

fn waves(height: f64) -> impl Terrain {
    let cost = move |node: Node| {
        let (x, y, k) = (node.x as f64, node.y as f64, node.k as f64);
        let wave = (0.21 * x + 0.4).sin() * (0.17 * y).cos() * (2.0 * TAU * k / 32.0 - 0.05 * x).cos();
        (1.0 - height + height * wave) as f32
    };
    terrain::Drawn(cost, None)
}

fn wavy_data_term(node: Node) -> Symmetric {
    let (x, y, theta) = (node.x as f64, node.y as f64, TAU * node.k as f64 / 32.0);
    let (phi, q) = (theta + 0.3 * (0.11 * y).sin(), 0.08 * (0.13 * x + 0.07 * y).sin());
    let across = Symmetric::outer([-0.1 * phi.sin(), 0.1 * phi.cos(), 0.0]);
    (across + Symmetric::outer([-q * theta.cos(), -q * theta.sin(), 1.0])) * 15.0
}

fn scheme(reverse: f64) -> Scheme {
    Scheme::left_invariant(GRID, LeftInvariant { stiffness: 0.1, sideways: 0.1, reverse })
}

fn with_data(scheme: Scheme, period: usize, term: impl Fn(Node) -> Option<Symmetric> + Sync) -> Scheme {
    let control = Control::default();
    scheme.with_data_term(DataTerm::new(GRID, period, &control, term).unwrap(), true, &control).unwrap()
}

fn march(scheme: &Scheme, terrain: &dyn Terrain, from: [usize; 3], to: &[[usize; 3]]) -> (Front, Vec<(Node, f32)>) {
    let site = |&[x, y, k]: &[usize; 3]| Site { x, y, k: Some(k) };
    let (mut front, sites) = (Front::new(scheme, None), to.iter().map(site).collect::<Vec<_>>());
    front.start(scheme, terrain, &[site(&from)]);
    front.march(scheme, terrain, Goal::Sites(&sites), &Control::default(), &|_| ()).unwrap();
    let arrivals = sites.iter().map(|&site| front.arrival(site).unwrap()).collect();
    (front, arrivals)
}

fn reference() -> Reference {
    serde_json::from_str(include_str!("../../tests/data/solver.json")).unwrap()
}

#[test]
fn all_five_reference_cases_hold_and_every_probe_leads_back() {
    let reference = reference();
    assert_eq!(reference.cases.len(), 5);
    for case in &reference.cases {
        let mut scheme = scheme(case.epsilon);
        if case.data_term {
            scheme = with_data(scheme, 32, |node| Some(wavy_data_term(node)));
        }
        let terrain = waves(if case.cost == "wavy" { 0.45 } else { 0.0 });
        let (mut front, arrivals) = march(&scheme, &terrain, reference.seed, &reference.probes);
        for ((node, got), wanted) in arrivals.into_iter().zip(&case.distances) {
            assert!((got / wanted - 1.0).abs() < 1e-4, "{}: {got} for {wanted} at {node:?}", case.name);
            let source = descend(&mut front, &scheme, node, |_| false).unwrap().source.unwrap();
            assert_eq!([source.x, source.y, source.k], reference.seed);
        }
    }
}

#[test]
fn a_sparse_data_term_stored_over_half_a_turn_equals_the_whole() {
    let term = |node: Node| {
        (!(node.x / 5 + node.k % 16).is_multiple_of(3)).then(|| wavy_data_term(Node { k: node.k % 16, ..node }))
    };
    let reference = reference();
    let [half, whole] = [16, 32]
        .map(|period| march(&with_data(scheme(0.1), period, term), &waves(0.45), reference.seed, &reference.probes).1);
    assert!(half.iter().zip(&whole).all(|(half, whole)| (half.1 / whole.1 - 1.0).abs() < 1e-5), "{half:?} {whole:?}");
}

#[test]
fn a_near_goal_stops_the_front_early() {
    let (front, _) = march(&scheme(0.1), &waves(0.0), [20, 22, 0], &[[26, 22, 0]]);
    assert!(front.accepted() < 200, "{}", front.accepted());
}

fn node() -> impl Strategy<Value = [usize; 3]> {
    (8usize..53, 8usize..37, 0usize..32).prop_map(<[usize; 3]>::from)
}

proptest! {
    #![proptest_config(crate::seeded(10))]

    #[test]
    fn the_triangle_inequality_holds(a in node(), b in node(), c in node(), symmetric in any::<bool>()) {
        let scheme = scheme(if symmetric { 1.0 } else { 0.1 });
        let distance = |from, to| march(&scheme, &waves(0.0), from, &[to]).1[0].1;
        prop_assert!(distance(a, c) <= 1.1 * (distance(a, b) + distance(b, c)));
    }

    #[test]
    fn symmetric_gear_is_symmetric(a in node(), b in node()) {
        let distance = |from, to| march(&scheme(1.0), &waves(0.0), from, &[to]).1[0].1;
        let (there, back) = (distance(a, b), distance(b, a));
        prop_assert!((there - back).abs() <= 0.1 * there.max(back));
    }
}
