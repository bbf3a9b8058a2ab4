//! The audit trail's entries for what changes nothing, and reading it. Changes are recorded by the store.

use std::{
    sync::Mutex,
    time::{Duration, Instant},
};

use hashlink::LruCache;

use super::{Caller, Role, Service, error::Result, locked};
use crate::{
    Format,
    store::{Action, Actor, Entry, Image, Page, Paging, StoreError},
};

/// Within this time, one entry stands for all of someone's looks or clicks on an image. A dragged tip makes fifty a second.
const SITTING: Duration = Duration::from_secs(300);

/// When each was last recorded: by whom, what, and on which image's key.
pub(super) struct Sittings(Mutex<LruCache<(Actor, Action, String), Instant>>);

impl Default for Sittings {
    fn default() -> Self {
        Self(Mutex::new(LruCache::new(4096)))
    }
}

/// What it is to get an answer in a format: GeoJSON is how clients look and work, and any other is a file to take away.
pub(super) fn getting(format: Format, plain: Action) -> Action {
    if format == Format::Geojson { plain } else { Action::Export }
}

impl Service {
    /// Records something that is about to be shown, with no image for a list.
    pub(super) async fn note(&self, caller: &Caller, action: Action, image: Option<&Image>) -> Result<()> {
        let (id, blob) = image.map_or(("", ""), |image| (&image.id, &image.blob));
        let key = (caller.actor.clone(), action, blob.to_owned());
        if action != Action::Export && locked(&self.sittings.0).get(&key).is_some_and(|last| last.elapsed() < SITTING) {
            return Ok(());
        }
        // Boxed, it adds nothing to the state of a click that needs no entry.
        Box::pin(self.note_each(caller, action, &[id])).await?;
        locked(&self.sittings.0).insert(key, Instant::now());
        Ok(())
    }

    /// What is stored can still be read on a full disk. The log then has the entries.
    pub(super) async fn note_each(&self, caller: &Caller, action: Action, images: &[&str]) -> Result<()> {
        match self.store.record(&caller.actor, action, images).await {
            Err(StoreError::Full) => {
                let (Actor { tenant, subject }, action) = (&caller.actor, action.name());
                tracing::warn!(tenant, subject, action, ?images, "the audit trail is full");
                metrics::counter!("vesseltrack_audit_unrecorded_total").increment(images.len() as u64);
                Ok(())
            }
            outcome => Ok(outcome?),
        }
    }

    pub(crate) async fn trail(&self, caller: &Caller, image: Option<&str>, paging: &Paging) -> Result<Page<Entry>> {
        Ok(self.store.trail(caller.tenant_as(Role::Admin)?, image, paging).await?)
    }
}
