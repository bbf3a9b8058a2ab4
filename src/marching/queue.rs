//! The priority queue of the front.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Distances that agree in exponent and in the first 8 bits of the mantissa share a bucket.
const SHIFT: u32 = 15;
/// The buckets cover 2⁻¹⁶ to 2¹². The first and the last take what lies beyond.
const FIRST: u32 = (127 - 16) << (23 - SHIFT);
const BUCKETS: usize = 28 << (23 - SHIFT);
/// So many buckets are one list until the first has its turn, so that few lists are written to at once.
const GROUP: usize = 32;

/// Pops in exact order of distance, but sorts a bucket only when its turn comes.
///
/// Most entries are superseded or never reached, and cost one append. The high half of each is its distance.
pub(super) struct Queue {
    groups: Vec<Vec<u64>>,
    /// Those of the current group.
    buckets: [Vec<u64>; GROUP],
    /// This bucket and all before it are in `sorted` and `late`.
    current: usize,
    /// What the current bucket held when its turn came, farthest first.
    sorted: Vec<u64>,
    late: BinaryHeap<Reverse<u64>>,
}

#[inline(always)]
fn bucket_of(entry: u64) -> usize {
    (((entry >> 32) as u32 >> SHIFT).saturating_sub(FIRST) as usize).min(BUCKETS - 1)
}

impl Queue {
    pub fn new() -> Self {
        let groups = vec![Vec::new(); BUCKETS / GROUP];
        Self { groups, buckets: Default::default(), current: 0, sorted: Vec::new(), late: BinaryHeap::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, distance: f32, cell: u32) {
        let entry = u64::from(distance.to_bits()) << 32 | u64::from(cell);
        match bucket_of(entry) {
            bucket if bucket <= self.current => self.late.push(Reverse(entry)),
            bucket => {
                let (group, within) = (bucket / GROUP, bucket % GROUP);
                if group == self.current / GROUP { &mut self.buckets[within] } else { &mut self.groups[group] }
                    .push(entry)
            }
        }
    }

    /// Sorts the entries of the next bucket that are still `wanted`. `None` if there is none.
    #[inline(never)]
    fn advance(&mut self, wanted: impl Fn(u32) -> bool) -> Option<()> {
        if self.buckets.iter().all(Vec::is_empty) {
            let group = self.groups.iter().position(|group| !group.is_empty())?;
            for entry in std::mem::take(&mut self.groups[group]) {
                self.buckets[bucket_of(entry) % GROUP].push(entry);
            }
            self.current = group * GROUP;
        }
        let bucket = self.buckets.iter().position(|bucket| !bucket.is_empty())?;
        self.current = self.current / GROUP * GROUP + bucket;
        std::mem::swap(&mut self.sorted, &mut self.buckets[bucket]);
        // No branch waits for a cell's state, so that many are fetched at once.
        let mut kept = 0;
        for index in 0..self.sorted.len() {
            let entry = self.sorted[index];
            self.sorted[kept] = entry;
            kept += usize::from(wanted(entry as u32));
        }
        self.sorted.truncate(kept);
        self.sorted.sort_unstable_by(|a, b| b.cmp(a));
        Some(())
    }

    /// The nearest entry whose cell is still `wanted`. As each sorted entry is taken, `coming` gets those that are left,
    /// nearest last, with their cells in their low halves.
    #[inline(always)]
    pub fn pop(&mut self, wanted: impl Fn(u32) -> bool, coming: impl Fn(&[u64])) -> Option<(f32, u32)> {
        loop {
            let entry = match (self.sorted.last(), self.late.peek()) {
                (Some(early), Some(Reverse(late))) if late < early => self.late.pop()?.0,
                (Some(_), _) => self.sorted.pop().inspect(|_| coming(&self.sorted))?,
                (None, Some(_)) => self.late.pop()?.0,
                (None, None) => {
                    self.advance(&wanted)?;
                    continue;
                }
            };
            if wanted(entry as u32) {
                return Some((f32::from_bits((entry >> 32) as u32), entry as u32));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let lists = self.groups.iter().chain(&self.buckets).chain([&self.sorted]);
        lists.map(|list| size_of_val(list) + 8 * list.capacity()).sum::<usize>() + 8 * self.late.capacity()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(30))]

        #[test]
        fn pops_as_a_plain_heap_does(steps in prop::collection::vec((prop_oneof![-20.0f32..20.0, 3.0f32..3.01], any::<bool>()), 0..300)) {
            let (mut queue, mut plain) = (Queue::new(), BinaryHeap::new());
            for (cell, (exponent, pop)) in (0..).zip(steps) {
                queue.push(exponent.exp2(), cell);
                plain.push(Reverse((exponent.exp2().to_bits(), cell)));
                if pop {
                    let popped = queue.pop(|_| true, |_| ()).map(|(distance, cell)| Reverse((distance.to_bits(), cell)));
                    prop_assert_eq!(popped, plain.pop());
                }
            }
        }
    }
}
