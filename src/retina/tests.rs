//! Kinds and joins, on forests that are drawn by their corners.

use super::kinds::Look;
use super::{RetinaTuning, flow, kinds};
use crate::Control;
use crate::geometry::NewPlane;
use crate::geometry::polyline::{Pose, resample};
use crate::geometry::{Circle, Grid, GridPoint, Plane};
use crate::vessels::{Forest, Pieces, crossings};

const GRID: Grid = Grid { width: 300, height: 200, orientations: 32 };

/// Adds a line, which starts a tree or leaves from the vertex at its first corner. Gives its last vertex.
fn draw(forest: &mut Forest, corners: &[[f32; 2]]) -> usize {
    let corners: Vec<Pose> = corners.iter().map(|&[x, y]| Pose { at: GridPoint::new(x, y), theta: 0.0 }).collect();
    let (curve, parent) = (resample(&corners, 1.0), forest.nearby().within(corners[0].at, 0.6).next());
    forest.add(&curve, &vec![4.0; curve.len()], 0.0, parent);
    forest.vertices.len() - 1
}

fn second_pass(forest: &mut Forest, leaning: impl Fn(GridPoint) -> f32) {
    let pieces = Pieces::new(forest);
    let looks: Vec<Look> = pieces.all.iter().map(|it| Look { strength: 1.0, leaning: leaning(it.centre) }).collect();
    let kinds = kinds::sort(forest, &pieces, &looks, &RetinaTuning::default(), &Control::default()).unwrap();
    let disc = Circle { centre: GridPoint::new(0.0, 100.0), radius: 48.0 };
    let (bare, inside) = (Plane::filled(GRID.width, GRID.height, 0.0), Plane::filled(GRID.width, GRID.height, true));
    let ground = flow::Ground { bare: &bare, inside: &inside, discs: &[disc] };
    flow::direct(forest, (&pieces, &kinds, &looks), &ground, None, &RetinaTuning::default());
}

fn root(forest: &Forest, vertex: usize) -> Option<usize> {
    forest.lineage(vertex).last()
}

#[test]
fn a_branch_that_keeps_crossing_its_own_trunk_goes_to_the_vessel_that_ends_beside_it() {
    let mut forest = Forest::default();
    let vein = draw(&mut forest, &[[40.0, 100.0], [290.0, 100.0]]);
    let stump = draw(&mut forest, &[[30.0, 70.0], [85.0, 95.0]]);
    let artery = draw(&mut forest, &[[95.0, 100.0], [130.0, 116.0], [180.0, 80.0], [230.0, 120.0], [280.0, 80.0]]);
    assert_eq!((root(&forest, artery), crossings(&forest, &forest.nearby()).len()), (root(&forest, vein), 3));
    second_pass(&mut forest, |_| 0.0);
    assert_eq!(root(&forest, artery), root(&forest, stump));
    assert_ne!(root(&forest, artery), root(&forest, vein));
}

#[test]
fn a_plain_fork_stays_whole_unless_a_branch_leans_the_other_way() {
    for (branch_looks, whole) in [(5.0, true), (0.0, true), (-5.0, false)] {
        let mut forest = Forest::default();
        let trunk = draw(&mut forest, &[[40.0, 100.0], [290.0, 100.0]]);
        let branch = draw(&mut forest, &[[60.0, 100.0], [130.0, 180.0], [290.0, 190.0]]);
        second_pass(&mut forest, |at| if at.y > 101.0 { branch_looks } else { 5.0 });
        assert_eq!(root(&forest, branch) == root(&forest, trunk), whole, "{branch_looks}");
    }
}

#[test]
fn a_tree_that_was_entered_by_a_twig_is_turned_round_and_starts_where_the_field_cuts_it() {
    let mut forest = Forest::default();
    let twig = draw(&mut forest, &[[40.0, 80.0], [150.0, 20.0], [200.0, 60.0]]);
    let start = draw(&mut forest, &[[200.0, 60.0], [200.0, 120.0], [150.0, 165.0], [90.0, 197.0]]);
    let branches = [[[200.0, 120.0], [260.0, 80.0]], [[150.0, 165.0], [270.0, 150.0]]].map(|it| draw(&mut forest, &it));
    let pieces = Pieces::new(&forest);
    let look = |at: GridPoint| Look { strength: if at.y > 120.0 && at.x < 200.0 { 1.0 } else { 0.3 }, leaning: 0.0 };
    let looks: Vec<Look> = pieces.all.iter().map(|it| look(it.centre)).collect();
    let (bare, inside) = (Plane::filled(GRID.width, GRID.height, 0.0), Plane::filled(GRID.width, GRID.height, true));
    let ground = flow::Ground {
        bare: &bare,
        inside: &inside,
        discs: &[Circle { centre: GridPoint::new(0.0, 100.0), radius: 48.0 }],
    };
    flow::direct(&mut forest, (&pieces, &vec![1.0; looks.len()], &looks), &ground, None, &RetinaTuning::default());
    assert_eq!(branches.map(|tip| root(&forest, tip)), [Some(start); 2]);
    assert_eq!(root(&forest, twig / 2), Some(0));
}
