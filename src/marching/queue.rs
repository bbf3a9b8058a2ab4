//! The priority queue of the front.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Distances that agree in exponent and in the first 8 bits of the mantissa share a bucket.
const SHIFT: u32 = 15;
/// The buckets cover 2⁻¹⁶ to 2¹². The first and the last take what lies beyond.
const FIRST: u32 = (127 - 16) << (23 - SHIFT);
const BUCKETS: usize = 28 << (23 - SHIFT);

/// Buckets are lists of chunks of so many words, since a vector for each would spend a sixth of a click in the
/// allocator. The first word holds what the list's end was before the chunk, and the others hold entries.
const CHUNK: usize = 16;

/// Pops in exact order of distance, but sorts a bucket only when its turn comes.
///
/// Most entries are superseded or never reached, and cost one append.
pub(super) struct Queue {
    /// For each bucket, the index in `words` after its last entry, or 0.
    ends: Vec<u32>,
    /// The first chunk is never used.
    words: Vec<u64>,
    /// The first word of each chunk that is free.
    spare: Vec<usize>,
    /// This bucket and all before it are in `sorted` and `late`.
    current: usize,
    /// What the current bucket held when its turn came, farthest first.
    sorted: Vec<u64>,
    late: BinaryHeap<Reverse<u64>>,
}

impl Queue {
    pub fn new() -> Self {
        let (ends, words) = (vec![0; BUCKETS], vec![0; CHUNK]);
        Self { ends, words, spare: Vec::new(), current: 0, sorted: Vec::new(), late: BinaryHeap::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, distance: f32, cell: u32) {
        let entry = u64::from(distance.to_bits()) << 32 | u64::from(cell);
        let bucket = ((distance.to_bits() >> SHIFT).saturating_sub(FIRST) as usize).min(BUCKETS - 1);
        if bucket <= self.current {
            return self.late.push(Reverse(entry));
        }
        let mut end = self.ends[bucket] as usize;
        if end.is_multiple_of(CHUNK) {
            end = self.add_chunk(end);
        }
        (self.words[end], self.ends[bucket]) = (entry, end as u32 + 1);
    }

    /// Goes on with a list that is full, and gives its new end.
    fn add_chunk(&mut self, end: usize) -> usize {
        let first = self.spare.pop().unwrap_or_else(|| {
            self.words.extend([0; CHUNK]);
            self.words.len() - CHUNK
        });
        self.words[first] = end as u64;
        first + 1
    }

    /// Moves the entries of the current bucket that are still `wanted` to `sorted`, and frees its chunks.
    fn empty_current(&mut self, wanted: impl Fn(u32) -> bool) {
        let mut end = std::mem::take(&mut self.ends[self.current]) as usize;
        while end > 0 {
            let first = (end - 1) / CHUNK * CHUNK;
            self.sorted.extend_from_slice(&self.words[first + 1..end]);
            self.spare.push(first);
            end = self.words[first] as usize;
        }
        // No branch waits for a cell's state, so that many are fetched at once.
        let mut kept = 0;
        for index in 0..self.sorted.len() {
            let entry = self.sorted[index];
            self.sorted[kept] = entry;
            kept += usize::from(wanted(entry as u32));
        }
        self.sorted.truncate(kept);
    }

    /// The nearest entry whose cell is still `wanted`. `warm` hears of entries shortly before their turn, many at
    /// once; the low half of each is its cell.
    #[inline(always)]
    pub fn pop(&mut self, wanted: impl Fn(u32) -> bool, warm: impl Fn(&[u64])) -> Option<(f32, u32)> {
        loop {
            let entry = match (self.sorted.last(), self.late.peek()) {
                (Some(early), Some(Reverse(late))) if late < early => self.late.pop()?.0,
                (Some(_), _) => self.sorted.pop()?,
                (None, Some(_)) => self.late.pop()?.0,
                (None, None) => {
                    self.current += self.ends[self.current..].iter().position(|&end| end != 0)?;
                    self.empty_current(&wanted);
                    warm(&self.sorted);
                    self.sorted.sort_unstable_by(|a, b| b.cmp(a));
                    continue;
                }
            };
            if wanted(entry as u32) {
                return Some((f32::from_bits((entry >> 32) as u32), entry as u32));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        4 * BUCKETS + 8 * (self.words.len() + self.sorted.capacity() + self.late.capacity())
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
