//! Stencils turned inside out: for each node, the nodes with a data term whose stencil holds it.

use rayon::prelude::*;

use super::stencil::{REACH, Stencil};
use crate::geometry::{Grid, Node, prefetch};
use crate::metric::DataTerm;
use crate::{Control, Error};

/// A node to update when another is accepted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub dx: i32,
    pub dy: i32,
    /// From 0 up to the number of orientations.
    pub dk: u32,
    /// The bit of the pair of opposite offsets that this is one of, of which only the nearer counts; 0 if it is single.
    pub pair: u32,
    pub weight: f32,
}

impl Link {
    /// The link to a node from its neighbour at `offset`.
    pub fn back(offset: [i32; 3], weight: f32, pair: Option<usize>, orientations: usize) -> Self {
        let dk = (-offset[2]).rem_euclid(orientations as i32) as u32;
        Self { dx: -offset[0], dy: -offset[1], dk, pair: pair.map_or(0, |pair| 1 << pair), weight }
    }

    /// The node that it leads to, if that is on the grid.
    #[inline(always)]
    pub fn target(self, from: Node, grid: Grid) -> Option<Node> {
        let (x, y) = (from.x.wrapping_add_signed(self.dx as isize), from.y.wrapping_add_signed(self.dy as isize));
        let k = from.k + self.dk as usize;
        (x < grid.width && y < grid.height).then(|| Node { x, y, k: k.min(k.wrapping_sub(grid.orientations)) })
    }
}

/// A link in 48 bits: 7 for each of dx, dy and dk, 3 for its kind and 24 for its weight, good to 8 parts in a million.
///
/// Kinds 0 to 5 are pairs. 6 and 7 are single links that leave from the first and the second period of directions.
#[derive(Clone, Copy, Default)]
struct Packed([u16; 3]);

const SINGLE: u32 = 6;

impl Packed {
    fn new(link: Link, kind: u32) -> Self {
        let place = (link.dx + REACH) as u32 | ((link.dy + REACH) as u32) << 7 | link.dk << 14 | kind << 21;
        let bits = u64::from(place) | u64::from((link.weight.to_bits() + 64) >> 7) << 24;
        Self([bits as u16, (bits >> 16) as u16, (bits >> 32) as u16])
    }

    /// The link, unless it leaves from the other period of directions.
    #[inline(always)]
    fn link(self, second_period: bool) -> Option<Link> {
        let [low, middle, high] = self.0.map(u32::from);
        let place = low | middle << 16;
        let kind = place >> 21 & 7;
        (kind != SINGLE + u32::from(!second_period)).then(|| Link {
            dx: (place & 127) as i32 - REACH,
            dy: (place >> 7 & 127) as i32 - REACH,
            dk: place >> 14 & 127,
            pair: 1 << kind & 63,
            weight: f32::from_bits(high << 15 | (middle >> 8) << 7),
        })
    }
}

/// The links that leave each node. Half a turn on, a stencil is the same but for its forward offsets, which are
/// reversed, so one period of directions is stored.
pub(super) struct Dependants {
    period: usize,
    rows: Vec<Row>,
}

struct Row {
    /// For each pixel, the index of its first link.
    starts: Vec<u32>,
    /// For each node, the end of its links counted from its pixel's first.
    ends: Vec<u16>,
    links: Vec<Packed>,
}

/// The links to the nodes of one row, by the row that they leave from, each with its node's index in that row.
type Outbox = Vec<Vec<(u32, Packed)>>;

impl Dependants {
    pub fn new(
        grid: Grid,
        data: &DataTerm,
        stencil: impl Fn(Node) -> Stencil + Sync,
        control: &Control,
    ) -> Result<Self, Error> {
        // Rows are finished as soon as all that can reach them is known, which bounds the memory in between.
        const BAND: usize = 64;
        let reach = REACH as usize;
        let mut inboxes: Vec<Outbox> = vec![Vec::new(); grid.height];
        let mut rows = Vec::with_capacity(grid.height);
        for top in (0..grid.height).step_by(BAND) {
            let bottom = grid.height.min(top + BAND);
            let posted = |y| control.check().map(|()| post(grid, data, &stencil, y));
            let outboxes: Vec<Outbox> = (top..bottom).into_par_iter().map(posted).collect::<Result<_, _>>()?;
            for (y, outbox) in (top..).zip(outboxes) {
                for (index, links) in outbox.into_iter().enumerate().filter(|(_, links)| !links.is_empty()) {
                    inboxes[y + index - reach].push(links);
                }
            }
            let complete = if bottom == grid.height { bottom } else { bottom - reach };
            let sorted = inboxes[rows.len()..complete].par_iter_mut();
            rows.par_extend(sorted.map(|inbox| Row::sort(&std::mem::take(inbox), grid.width, data.period)));
        }
        Ok(Self { period: data.period, rows })
    }

    /// The links from a node.
    #[inline(always)]
    pub fn of(&self, node: Node) -> impl Iterator<Item = Link> {
        let second_period = node.k >= self.period;
        self.packed(node).iter().filter_map(move |packed| packed.link(second_period))
    }

    /// Starts to fetch what says where a node's links are.
    #[inline(always)]
    pub fn prefetch_index(&self, node: Node) {
        let row = &self.rows[node.y];
        prefetch(&row.starts, node.x);
        prefetch(&row.ends, node.x * self.period + node.k.min(node.k.wrapping_sub(self.period)));
    }

    #[inline(always)]
    pub fn prefetch_links(&self, node: Node) {
        let links = self.packed(node);
        (0..links.len() + 9).step_by(10).for_each(|index| prefetch(links, index));
    }

    #[inline(always)]
    fn packed(&self, node: Node) -> &[Packed] {
        let k = node.k.min(node.k.wrapping_sub(self.period));
        let (row, index) = (&self.rows[node.y], node.x * self.period + k);
        let (start, from) = (row.starts[node.x] as usize, if k == 0 { 0 } else { row.ends[index - 1] });
        &row.links[start + usize::from(from)..start + usize::from(row.ends[index])]
    }

    pub fn bytes(&self) -> usize {
        self.rows.iter().map(|row| 4 * row.starts.len() + 2 * row.ends.len() + 6 * row.links.len()).sum()
    }
}

fn post(grid: Grid, data: &DataTerm, stencil: &impl Fn(Node) -> Stencil, y: usize) -> Outbox {
    let mut outbox: Outbox = vec![Vec::new(); 2 * REACH as usize + 1];
    let mut send = |node, offset: [i32; 3], weight, pair: Option<usize>| {
        if let Some(from) = grid.shifted(node, offset) {
            let second = from.k >= data.period;
            let kind = pair.map_or(SINGLE + u32::from(second), |pair| pair as u32);
            let packed = Packed::new(Link::back(offset, weight, pair, grid.orientations), kind);
            let index = from.x * data.period + from.k - if second { data.period } else { 0 };
            outbox[(offset[1] + REACH) as usize].push((index as u32, packed));
        }
    };
    for x in 0..grid.width {
        let present = data.present(x, y);
        for node in (0..data.period).filter(|k| present >> k & 1 == 1).map(|k| Node { x, y, k }) {
            stencil(node).neighbours().for_each(|(offset, weight, pair)| {
                send(node, offset, weight, pair);
                if pair.is_none() && data.period < grid.orientations {
                    send(Node { k: node.k + data.period, ..node }, offset.map(|entry| -entry), weight, None);
                }
            });
        }
    }
    outbox
}

impl Row {
    /// A counting sort. Links beyond 65,535 from one pixel, fifty times the usual most, are left out.
    fn sort(inbox: &Outbox, width: usize, period: usize) -> Self {
        let mut ends = vec![0u16; width * period];
        for &(index, _) in inbox.iter().flatten() {
            ends[index as usize] = ends[index as usize].saturating_add(1);
        }
        let (mut starts, mut places, mut total) = (Vec::with_capacity(width), Vec::with_capacity(ends.len()), 0);
        for pixel in ends.chunks_mut(period) {
            let mut end = 0u16;
            for count in pixel {
                let start = end;
                end = start.saturating_add(*count);
                *count = end;
                places.push(total + u32::from(start)..total + u32::from(end));
            }
            starts.push(total);
            total += u32::from(end);
        }
        let mut links = vec![Packed::default(); total as usize];
        for &(index, link) in inbox.iter().flatten() {
            if let Some(place) = places[index as usize].next() {
                links[place as usize] = link;
            }
        }
        Self { starts, ends, links }
    }
}
