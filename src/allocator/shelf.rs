//! Which freed blocks are kept. It allocates nothing itself.

/// The most bytes in one block that is kept, and in all.
pub(super) const LARGEST: usize = 32 << 20;
const MOST: usize = 96 << 20;
/// Kept blocks never raise the memory above what has been in use at once, or else above this.
const ALWAYS_ALLOWED: usize = 128 << 20;
const PLACES: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Block {
    pub address: usize,
    pub size: usize,
}

pub(super) struct Shelf {
    /// Oldest first.
    blocks: [Block; PLACES],
    count: usize,
    /// The bytes that are kept, in use, and allowed for both together.
    kept: usize,
    used: usize,
    allowed: usize,
}

impl Shelf {
    pub const EMPTY: Self =
        Self { blocks: [Block { address: 0, size: 0 }; PLACES], count: 0, kept: 0, used: 0, allowed: ALWAYS_ALLOWED };

    /// The newest block of this size, which is the likeliest to be in a cache.
    pub fn take(&mut self, size: usize) -> Option<Block> {
        let index = self.blocks[..self.count].iter().rposition(|block| block.size == size)?;
        self.used += size;
        Some(self.remove(index))
    }

    /// Hears that a block in use has changed its size, from 0 if it is new.
    pub fn count(&mut self, before: usize, after: usize) {
        self.used = self.used - before + after;
        self.allowed = self.allowed.max(self.used);
    }

    /// Hears that a block is no longer in use, and says whether it is kept.
    pub fn put(&mut self, block: Block) -> bool {
        self.used -= block.size;
        let is_kept = block.size <= LARGEST && self.count < PLACES;
        if is_kept {
            self.blocks[self.count] = block;
            (self.count, self.kept) = (self.count + 1, self.kept + block.size);
        }
        is_kept
    }

    /// Gives up the oldest block if too much is kept, or if `all` are wanted.
    pub fn surplus(&mut self, all: bool) -> Option<Block> {
        let is_over = self.count == PLACES || self.kept > MOST || self.kept + self.used > self.allowed;
        (self.count > 0 && (all || is_over)).then(|| self.remove(0))
    }

    fn remove(&mut self, index: usize) -> Block {
        let block = self.blocks[index];
        self.blocks.copy_within(index + 1..self.count, index);
        (self.count, self.kept) = (self.count - 1, self.kept - block.size);
        block
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_kept_is_bounded_and_makes_way_for_what_is_used() {
        let (mut shelf, block) = (Shelf::EMPTY, |address| Block { address, size: LARGEST });
        shelf.count(0, 5 * LARGEST);
        assert!((1..=5).all(|address| shelf.put(block(address))));
        let surplus = |shelf: &mut Shelf| std::iter::from_fn(|| shelf.surplus(false)).collect::<Vec<_>>();
        assert_eq!(surplus(&mut shelf), [block(1), block(2)]);
        assert_eq!((shelf.take(LARGEST), shelf.take(LARGEST / 2)), (Some(block(5)), None));

        shelf.count(0, 3 * LARGEST);
        assert_eq!(surplus(&mut shelf), [block(3)]);
        assert!(!shelf.put(Block { address: 6, size: 3 * LARGEST }));
        assert_eq!((shelf.surplus(true), shelf.surplus(true)), (Some(block(4)), None));
    }
}
