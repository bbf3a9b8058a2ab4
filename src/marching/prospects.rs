//! The lines that a front has not entered yet. Away from its goals, nothing else is worth crossing bare ground for.

use crate::geometry::{GridPoint, Node, Sectors};

/// A node looks at this many cells: those nearest to a stretch straight ahead, which is given in pixels.
const CELLS: usize = 5;
const AHEAD: [f32; 2] = [2.0, 8.0];
/// It heeds lines within this many sectors of its own direction.
const TURN: u32 = 4;

pub(super) struct Prospects {
    unentered: Sectors,
    /// For each direction.
    views: Vec<View>,
}

struct View {
    cells: [isize; CELLS],
    heeded: u32,
    /// A line is entered once, whichever way the front runs along it.
    entered: u32,
}

impl Prospects {
    pub fn new(lines: &Sectors, orientations: usize) -> Self {
        let view = |k: usize| {
            let sector = Sectors::of(k, orientations);
            let heading = GridPoint::heading(std::f32::consts::TAU * k as f32 / orientations as f32);
            let off = |&[across, down]: &[isize; 2]| {
                let centre = GridPoint::new(across as f32, down as f32) * Sectors::CELL as f32;
                (1000.0 * centre.distance(heading * centre.dot(heading).clamp(AHEAD[0], AHEAD[1]))) as u32
            };
            let side = -(Sectors::FRAME as isize)..=Sectors::FRAME as isize;
            let mut around: Vec<_> =
                side.clone().flat_map(|down| side.clone().map(move |across| [across, down])).collect();
            around.sort_by_cached_key(off);
            let own = Sectors::near(sector, 1);
            View {
                cells: std::array::from_fn(|cell| lines.step(around[cell])),
                // However few the directions are, it must see the next.
                heeded: Sectors::near(sector, TURN.max(32usize.div_ceil(orientations) as u32)),
                entered: own | own.rotate_left(16),
            }
        };
        Self { unentered: lines.clone(), views: (0..orientations).map(view).collect() }
    }

    #[inline(always)]
    pub fn enter(&mut self, node: Node) {
        self.unentered.remove(node.x, node.y, self.views[node.k].entered);
    }

    /// Whether such a line lies ahead of a node, in about its direction.
    #[inline(always)]
    pub fn any_before(&self, node: Node) -> bool {
        let view = &self.views[node.k];
        self.unentered.beside(node.x, node.y, &view.cells) & view.heeded != 0
    }

    pub fn bytes(&self) -> usize {
        self.unentered.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::super::terrain::Drawn;
    use super::super::{Front, Goal, Leash, Scheme, Site, Terrain};
    use super::*;
    use crate::Control;
    use crate::geometry::Grid;
    use crate::metric::LeftInvariant;

    const GRID: Grid = Grid { width: 600, height: 60, orientations: 32 };
    const LEASH: Leash = Leash { cheap: 0.05, faint: 0.5, length: 0.45 };

    /// A road along row 30 with a gap, and a square at each end in which turning is cheap.
    fn road(Node { x, y, k }: Node) -> f32 {
        let is_along = (k + 1) % 16 <= 2 && !(300..303).contains(&x);
        if y.abs_diff(30) <= 1 && (is_along || !(13..587).contains(&x)) { 0.01 } else { 1.0 }
    }

    #[test]
    fn a_line_draws_a_front_that_faces_it_until_it_is_entered_either_way() {
        for orientations in [8, 32, 64] {
            let mut lines = Sectors::none(Grid { orientations, ..GRID });
            lines.add(50, 30, Sectors::of(0, orientations));
            let mut prospects = Prospects::new(&lines, orientations);
            let sees = |prospects: &Prospects, [x, y, k]: [usize; 3]| prospects.any_before(Node { x, y, k });
            assert!(sees(&prospects, [42, 30, 0]) && sees(&prospects, [46, 26, orientations / 8]));
            let blind = [[30, 30, 0], [58, 30, 0], [46, 42, 0], [50, 26, orientations / 4], [0, 0, orientations / 2]];
            assert!(!blind.into_iter().any(|node| sees(&prospects, node)), "{orientations}");
            prospects.enter(Node { x: 50, y: 30, k: orientations / 2 });
            assert!(!sees(&prospects, [42, 30, 0]));
        }
    }

    #[test]
    fn a_front_crosses_a_gap_but_neither_leaves_its_line_nor_comes_back_along_it() {
        let scheme = Scheme::left_invariant(GRID, LeftInvariant { stiffness: 0.1, sideways: 0.1, reverse: 0.01 });
        let cover = |terrain: &dyn Terrain, leash, goal| {
            let mut front = Front::new(&scheme, leash);
            front.start(&scheme, terrain, &[Site { x: 20, y: 30, k: Some(0) }]);
            front.march(&scheme, terrain, goal, &Control::default(), &|_| ()).unwrap();
            front
        };
        let (terrain, end) = (Drawn::with_lines(GRID, road), Site { x: 590, y: 30, k: None });
        let front = cover(&terrain, Some(LEASH), Goal::Everything);
        let exact = cover(&terrain, None, Goal::Sites(std::slice::from_ref(&end)));
        assert!((front.arrival(end).unwrap().1 / exact.arrival(end).unwrap().1 - 1.0).abs() < 0.01);
        let blind = cover(&Drawn(road, None), Some(LEASH), Goal::Everything);
        assert!(3 * front.accepted() < 2 * blind.accepted(), "{} of {}", front.accepted(), blind.accepted());
        assert_eq!(front.distance(Node { x: 450, y: 30, k: 16 }), None);

        // A goal that faces back is still reached.
        let back = [Site { x: 450, y: 30, k: Some(16) }];
        assert!(cover(&terrain, Some(LEASH), Goal::Only(&back)).arrival(back[0]).is_some());
    }
}
