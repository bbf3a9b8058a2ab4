//! Stored tracings: reading and erasing them.

use std::sync::Arc;

use bytes::Bytes;

use super::{
    Caller, Role, Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    rendering::{drawing_bytes, label, stamp_of_revision},
    trail::getting,
};
use crate::{
    Control, Format,
    analysis::{Pool, Stored},
    export,
    store::{Action, Contents, Image, Revision, Which},
};

/// The memory that a tracing, its answer and its GeoJSON take, for each byte that is stored.
pub(super) const BYTES_PER_STORED: usize = 16;

/// A revision in some format.
pub(crate) struct Edition {
    pub(crate) body: Bytes,
    pub(crate) tag: String,
}

/// The revisions that a client allows to be the latest, by tag or by number. `None` allows any.
#[derive(Default)]
pub(crate) struct Precondition(pub(crate) Option<Vec<String>>);

impl Precondition {
    pub(super) fn check(&self, latest: &Revision) -> Result<()> {
        let (tag, number) = (latest.tag(), latest.number.to_string());
        if self.0.as_ref().is_none_or(|allowed| allowed.iter().any(|it| *it == tag || *it == number)) {
            return Ok(());
        }
        Err(ServiceError::Stale(format!(
            "the tracing is at revision {number}, whose ETag is \"{tag}\", and If-Match names another; get it again"
        )))
    }
}

impl Service {
    /// A revision, by default the latest, as it was stored.
    pub(crate) async fn tracing(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        number: Option<u32>,
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let image = self.image(caller.tenant_as(Role::Viewer)?, id).await?;
        let revision = self.revision(&image, number.map_or(Which::Latest, Which::Number)).await?;
        let edition = self.edition(&image, revision, format, None, trace).await?;
        self.note(caller, getting(format, Action::View), Some(&image)).await.map(|()| edition)
    }

    /// The tag of a revision, by default the latest, at the price of one query.
    pub(crate) async fn tag(&self, caller: &Caller, id: &str, number: Option<u32>) -> Result<String> {
        let image = self.image(caller.tenant_as(Role::Viewer)?, id).await?;
        Ok(self.revision(&image, number.map_or(Which::Latest, Which::Number)).await?.tag())
    }

    /// Erases a tracing with all its revisions.
    pub(crate) async fn delete_tracing(&self, caller: &Caller, id: &str, precondition: &Precondition) -> Result<()> {
        loop {
            let image = self.image(caller.tenant_as(Role::Admin)?, id).await?;
            let latest = self.revision(&image, Which::Latest).await?;
            precondition.check(&latest)?;
            if self.store.delete_tracing(&caller.actor, &image, &latest).await? {
                return Ok(());
            }
        }
    }

    pub(super) async fn revision(&self, image: &Image, which: Which<'_>) -> Result<Revision> {
        if let Some(revision) = self.store.revision(image, which).await? {
            return Ok(revision);
        }
        match (which, self.store.revision(image, Which::Latest).await?) {
            (Which::Number(number), Some(latest)) => Err(ServiceError::NotFound(format!(
                "the tracing has no revision {number}; it has 1 to {}",
                latest.number
            ))),
            _ => Err(no_tracing(image)),
        }
    }

    pub(super) async fn pool(&self, image: &Image, revision: &Revision) -> Result<Pool> {
        self.store.vertices(image, revision).await?.map(Pool).ok_or_else(|| no_tracing(image))
    }

    pub(super) async fn contents(&self, image: &Image, revision: &Revision) -> Result<Contents> {
        self.store.contents(revision).await?.ok_or_else(|| no_tracing(image))
    }

    /// `replaces` is the job whose report it takes the place of, on its way to a PACS.
    pub(super) async fn edition(
        self: &Arc<Self>,
        image: &Image,
        revision: Revision,
        format: Format,
        replaces: Option<String>,
        trace: &Trace,
    ) -> Result<Edition> {
        let scene = self.scene_for(image, format, trace).await?;
        let _slot = self.gates.decoding.enter(&image.tenant).await?;
        let bytes = BYTES_PER_STORED * revision.bytes + drawing_bytes(&image.facts, format);
        let room = self.reserve(Priority::Preparation, bytes).await;
        let (contents, pool) = (self.contents(image, &revision).await?, self.pool(image, &revision).await?);
        let (label, timer) = (label(&image.id, &image.facts, Some(stamp_of_revision(&revision))), trace.clone());
        let write = move |_: &Control| {
            let mut answer = Stored { document: &contents.document, digest: &contents.digest }.answer(&pool)?;
            answer.replaces = replaces;
            let picture = scene.as_ref().map(|scene| scene.value.picture());
            Ok(timer.timed("render", || export::render_labelled(&answer, format, picture, &label))?)
        };
        let body = self.compute_in(room, Priority::Preparation, None, write, Vec::len).await?;
        Ok(Edition { body: Bytes::from_owner(body), tag: revision.tag() })
    }
}

pub(super) fn no_tracing(image: &Image) -> ServiceError {
    ServiceError::NotFound(format!("the image has no tracing; POST /v1/images/{}/tracing starts one", image.id))
}
