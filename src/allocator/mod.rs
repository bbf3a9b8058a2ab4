//! The program's allocator, which uses large blocks again and asks Linux for huge pages under them. It is no part of the library.
//!
//! Fresh pages take longer to get than to fill. Their faults also take a lock that the whole process shares, so with
//! small pages a second thread waits for the first.

#![allow(unsafe_code, reason = "from an upload to its first track takes a sixth less time")]

mod shelf;

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use shelf::{Block, Shelf};

/// Smaller blocks are left to the system's allocator.
const LARGE: usize = 256 << 10;
/// What every large block is aligned to, so that any can stand in for another.
const ALIGN: usize = 16;

#[global_allocator]
static ALLOCATOR: Reusing = Reusing(Mutex::new(Shelf::EMPTY));

struct Reusing(Mutex<Shelf>);

/// What the system is asked for in place of a large layout. There are eight sizes to each doubling.
fn rounded(layout: Layout) -> Option<Layout> {
    let is_large = layout.size() >= LARGE && layout.align() <= ALIGN;
    let size = is_large.then(|| layout.size().next_multiple_of(1 << (layout.size().ilog2() - 3)))?;
    Layout::from_size_align(size, ALIGN).ok()
}

impl Reusing {
    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn reused(&self, layout: Layout) -> Option<*mut u8> {
        self.shelf().take(layout.size()).map(|block| ptr::with_exposed_provenance_mut(block.address))
    }

    /// Hands back what the shelf has no more room for, or else `all` of it.
    fn tidy(&self, all: bool) {
        let surplus = || self.shelf().surplus(all);
        while let Some(Block { address, size }) = surplus() {
            // SAFETY: `dealloc` shelved this block, which `System` gave with this layout, and nothing else holds it.
            unsafe {
                System
                    .dealloc(ptr::with_exposed_provenance_mut(address), Layout::from_size_align_unchecked(size, ALIGN));
            }
        }
    }

    /// A block of `size` that `ask` gets from the system, in place of one of `before`.
    fn fresh(&self, before: usize, size: usize, ask: impl Fn() -> *mut u8) -> *mut u8 {
        let mut block = ask();
        if block.is_null() {
            self.tidy(true);
            block = ask();
        }
        if !block.is_null() {
            self.shelf().count(before, size);
            self.tidy(false);
            advise_huge_pages(block, size);
        }
        block
    }
}

/// A kernel without them ignores the advice.
fn advise_huge_pages(block: *mut u8, size: usize) {
    if size >= 1 << 20 {
        // SAFETY: `sysconf` takes no pointer. The advice covers the pages of a live block, and changes no byte of them.
        unsafe {
            let into_page = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(block.wrapping_sub(into_page).cast(), size + into_page, libc::MADV_HUGEPAGE);
        }
    }
}

// SAFETY: every block comes from `System` and goes back to it, with the caller's layout or what `rounded` makes of that,
// which is no smaller and no less aligned. A block is on the shelf only between a `dealloc` and its one next use.
unsafe impl GlobalAlloc for Reusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: no layout here has the size 0.
        let ask = |layout| unsafe { System.alloc(layout) };
        let Some(large) = rounded(layout) else { return ask(layout) };
        self.reused(large).unwrap_or_else(|| self.fresh(0, large.size(), || ask(large)))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: no layout here has the size 0.
        let ask = |layout| unsafe { System.alloc_zeroed(layout) };
        let Some(large) = rounded(layout) else { return ask(layout) };
        // SAFETY: the block is this call's alone, and at least as large.
        let cleared = self.reused(large).inspect(|block| unsafe { block.write_bytes(0, layout.size()) });
        cleared.unwrap_or_else(|| self.fresh(0, large.size(), || ask(large)))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the size makes a layout, and that the block is live. So much of it is copied
        // as both blocks hold.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (rounded(layout), rounded(wanted)) {
                (None, None) => System.realloc(block, layout, size),
                (Some(old), Some(new)) if old == new => block,
                (Some(old), Some(new)) if new.size() > shelf::LARGEST => {
                    self.fresh(old.size(), new.size(), || System.realloc(block, old, new.size()))
                }
                _ => {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let large = rounded(layout);
        if large.is_some_and(|it| self.shelf().put(Block { address: block.expose_provenance(), size: it.size() })) {
            return self.tidy(false);
        }
        // SAFETY: `System` gave the block with this layout.
        unsafe { System.dealloc(block, large.unwrap_or(layout)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_that_is_used_again_is_cleared_and_one_that_is_resized_keeps_its_bytes() {
        drop(std::hint::black_box(vec![7u8; 3 * LARGE]));
        assert!(vec![0u8; 3 * LARGE - 9].iter().all(|&byte| byte == 0));

        let mut bytes: Vec<u8> = (0..=250).collect();
        for length in [LARGE, LARGE + 1, LARGE + 2, 5 * LARGE, shelf::LARGEST + 1, 2 * LARGE, 251] {
            let before = bytes.len();
            bytes.reserve_exact(length.saturating_sub(before));
            bytes.extend((before..length).map(|at| (at % 251) as u8));
            bytes.truncate(length);
            bytes.shrink_to_fit();
            assert!(bytes.iter().enumerate().all(|(at, &byte)| usize::from(byte) == at % 251), "{length}");
        }
    }
}
