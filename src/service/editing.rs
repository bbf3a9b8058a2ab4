//! Makes the revisions of a tracing: the first from `auto`, and each later one from edits.
//!
//! An edit is worked out from the latest revision with no lock held, and is stored only if that is still the latest.

use std::{pin::pin, sync::Arc, time::Instant};

use bytes::Bytes;

use super::{
    Caller, Edition, Precondition, Role, Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    memory::Held,
    rendering::{check_format, drawing_bytes, label, stamp_of_revision},
    tracking::{Order, Turn},
};
use crate::{
    Control, Error, Format, Plan, Request, Task,
    analysis::{Draft, METHOD, Pool, Signature},
    export,
    options::{EditsRequest, TracingRequest},
    store::{self, Action, Actor, Claim, Contents, Image, Revision, Story, Which},
};

/// How often edits without a precondition are made anew on top of others that came first.
const MOST_TRIES: usize = 100;

/// The request key of the tracing that an image from a PACS gets. Every client's key has a space in it.
const UNASKED: &str = "unasked";

impl Service {
    /// Runs `auto` and stores what it finds as revision 1. That takes the place of a tracing that nobody asked for or edited.
    pub(crate) async fn start_tracing(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        body: &[u8],
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let (tenant, (request, is_empty)) = (caller.tenant_as(Role::Grader)?, TracingRequest::parse(body)?);
        let (notices, image) = (self.store.notices(), self.image(tenant, id).await?);
        self.replaceable(&image).await?;
        let work = async {
            let order = self.order(&image, &request, format, trace).await?;
            let (turn, slot) = self.take_turn(&order, trace).await?;
            let draft = self.first_draft(order, turn, is_empty, trace).await?;
            drop(slot);
            let story = Story { author: caller.actor.subject.clone(), edits: Some("[]".into()), request_key: None };
            for _ in 0..MOST_TRIES {
                let base = self.replaceable(&image).await?;
                let how = (base.as_ref(), &story, Action::Trace);
                if let Some(edition) = self.commit(&image, how, draft.clone(), format, trace).await? {
                    return Ok(edition);
                }
                self.image(tenant, id).await?;
            }
            Err(ServiceError::Conflict("other tracings kept coming first".into()))
        };
        self.while_stored(&image, notices, pin!(work)).await
    }

    async fn replaceable(&self, image: &Image) -> Result<Option<Revision>> {
        let latest = self.store.revision(image, Which::Latest).await?;
        if latest.is_none() || latest == self.store.revision(image, Which::Keyed(UNASKED)).await? {
            return Ok(latest);
        }
        Err(ServiceError::Conflict(
            "the image has a tracing; PATCH edits it, and DELETE makes way for a new one".into(),
        ))
    }

    async fn first_draft(
        self: &Arc<Self>,
        order: Order,
        turn: Turn,
        is_empty: bool,
        trace: &Trace,
    ) -> Result<Held<Draft>> {
        let timer = trace.clone();
        let find = move |plan: &Plan, scene: &_, maps: &[_], control: &_| {
            let found = timer.timed("track", || plan.tracing(scene, maps, control))?;
            Ok(if is_empty { found.emptied() } else { found }.freeze(1, Pool::default(), None)?)
        };
        self.with_maps(order, turn, 0, trace, find, Draft::bytes).await
    }

    /// The job of an image from a PACS. It gives the answer of `auto`, and stores that as the tracing unless there is one.
    pub(super) async fn trace_arrival(self: &Arc<Self>, claim: &Claim, trace: &Trace) -> Result<Bytes> {
        let image = self.image(&claim.job.tenant, &claim.job.image_id).await?;
        let order = self.order(&image, &Request::parse(Task::Trees, &claim.request)?, Format::Geojson, trace).await?;
        let draft = self.first_draft(order, Turn::Job, false, trace).await?;
        let author = Actor::service(&image.tenant).subject;
        let story = Story { author, edits: Some("[]".into()), request_key: Some(UNASKED.into()) };
        self.store_draft(&image, None, (&Revision::after(None, METHOD), &story, Action::Trace), &draft.value).await?;
        let (bytes, answer) = (2 * draft.value.bytes(), draft.value.answer.clone().unstored());
        drop(draft);
        let write = move |_: &Control| Ok(serde_json::to_vec(&answer).map_err(Error::internal)?);
        Ok(Bytes::from_owner(self.compute(Priority::Job, bytes, None, write, Vec::len).await?))
    }

    /// Makes all the edits or none. With a `key` that made a revision before, it gives that revision.
    pub(crate) async fn edit_tracing(
        self: &Arc<Self>,
        (caller, id): (&Caller, &str),
        body: &[u8],
        (precondition, key): (&Precondition, Option<String>),
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let (notices, image) = (self.store.notices(), self.image(caller.tenant_as(Role::Grader)?, id).await?);
        check_format(&image.facts, format)?;
        let edits = Arc::new(EditsRequest::parse(body)?);
        let mut listed = serde_json::to_value(&edits.edits).map_err(Error::internal)?;
        let (Actor { tenant, subject }, told) = (&caller.actor, listed.to_string());
        listed.sort_all_objects();
        // A repeat may be written otherwise, so the edits count. Release 0.1.0 took the body.
        let keyed = |key: &str| [listed.to_string().as_bytes(), body].map(|request| request_key(key, request));
        let request_key = key.as_deref().map(|key| keyed(key)[0].clone());
        let story = Story { author: subject.clone(), edits: Some(told), request_key };
        let action = if edits.verifies() { Action::Verify } else { Action::Edit };
        let work = async {
            for _ in 0..MOST_TRIES {
                let latest = self.revision(&image, Which::Latest).await?;
                if let Some(key) = &key
                    && let Some(made) = self.made_by(&image, key, keyed(key)).await?
                {
                    self.note(caller, Action::View, Some(&image)).await?;
                    return self.edition(&image, made, format, None, trace).await;
                }
                precondition.check(&latest)?;
                let at = store::timestamp(store::creation_time());
                let signature =
                    Signature { by: subject.clone(), name: caller.name.clone(), tenant: tenant.clone(), at };
                let draft = self.draft(&image, &latest, (&edits, signature), trace).await?;
                if let Some(edition) =
                    self.commit(&image, (Some(&latest), &story, action), draft, format, trace).await?
                {
                    return Ok(edition);
                }
            }
            Err(ServiceError::Conflict("other edits kept coming first; send these again".into()))
        };
        self.while_stored(&image, notices, pin!(work)).await
    }

    /// The revision that a client's key made. It is refused unless it was stored in one of the `forms` of this request.
    async fn made_by(&self, image: &Image, key: &str, forms: [String; 2]) -> Result<Option<Revision>> {
        let used = self.store.request_keys(image, key).await?;
        match used.iter().find(|used| forms.contains(used)) {
            Some(used) => Ok(self.store.revision(image, Which::Keyed(used)).await?),
            None if used.is_empty() => Ok(None),
            None => Err(ServiceError::Invalid(format!(
                "Idempotency-Key is {key:?}, which was used for other edits; each request needs a key of its own"
            ))),
        }
    }

    /// Stores a draft after `base`, unless another revision came first.
    ///
    /// Its answer is written before that, so that nothing can refuse the request once its edits are stored.
    async fn commit(
        self: &Arc<Self>,
        image: &Image,
        (base, story, action): (Option<&Revision>, &Story, Action),
        draft: Held<Draft>,
        format: Format,
        trace: &Trace,
    ) -> Result<Option<Edition>> {
        let Held { value: draft, memory: _memory } = draft;
        let revision = Revision::after(base.filter(|_| action != Action::Trace), METHOD);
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
        let is_stored = self.store_draft(image, base, (&revision, story, action), &draft).await?;
        trace.record("store", started.elapsed(), None);
        Ok(is_stored.then(|| Edition { body, tag: revision.tag() }))
    }

    async fn store_draft(
        &self,
        image: &Image,
        base: Option<&Revision>,
        how: (&Revision, &Story, Action),
        draft: &Draft,
    ) -> Result<bool> {
        let contents = Contents { document: draft.document.clone(), digest: draft.digest.clone() };
        Ok(self.store.add_revision(image, base, how, &contents, &draft.vertices).await?)
    }
}

fn request_key(key: &str, request: &[u8]) -> String {
    format!("{key} {}", hex::encode(ring::digest::digest(&ring::digest::SHA256, request)))
}
