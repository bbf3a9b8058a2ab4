//! Makes the revisions of a tracing: the first from `auto`, and each later one from edits.
//!
//! An edit is worked out from the latest revision with no lock held, and is stored only if that is still the latest.

use std::{pin::pin, sync::Arc, time::Instant};

use bytes::Bytes;

use super::{
    Edition, Precondition, Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    memory::Held,
    rendering::{check_format, drawing_bytes, label, stamp_of_revision},
};
use crate::{
    Control, Error, Format, Plan,
    analysis::{Draft, METHOD, Pool},
    export,
    options::{EditsRequest, TracingRequest},
    store::{Contents, Image, Revision, Story, Which},
};

/// How often edits without a precondition are made anew on top of others that came first.
const MOST_TRIES: usize = 100;

impl Service {
    /// Runs `auto` and stores what it finds as revision 1.
    pub(crate) async fn start_tracing(
        self: &Arc<Self>,
        tenant: &str,
        id: &str,
        body: &[u8],
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let (request, is_empty) = TracingRequest::parse(body)?;
        let (notices, image) = (self.store.notices(), self.image(tenant, id).await?);
        let taken = || {
            ServiceError::Conflict("the image has a tracing; PATCH edits it, and DELETE makes way for a new one".into())
        };
        if self.store.revision(&image, Which::Latest).await?.is_some() {
            return Err(taken());
        }
        let work = async {
            let order = self.order(&image, &request, format, trace).await?;
            let ((turn, slot), timer) = (self.take_turn(&order, trace).await?, trace.clone());
            let find = move |plan: &Plan, scene: &_, maps: &[_], control: &_| {
                let found = timer.timed("track", || plan.tracing(scene, maps, control))?;
                Ok(if is_empty { found.emptied() } else { found }.freeze(1, Pool::default(), None)?)
            };
            let draft = self.with_maps(order, turn, 0, trace, find, Draft::bytes).await?;
            drop(slot);
            let story = Story { author: tenant.into(), edits: Some("[]".into()), request_key: None };
            match self.commit(&image, (None, &story), draft, format, trace).await? {
                Some(edition) => Ok(edition),
                None => self.image(tenant, id).await.and(Err(taken())),
            }
        };
        self.while_stored(&image, notices, pin!(work)).await
    }

    /// Makes all the edits or none. With a `key` that made a revision before, it gives that revision.
    pub(crate) async fn edit_tracing(
        self: &Arc<Self>,
        (tenant, id): (&str, &str),
        body: &[u8],
        (precondition, key): (&Precondition, Option<String>),
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let (notices, image) = (self.store.notices(), self.image(tenant, id).await?);
        check_format(&image.facts, format)?;
        let edits = Arc::new(EditsRequest::parse(body)?);
        // The same key with other edits is another request.
        let key = key.map(|key| format!("{key} {}", hex::encode(ring::digest::digest(&ring::digest::SHA256, body))));
        let listed = serde_json::to_string(&edits.edits).map_err(Error::internal)?;
        let story = Story { author: tenant.into(), edits: Some(listed), request_key: key };
        let work = async {
            for _ in 0..MOST_TRIES {
                let latest = self.revision(&image, Which::Latest).await?;
                if let Some(key) = &story.request_key
                    && let Some(made) = self.store.revision(&image, Which::Keyed(key)).await?
                {
                    return self.edition(&image, made, format, None, trace).await;
                }
                precondition.check(&latest)?;
                let draft = self.draft(&image, &latest, &edits, trace).await?;
                if let Some(edition) = self.commit(&image, (Some(&latest), &story), draft, format, trace).await? {
                    return Ok(edition);
                }
            }
            Err(ServiceError::Conflict("other edits kept coming first; send these again".into()))
        };
        self.while_stored(&image, notices, pin!(work)).await
    }

    /// Stores a draft after `base`, unless another revision came first.
    ///
    /// Its answer is written before that, so that nothing can refuse the request once its edits are stored.
    async fn commit(
        self: &Arc<Self>,
        image: &Image,
        (base, story): (Option<&Revision>, &Story),
        draft: Held<Draft>,
        format: Format,
        trace: &Trace,
    ) -> Result<Option<Edition>> {
        let Held { value: draft, memory: _memory } = draft;
        let revision = Revision::after(base, METHOD);
        let (scene, label) = (
            self.scene_for(image, format, trace).await?,
            label(&image.id, &image.facts, Some(stamp_of_revision(&revision))),
        );
        let (own, timer) = (draft.clone(), trace.clone());
        let write = move |_: &Control| {
            let picture = scene.as_ref().map(|scene| scene.value.picture());
            Ok(timer.timed("render", || export::render_labelled(&own.answer, format, picture, &label))?)
        };
        let bytes = draft.bytes() + drawing_bytes(&image.facts, format);
        let body = Bytes::from_owner(self.compute(Priority::Click, bytes, None, write, Vec::len).await?);
        let started = Instant::now();
        let contents = Contents { document: draft.document.clone(), digest: draft.digest.clone() };
        let is_stored = self.store.add_revision(image, base, (&revision, story), &contents, &draft.vertices).await?;
        trace.record("store", started.elapsed(), None);
        Ok(is_stored.then(|| Edition { body, tag: revision.tag() }))
    }
}
