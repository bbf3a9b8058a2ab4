//! Request bodies on their way in, held within the memory budget.
//!
//! Bodies share an allowance, which they take as their bytes arrive, so a client that promises much and sends little
//! holds nothing. When it is used up, one body at a time may finish outside it and the others are not read meanwhile.
//! Nobody is refused, and half-read bodies cannot wait for each other for ever.

use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{
    Service,
    error::{Result, ServiceError},
    memory::Reservation,
};

/// The allowance is counted in units of this many bytes. A body's first is free, so a click never waits for it.
const UNIT: usize = 64 << 10;

pub(super) struct Intake {
    allowance: Arc<Semaphore>,
    overflow: Arc<Semaphore>,
    /// An allowance as large for stored files that are read again, and its units. A larger file takes all of it.
    stored: (Arc<Semaphore>, usize),
}

impl Intake {
    pub(super) fn new(allowance: usize) -> Self {
        let (units, semaphore) = (allowance / UNIT, |permits| Arc::new(Semaphore::new(permits)));
        Self { allowance: semaphore(units), overflow: semaphore(1), stored: (semaphore(units), units) }
    }

    pub(super) async fn room_for_stored(&self, bytes: usize) -> Option<OwnedSemaphorePermit> {
        let (allowance, units) = &self.stored;
        allowance.clone().acquire_many_owned(bytes.div_ceil(UNIT).min(*units) as u32).await.ok()
    }
}

/// A stored file that has been read, with the room that it takes.
pub(super) struct Counted {
    pub(super) file: Bytes,
    pub(super) _room: (Option<OwnedSemaphorePermit>, Reservation),
}

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.file
    }
}

/// A file that is being received.
pub(crate) struct Incoming {
    service: Arc<Service>,
    bytes: Vec<u8>,
    shares: Vec<OwnedSemaphorePermit>,
    /// The length up to which `shares` entitle it to grow.
    covered: usize,
    memory: Reservation,
}

impl Service {
    pub(crate) fn incoming(self: &Arc<Self>) -> Incoming {
        Incoming {
            service: self.clone(),
            bytes: Vec::new(),
            shares: Vec::new(),
            covered: UNIT,
            memory: self.memory.charge(0),
        }
    }
}

impl Incoming {
    pub(crate) async fn push(&mut self, chunk: &[u8]) -> Result<()> {
        let Service { intake, config, cache, .. } = &*self.service;
        let length = self.bytes.len() + chunk.len();
        if length > config.max_body {
            return Err(ServiceError::TooLarge(format!("the file is over the limit of {} bytes", config.max_body)));
        }
        if length > self.covered {
            let units = (length - self.covered).div_ceil(UNIT);
            if let Ok(share) = intake.allowance.clone().try_acquire_many_owned(units as u32) {
                self.shares.push(share);
                self.covered += units * UNIT;
            } else {
                self.shares.extend(intake.overflow.clone().acquire_owned().await);
                self.covered = usize::MAX;
            }
        }
        self.memory.resize(length);
        cache.trim();
        if length > self.bytes.capacity() {
            let room = (2 * length).min(config.max_body) - self.bytes.len();
            self.bytes
                .try_reserve_exact(room)
                .map_err(|_| ServiceError::TooLarge(format!("the file does not fit in memory after {length} bytes")))?;
        }
        self.bytes.extend_from_slice(chunk);
        Ok(())
    }

    /// The file, which counts against the budget until it is dropped. Drop it before receiving another.
    pub(crate) fn finish(self) -> Bytes {
        Bytes::from_owner(self)
    }
}

impl AsRef<[u8]> for Incoming {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}
