//! The priority queue of the front.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Distances that agree in exponent and in the first 8 bits of the mantissa share a bucket.
const SHIFT: u32 = 15;
/// The buckets cover 2⁻¹⁶ to 2¹². The first and the last take what lies beyond.
const FIRST: u32 = (127 - 16) << (23 - SHIFT);
const BUCKETS: usize = 28 << (23 - SHIFT);

/// The entries in a chunk, which then fills two cache lines.
const CHUNK: usize = 15;

/// A part of a bucket. A vector for each bucket would spend a sixth of a click in the allocator.
#[derive(Clone, Copy, Default)]
struct Chunk {
    entries: [u64; CHUNK],
    count: u32,
    /// The next in its list, or 0.
    next: u32,
}

/// Pops in exact order of distance, but sorts a bucket only when its turn comes.
///
/// Most entries are superseded or never reached, and cost one append.
pub(super) struct Queue {
    /// Each bucket's newest chunk, or 0.
    buckets: Vec<u32>,
    /// The first is never written, and counts as full.
    chunks: Vec<Chunk>,
    /// The list of chunks that are free.
    spare: u32,
    /// This bucket and all before it are in `sorted` and `late`.
    current: usize,
    /// What the current bucket held when its turn came, farthest first.
    sorted: Vec<u64>,
    late: BinaryHeap<Reverse<u64>>,
}

impl Queue {
    pub fn new() -> Self {
        let chunks = vec![Chunk { count: CHUNK as u32, ..Chunk::default() }];
        Self { buckets: vec![0; BUCKETS], chunks, spare: 0, current: 0, sorted: Vec::new(), late: BinaryHeap::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, distance: f32, cell: u32) {
        let entry = u64::from(distance.to_bits()) << 32 | u64::from(cell);
        let bucket = ((distance.to_bits() >> SHIFT).saturating_sub(FIRST) as usize).min(BUCKETS - 1);
        if bucket <= self.current {
            return self.late.push(Reverse(entry));
        }
        if self.chunks[self.buckets[bucket] as usize].count == CHUNK as u32 {
            self.lengthen(bucket);
        }
        let chunk = &mut self.chunks[self.buckets[bucket] as usize];
        chunk.entries[chunk.count as usize] = entry;
        chunk.count += 1;
    }

    fn lengthen(&mut self, bucket: usize) {
        if self.spare == 0 {
            self.spare = self.chunks.len() as u32;
            self.chunks.push(Chunk::default());
        }
        let (index, chunk) = (self.spare, &mut self.chunks[self.spare as usize]);
        (self.spare, chunk.next, chunk.count) = (chunk.next, self.buckets[bucket], 0);
        self.buckets[bucket] = index;
    }

    /// Moves the entries of the current bucket that are still `wanted` to `sorted`, and frees its chunks.
    fn empty_current(&mut self, wanted: impl Fn(u32) -> bool) {
        while let index @ 1.. = self.buckets[self.current] {
            let chunk = &mut self.chunks[index as usize];
            self.sorted.extend(chunk.entries[..chunk.count as usize].iter().filter(|&&entry| wanted(entry as u32)));
            (self.buckets[self.current], chunk.next, self.spare) = (chunk.next, self.spare, index);
        }
    }

    /// The nearest entry whose cell is still `wanted`. `warm` reads a cell shortly before its turn, many at once.
    #[inline(always)]
    pub fn pop(&mut self, wanted: impl Fn(u32) -> bool, warm: impl Fn(u32) -> u32) -> Option<(f32, u32)> {
        loop {
            let entry = match (self.sorted.last(), self.late.peek()) {
                (Some(early), Some(Reverse(late))) if late < early => self.late.pop()?.0,
                (Some(_), _) => self.sorted.pop()?,
                (None, Some(_)) => self.late.pop()?.0,
                (None, None) => {
                    self.current += self.buckets[self.current..].iter().position(|&newest| newest != 0)?;
                    self.empty_current(&wanted);
                    std::hint::black_box(self.sorted.iter().fold(0, |all, &entry| all ^ warm(entry as u32)));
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
        4 * BUCKETS + size_of_val(self.chunks.as_slice()) + 8 * (self.sorted.capacity() + self.late.capacity())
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
                    let popped = queue.pop(|_| true, |_| 0).map(|(distance, cell)| Reverse((distance.to_bits(), cell)));
                    prop_assert_eq!(popped, plain.pop());
                }
            }
        }
    }
}
