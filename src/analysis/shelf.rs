//! Finds a result again for as long as someone else holds it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::Error;

/// It keeps nothing alive, so it adds nothing to the memory that its users count.
pub(super) struct Shelf<K, V>(Mutex<Vec<(K, Weak<V>)>>);

impl<K, V> Default for Shelf<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + PartialEq, V> Shelf<K, V> {
    pub fn get_or_make(&self, key: &K, make: impl FnOnce() -> Result<V, Error>) -> Result<Arc<V>, Error> {
        if let Some(value) =
            self.entries().iter().find(|(known, _)| known == key).and_then(|(_, value)| value.upgrade())
        {
            return Ok(value);
        }
        make().map(Arc::new).inspect(|value| self.put(key, value))
    }

    pub fn put(&self, key: &K, value: &Arc<V>) {
        let mut entries = self.entries();
        entries.retain(|(known, value)| known != key && value.strong_count() > 0);
        entries.push((key.clone(), Arc::downgrade(value)));
    }

    fn entries(&self) -> MutexGuard<'_, Vec<(K, Weak<V>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
