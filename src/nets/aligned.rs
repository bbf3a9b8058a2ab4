//! Numbers that start on a cache line, so that no vector of them straddles two.

use std::ops::{Deref, DerefMut};

use crate::geometry::repeated;

const LINE: usize = 16;

/// The allocator does not keep blocks with that alignment for reuse, so this starts a little way into a plain one.
pub(super) struct Aligned {
    room: Vec<f32>,
    first: usize,
}

impl Aligned {
    pub fn zeros(count: usize) -> Self {
        let mut room = repeated(0.0, count + LINE);
        let first = room.as_ptr().align_offset(LINE * size_of::<f32>()).min(LINE);
        room.truncate(first + count);
        Self { room, first }
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.room[self.first..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.room[self.first..]
    }
}
