//! Fronts that are kept between requests, so that a dragged tip costs only its way back.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::marching::{Front, Site};
use crate::options::Options;

const MOST_FRONTS: usize = 16;
const MOST_BYTES: usize = 100_000_000;

/// What a front depends on, beside the prepared image that holds it: its sources, its kind, and the options.
pub(super) type FrontKey = (Vec<Site>, Option<usize>, Options);

/// The most recently used fronts, oldest first, each with its size.
#[derive(Default)]
pub(crate) struct KeptFronts(Mutex<Vec<(FrontKey, Front, usize)>>);

impl KeptFronts {
    fn fronts(&self) -> MutexGuard<'_, Vec<(FrontKey, Front, usize)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A front is taken out while it is marched, so a concurrent request starts its own and never waits.
    pub(super) fn take(&self, key: &FrontKey) -> Option<Front> {
        let mut fronts = self.fronts();
        let index = fronts.iter().position(|kept| kept.0 == *key)?;
        Some(fronts.remove(index).1)
    }

    pub(super) fn keep(&self, key: FrontKey, front: Front) {
        let (bytes, mut fronts) = (front.bytes(), self.fronts());
        fronts.retain(|kept| kept.0 != key);
        fronts.push((key, front, bytes));
        while fronts.len() > MOST_FRONTS || fronts.iter().map(|kept| kept.2).sum::<usize>() > MOST_BYTES {
            fronts.remove(0);
        }
    }

    pub fn bytes(&self) -> usize {
        self.fronts().iter().map(|kept| kept.2).sum()
    }
}
