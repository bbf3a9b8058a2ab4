//! Makes the revisions of a tracing: the first from `auto`, and each later one from edits.
//!
//! An edit is worked out from the latest revision with no lock held, and is stored only if that is still the latest.

use std::{
    collections::{BTreeSet, HashMap},
    pin::pin,
    sync::Arc,
    time::Instant,
};

use bytes::Bytes;

use super::{
    Edition, Precondition, Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    memory::Held,
    tracings::{BYTES_PER_STORED, stamp},
    tracking::{drawing_bytes, label},
};
use crate::{
    Answer, Control, Format, Plan,
    analysis::{Pool, Tracing},
    export,
    options::{EditsRequest, TracingRequest},
    store::{Annex, Image, Revision, Which},
    vessels::Line,
};

/// How often edits without a precondition are made anew on top of others that came first.
const MOST_TRIES: usize = 100;

/// A revision that is ready to be stored, and what its client will get.
struct Draft {
    document: Vec<u8>,
    annex: Annex,
    answer: Answer,
}

impl Draft {
    fn of(tracing: &Tracing, number: u32, mut pool: Pool, request_key: Option<String>) -> Result<Self> {
        let known = pool.0.len();
        let (document, answer) = rayon::join(|| tracing.store(&mut pool), || tracing.answer_as(number));
        let digest = serde_json::to_string(&answer.digest()).map_err(crate::Error::internal)?;
        let vertices = pool.0.split_off(known);
        Ok(Self { document: document?, annex: Annex { vertices, digest, request_key }, answer })
    }

    fn bytes(&self) -> usize {
        let vertices = self.answer.features.iter().filter_map(|feature| feature.vertices()).map(<[_]>::len);
        64 * vertices.sum::<usize>()
    }
}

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
                Draft::of(&if is_empty { found.emptied() } else { found }, 1, Pool::default(), None)
            };
            let draft = self.with_maps(order, turn, 0, trace, find, Draft::bytes).await?;
            drop(slot);
            match self.commit(&image, None, draft, format, trace).await? {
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
        super::jobs::check_format(&image.facts.format, format)?;
        let edits = Arc::new(EditsRequest::parse(body)?);
        // The same key with other edits is another request.
        let key = key.map(|key| format!("{key} {}", hex::encode(ring::digest::digest(&ring::digest::SHA256, body))));
        let work = async {
            for _ in 0..MOST_TRIES {
                let latest = self.revision(&image, Which::Latest).await?;
                if let Some(key) = &key
                    && let Some(made) = self.store.revision(&image, Which::Keyed(key)).await?
                {
                    return self.edition(&image, made, format, trace).await;
                }
                precondition.check(&latest)?;
                let draft = self.draft(&image, &latest, edits.clone(), key.clone(), trace).await?;
                if let Some(edition) = self.commit(&image, Some(&latest), draft, format, trace).await? {
                    return Ok(edition);
                }
            }
            Err(ServiceError::Conflict("other edits kept coming first; send these again".into()))
        };
        self.while_stored(&image, notices, pin!(work)).await
    }

    /// The revision that some edits make of the latest.
    async fn draft(
        self: &Arc<Self>,
        image: &Image,
        latest: &Revision,
        edits: Arc<EditsRequest>,
        key: Option<String>,
        trace: &Trace,
    ) -> Result<Held<Draft>> {
        let (pool, mut earlier) = (self.pool(image, latest).await?, HashMap::new());
        for number in edits.reverts().collect::<BTreeSet<_>>() {
            let found = self.store.revision(image, Which::Number(number)).await?;
            earlier.extend(
                found
                    .filter(|it| it.tracing == latest.tracing && number <= latest.number)
                    .map(|it| (number, it.document)),
            );
        }
        let tracks = self.additions(image, latest, &pool, &edits, trace).await?;
        let (latest, timer, bytes) = (latest.clone(), trace.clone(), BYTES_PER_STORED * pool.0.len());
        let edit = move |_: &Control| {
            timer.timed("edit", || {
                let earlier = |number| earlier.get(&number).map(|document| Tracing::load(document, &pool)).transpose();
                let edited = Tracing::load(&latest.document, &pool)?.edited(&edits, &tracks, earlier)?;
                Draft::of(&edited, latest.number + 1, pool, key)
            })
        };
        let _slot = self.gates.clicks.enter(&image.tenant).await?;
        self.compute(Priority::Click, bytes, None, edit, Draft::bytes).await
    }

    /// The tracks of the edits that need one. Only these need the picture and its cost map.
    async fn additions(
        self: &Arc<Self>,
        image: &Image,
        latest: &Revision,
        pool: &Pool,
        edits: &Arc<EditsRequest>,
        trace: &Trace,
    ) -> Result<Arc<HashMap<usize, Line>>> {
        if edits.additions().next().is_none() {
            return Ok(Arc::default());
        }
        let request = Tracing::load(&latest.document, pool)?.request_for(edits)?;
        let order = self.order(image, &request, Format::Geojson, trace).await?;
        let ((turn, _slot), edits, timer) = (self.take_turn(&order, trace).await?, edits.clone(), trace.clone());
        let track = move |plan: &Plan, scene: &_, maps: &[_], control: &_| {
            Ok(timer.timed("track", || plan.additions(&edits, scene, maps, control))?)
        };
        Ok(self.with_maps(order, turn, 0, trace, track, |_| 0).await?.value)
    }

    /// Stores a draft after `base`, unless another revision came first.
    ///
    /// Its answer is written before that, so that nothing can refuse the request once its edits are stored.
    async fn commit(
        self: &Arc<Self>,
        image: &Image,
        base: Option<&Revision>,
        draft: Held<Draft>,
        format: Format,
        trace: &Trace,
    ) -> Result<Option<Edition>> {
        let Held { value: draft, memory: _memory } = draft;
        let revision = Revision::after(base, draft.document.clone());
        let (scene, label) = (self.scene_for(image, format, trace).await?, label(image, Some(stamp(&revision))));
        let (own, timer) = (draft.clone(), trace.clone());
        let write = move |_: &Control| {
            let picture = scene.as_ref().map(|scene| scene.value.picture());
            Ok(timer.timed("render", || export::render_labelled(&own.answer, format, picture, &label))?)
        };
        let bytes = draft.bytes() + drawing_bytes(image, format);
        let body = Bytes::from_owner(self.compute(Priority::Click, bytes, None, write, Vec::len).await?);
        let started = Instant::now();
        let is_stored = self.store.add_revision(image, base, &revision, &draft.annex).await?;
        trace.record("store", started.elapsed(), None);
        Ok(is_stored.then(|| Edition { body, tag: revision.tag() }))
    }
}
