//! Decoded pictures, orientation scores and cost maps: bounded in bytes, and computed once for concurrent requests.

use std::{
    any::Any,
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use futures_util::{
    FutureExt,
    future::{BoxFuture, WeakShared},
};
use hashlink::LinkedHashMap;

use super::{
    error::{Result, ServiceError},
    locked,
    memory::{Held, Memory, Reservation},
};
use crate::analysis::{Recipe, View};

/// An image's blob and what was made from it. Tenants share no blob, so timing tells one nothing of another.
pub(super) type Key = (String, Part);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Scene,
    Score(View),
    Prepared(Recipe),
    /// Its longer side, and the frame if that is not the image's own.
    Preview(Option<u32>, Option<u32>),
}

type Entry = Held<dyn Any + Send + Sync>;
type Flight = WeakShared<BoxFuture<'static, Result<Entry>>>;

pub(super) struct Cache {
    capacity: usize,
    memory: Arc<Memory>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// From the least recently used to the most.
    entries: LinkedHashMap<Key, Entry>,
    /// Computations under way. The requests that wait own them, so one stops when its last request has gone.
    flights: HashMap<Key, (u64, Flight)>,
    flights_started: u64,
}

impl State {
    fn bytes(&self) -> usize {
        self.entries.values().map(|entry| entry.memory.bytes()).sum()
    }
}

/// Strikes a computation off when it ends or is abandoned.
struct Landing(Arc<Cache>, Key, u64);

impl Drop for Landing {
    fn drop(&mut self) {
        let flights = &mut locked(&self.0.state).flights;
        if flights.get(&self.1).is_some_and(|(number, _)| *number == self.2) {
            flights.remove(&self.1);
        }
    }
}

impl Cache {
    pub(super) fn new(capacity: usize, memory: Arc<Memory>) -> Arc<Self> {
        Arc::new(Self { capacity, memory, state: Mutex::default() })
    }

    /// The value for `key`, and whether it was there already.
    pub(super) async fn get_or_make<T: Send + Sync + 'static, F: Future<Output = Result<Held<T>>> + Send + 'static>(
        self: &Arc<Self>,
        key: Key,
        make: impl FnOnce() -> F,
    ) -> Result<(Held<T>, bool)> {
        let part = match key.1 {
            Part::Scene => "picture",
            Part::Score(_) => "score",
            Part::Prepared(_) => "cost",
            Part::Preview(..) => "preview",
        };
        let (outcome, found) = {
            let mut state = locked(&self.state);
            if let Some(entry) = state.entries.to_back(&key) {
                ("hit", Ok(entry.clone()))
            } else if let Some(flight) = state.flights.get(&key).and_then(|(_, flight)| flight.upgrade()) {
                ("shared", Err(flight))
            } else {
                state.flights_started += 1;
                let number = state.flights_started;
                let (landing, make) = (Landing(self.clone(), key.clone(), number), make());
                let flight = async move {
                    let made = make.await?;
                    let Landing(cache, key, _) = &landing;
                    Ok(cache.insert(key.clone(), made))
                };
                let flight = flight.boxed().shared();
                state.flights.extend(flight.downgrade().map(|weak| (key, (number, weak))));
                ("miss", Err(flight))
            }
        };
        metrics::counter!("vesseltrack_cache_requests_total", "part" => part, "outcome" => outcome).increment(1);
        let Held { value, memory } = match found {
            Ok(entry) => entry,
            Err(flight) => flight.await?,
        };
        Ok((Held { value: value.downcast().map_err(|_| ServiceError::Fault)?, memory }, outcome == "hit"))
    }

    /// Keeps a value, unless it alone is larger than the cache.
    pub(super) fn insert<T: Send + Sync + 'static>(&self, key: Key, held: Held<T>) -> Entry {
        let entry: Entry = Held { value: held.value, memory: held.memory };
        if entry.memory.bytes() <= self.capacity {
            locked(&self.state).entries.insert(key, entry.clone());
            self.fit();
        }
        entry
    }

    /// Takes note that a value has grown or shrunk.
    pub(super) fn reweigh(&self, memory: &Reservation, bytes: usize) {
        if bytes != memory.bytes() {
            memory.resize(bytes);
            self.fit();
        }
    }

    fn fit(&self) {
        // Freeing takes time, so what is evicted is dropped after the lock.
        let mut evicted = Vec::new();
        let mut state = locked(&self.state);
        let mut bytes = state.bytes();
        while bytes > self.capacity
            && let Some((_, oldest)) = state.entries.pop_front()
        {
            bytes = bytes.saturating_sub(oldest.memory.bytes());
            evicted.push(oldest);
        }
    }

    /// Drops all that was made from an image.
    pub(super) fn forget(&self, blob: &str) {
        let mut state = locked(&self.state);
        let keys: Vec<Key> = state.entries.keys().filter(|key| key.0 == blob).cloned().collect();
        let _evicted: Vec<_> = keys.iter().map(|key| state.entries.remove(key)).collect();
        drop(state);
    }

    pub(super) fn bytes(&self) -> usize {
        locked(&self.state).bytes()
    }

    /// Reserves memory for work so that the total stays within `ceiling`: first by evicting, then by waiting.
    pub(super) async fn make_room(&self, bytes: usize, ceiling: usize) -> Reservation {
        loop {
            let released = self.memory.released.notified();
            if let Some(reservation) = self.memory.reserve_within(bytes, ceiling) {
                return reservation;
            }
            if self.evict_unused() {
                continue;
            }
            if let Some(reservation) = self.memory.reserve_if_alone(bytes) {
                return reservation;
            }
            // An entry that falls out of use sends no signal.
            let _ = tokio::time::timeout(Duration::from_millis(50), released).await;
        }
    }

    /// Evicts until the budget holds again, as far as that is possible.
    pub(super) fn trim(&self) {
        self.fits(self.memory.budget);
    }

    /// Evicts until the total is within `ceiling`, and says whether it is.
    pub(super) fn fits(&self, ceiling: usize) -> bool {
        while self.memory.used() > ceiling && self.evict_unused() {}
        self.memory.used() <= ceiling
    }

    fn evict_unused(&self) -> bool {
        let mut state = locked(&self.state);
        let unused = state.entries.iter().find(|(_, entry)| Arc::strong_count(&entry.memory) == 1);
        let evicted = unused.map(|(key, _)| key.clone()).and_then(|key| state.entries.remove(&key));
        drop(state);
        evicted.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(name: &str) -> Key {
        (name.into(), Part::Scene)
    }

    async fn fetch(cache: &Arc<Cache>, name: &str, value: u8) -> (Held<u8>, bool) {
        let memory = cache.memory.clone();
        let make = async move {
            tokio::task::yield_now().await;
            Ok(memory.charge(0).hold(40, value))
        };
        cache.get_or_make(key(name), || make).await.unwrap()
    }

    #[tokio::test]
    async fn concurrent_misses_share_a_computation_that_outlives_the_first() {
        let cache = Cache::new(100, Memory::new(1000));
        let (mut first, mut second) = (Box::pin(fetch(&cache, "a", 1)), Box::pin(fetch(&cache, "a", 2)));
        assert!((&mut first).now_or_never().is_none());
        let early = (&mut second).now_or_never();
        drop(first);
        let shared = if let Some(done) = early { done } else { second.await };
        assert_eq!(*shared.0.value, 1);
    }

    #[tokio::test]
    async fn an_abandoned_computation_leaves_nothing() {
        let cache = Cache::new(100, Memory::new(1000));
        assert!(fetch(&cache, "a", 1).now_or_never().is_none());
        assert!(locked(&cache.state).flights.is_empty());
        assert_eq!(*fetch(&cache, "a", 2).await.0.value, 2);
    }

    #[tokio::test]
    async fn the_least_recently_used_entry_goes_but_counts_while_it_is_held() {
        let cache = Cache::new(100, Memory::new(1000));
        fetch(&cache, "a", 1).await;
        let held = fetch(&cache, "b", 2).await;
        assert!(fetch(&cache, "a", 1).await.1);
        fetch(&cache, "c", 3).await;
        assert_eq!((cache.bytes(), cache.memory.used()), (80, 120));
        drop(held);
        assert_eq!(cache.memory.used(), 80);
        assert!(fetch(&cache, "a", 1).await.1 && !fetch(&cache, "b", 2).await.1);
    }

    #[tokio::test]
    async fn work_evicts_then_waits_and_never_waits_for_nothing() {
        let cache = Cache::new(100, Memory::new(100));
        fetch(&cache, "a", 1).await;
        let _held = fetch(&cache, "b", 2).await;
        let first = cache.make_room(50, 100).await;
        assert_eq!(cache.bytes(), 40);
        let mut second = Box::pin(cache.make_room(70, 100));
        assert!((&mut second).now_or_never().is_none());
        drop(first);
        assert_eq!(second.await.bytes(), 70);
    }
}
