//! Stored tracings: reading and erasing them, and the table of them all.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, SystemTime},
};

use bytes::Bytes;

use super::{
    Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    tracking::{drawing_bytes, label},
};
use crate::{
    Control, Format,
    analysis::{Digest, Pool, Tracing},
    export::{self, Label, dicom::Stamp, summary},
    store::{self, Image, Revision, StoreError, Which},
};

/// The memory that a tracing, its answer and its GeoJSON take, for each byte of its vertices.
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
    /// A revision, by default the latest, with its numbers worked out from its graph.
    pub(crate) async fn tracing(
        self: &Arc<Self>,
        tenant: &str,
        id: &str,
        number: Option<u32>,
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let image = self.image(tenant, id).await?;
        let revision = self.revision(&image, number.map_or(Which::Latest, Which::Number)).await?;
        self.edition(&image, revision, format, trace).await
    }

    /// Erases a tracing with all its revisions.
    pub(crate) async fn delete_tracing(&self, tenant: &str, id: &str, precondition: &Precondition) -> Result<()> {
        loop {
            let image = self.image(tenant, id).await?;
            let latest = self.revision(&image, Which::Latest).await?;
            precondition.check(&latest)?;
            if self.store.delete_tracing(&image, &latest).await? {
                return Ok(());
            }
        }
    }

    /// The numbers of the latest revision of those of some images that have a tracing, by id.
    pub(crate) async fn digests(&self, tenant: &str, ids: &[&str]) -> Result<HashMap<String, Digest>> {
        let found = self.store.digests(tenant, ids).await?;
        found.into_iter().map(|(id, (_, _, digest))| Ok((id, read_digest(&digest)?))).collect()
    }

    /// The table of some images' tracings in the order given, or of all from the oldest image on.
    pub(crate) async fn summary(&self, tenant: &str, ids: &[String]) -> Result<Vec<u8>> {
        let mut listed = if ids.is_empty() { self.store.all_digests(tenant).await? } else { Vec::new() };
        let wanted: Vec<&str> = ids.iter().map(String::as_str).filter(|id| store::is_id(id)).collect();
        let found = self.store.digests(tenant, &wanted).await?;
        for id in ids {
            match found.get(id) {
                Some(one) => listed.push(one.clone()),
                None => return Err(no_tracing(&self.image(tenant, id).await?)),
            }
        }
        let write = move || {
            listed.into_iter().try_fold(summary::header()?, |mut table, (image, name, digest)| {
                table.extend(summary::rows(&Label { image, name, stamp: None }, Ok(&read_digest(&digest)?))?);
                Ok(table)
            })
        };
        tokio::task::spawn_blocking(write).await.map_err(|_| ServiceError::Fault)?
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

    pub(super) async fn edition(
        self: &Arc<Self>,
        image: &Image,
        revision: Revision,
        format: Format,
        trace: &Trace,
    ) -> Result<Edition> {
        let (scene, pool) = (self.scene_for(image, format, trace).await?, self.pool(image, &revision).await?);
        let (tag, label, timer) = (revision.tag(), label(image, Some(stamp(&revision))), trace.clone());
        let bytes = BYTES_PER_STORED * pool.0.len() + drawing_bytes(image, format);
        let write = move |_: &Control| {
            let answer = Tracing::load(&revision.document, &pool)?.answer_as(revision.number);
            let picture = scene.as_ref().map(|scene| scene.value.picture());
            Ok(timer.timed("render", || export::render_labelled(&answer, format, picture, &label))?)
        };
        let _slot = self.gates.decoding.enter(&image.tenant).await?;
        Ok(Edition {
            body: Bytes::from_owner(self.compute(Priority::Preparation, bytes, None, write, Vec::len).await?),
            tag,
        })
    }
}

/// A revision's report is the same instance whenever it is asked for.
pub(super) fn stamp(revision: &Revision) -> Stamp {
    Stamp {
        name: revision.tag(),
        time: SystemTime::UNIX_EPOCH + Duration::from_micros(revision.created_at.max(0) as u64),
    }
}

fn read_digest(text: &str) -> Result<Digest> {
    Ok(serde_json::from_str(text)
        .map_err(|_| StoreError::Unusable("the stored numbers of a tracing are damaged".into()))?)
}

fn no_tracing(image: &Image) -> ServiceError {
    ServiceError::NotFound(format!("the image has no tracing; POST /v1/images/{}/tracing starts one", image.id))
}
