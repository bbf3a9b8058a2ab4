//! The records of the images in use, so that a click need not ask the database.
//!
//! A record never changes, so it is right until its image is erased. Only a process that has the database to itself
//! can know of that in time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashlink::LruCache;

use super::Image;

const CAPACITY: usize = 256;

pub(super) struct Recent(Mutex<State>);

struct State {
    images: LruCache<(String, String), Image>,
    /// How many erasures have begun, and how many have ended.
    begun: u64,
    ended: u64,
}

/// The moment before the database was asked.
pub(super) struct Mark(u64);

/// Nothing is remembered while this lives.
pub(super) struct Erasure<'a>(&'a Recent);

impl Recent {
    pub fn new() -> Self {
        Self(Mutex::new(State { images: LruCache::new(CAPACITY), begun: 0, ended: 0 }))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, tenant: &str, id: &str) -> Result<Image, Mark> {
        let mut state = self.state();
        state.images.get(&(tenant.into(), id.into())).cloned().ok_or(Mark(state.ended))
    }

    /// Remembers a record, unless an erasure was under way at any time since the mark.
    pub fn keep(&self, Mark(ended): Mark, image: &Image) {
        let mut state = self.state();
        if state.begun == ended {
            state.images.insert((image.tenant.clone(), image.id.clone()), image.clone());
        }
    }

    pub fn erasing(&self, tenant: &str, id: &str) -> Erasure<'_> {
        let mut state = self.state();
        state.begun += 1;
        state.images.remove(&(tenant.into(), id.into()));
        Erasure(self)
    }
}

impl Drop for Erasure<'_> {
    fn drop(&mut self) {
        self.0.state().ended += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::ImageFacts;

    #[test]
    fn a_record_that_was_read_before_or_during_an_erasure_is_not_kept() {
        let facts = ImageFacts { format: "png".into(), frame: 0, width: 1, height: 1, ..ImageFacts::default() };
        let image = Image { tenant: "a".into(), id: "1".into(), blob: String::new(), bytes: 1, facts, created_at: 0 };
        let recent = Recent::new();
        let mark = || recent.get("a", "1").unwrap_err();
        let before = mark();
        let erasure = recent.erasing("a", "1");
        recent.keep(mark(), &image);
        let during = mark();
        drop(erasure);
        recent.keep(before, &image);
        recent.keep(during, &image);
        recent.keep(mark(), &image);
        assert!(recent.get("a", "1").is_ok() && recent.get("b", "1").is_err());
        drop(recent.erasing("a", "1"));
        assert!(recent.get("a", "1").is_err());
    }
}
