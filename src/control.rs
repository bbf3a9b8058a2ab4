//! Cancelling a computation and following its progress.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::Error;

/// A handle on a running computation. Clones share their state, so keep one and pass the other in.
#[derive(Clone, Default)]
pub struct Control(Arc<Shared>);

#[derive(Default)]
struct Shared {
    cancelled: AtomicBool,
    /// The bits of a non-negative `f32`, which order as the numbers do.
    progress: AtomicU32,
    checkpoint: Option<Checkpoint>,
}

type Checkpoint = Box<dyn Fn(&Control) + Send + Sync>;

impl Control {
    /// A handle whose computation calls `checkpoint` every few milliseconds. It may block, to give way to other work.
    #[cfg(feature = "server")]
    pub(crate) fn with_checkpoint(checkpoint: impl Fn(&Self) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Shared { checkpoint: Some(Box::new(checkpoint)), ..Shared::default() }))
    }

    /// Makes the computation end with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// How far the computation has come, from 0 to 1. It never falls.
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.0.progress.load(Relaxed))
    }

    pub(crate) fn report(&self, progress: f32) {
        self.0.progress.fetch_max(progress.clamp(0.0, 1.0).to_bits(), Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if let Some(checkpoint) = &self.0.checkpoint {
            checkpoint(self);
        }
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Control").field("progress", &self.progress()).finish_non_exhaustive()
    }
}
