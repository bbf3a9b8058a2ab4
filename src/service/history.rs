//! The list of a tracing's revisions. It has no bound, so it is read and written a page at a time.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::{Caller, Role, Service, cores::Priority, error::Result, tracings::no_tracing};
use crate::{
    Error,
    options::Edit,
    store::{Action, Image, Revision, Story, Which, timestamp},
};

/// The revisions in a page, and the memory that is set aside for it.
const PAGE: u32 = 50;
const PAGE_BYTES: usize = 4_000_000;

/// The revisions of a tracing, from the first on.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the wire only")]
pub(crate) struct RevisionList {
    items: Vec<RevisionEntry>,
}

/// How a revision came about.
#[derive(Serialize, ToSchema)]
struct RevisionEntry {
    revision: u32,
    #[schema(format = DateTime)]
    created: String,
    /// The subject that made it: a person's, a key's tenant, or `vesseltrack` for an image from a PACS.
    author: String,
    /// Empty for the first revision. It is null for a later one that release 0.1.0 stored, since that kept none.
    #[schema(value_type = Option<Vec<Edit>>, required = true)]
    edits: Value,
    /// That of its numbers.
    method: u32,
}

impl Service {
    /// A [`RevisionList`] as JSON. A store that fails after its start breaks the stream off.
    pub(crate) async fn history(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let image = self.image(caller.tenant_as(Role::Viewer)?, id).await?;
        let latest = self.revision(&image, Which::Latest).await?;
        self.note(caller, Action::View, Some(&image)).await?;
        let (service, first) = (self.clone(), self.history_page(&image, &latest, 0).await?);
        let rest = stream::iter((PAGE..latest.number).step_by(PAGE as usize)).then(move |after| {
            let (service, image, latest) = (service.clone(), image.clone(), latest.clone());
            async move { service.history_page(&image, &latest, after).await }
        });
        let start = stream::iter([Bytes::from_static(br#"{"items":["#), first]).map(Ok);
        Ok(start.chain(rest).chain(stream::iter([Ok(Bytes::from_static(b"]}"))])).boxed())
    }

    async fn history_page(&self, image: &Image, latest: &Revision, after: u32) -> Result<Bytes> {
        let room = self.reserve(Priority::Preparation, PAGE_BYTES).await;
        let page = self.store.history(image, latest, after, PAGE).await?;
        if page.is_empty() {
            return Err(no_tracing(image));
        }
        let write = move |_: &_| {
            let mut json = Vec::new();
            for (revision, Story { author, edits, .. }) in page {
                let edits = edits.as_deref().unwrap_or(if revision.number == 1 { "[]" } else { "null" });
                let entry = RevisionEntry {
                    revision: revision.number,
                    created: timestamp(revision.created_at),
                    author,
                    edits: serde_json::from_str(edits).unwrap_or_default(),
                    method: revision.method,
                };
                json.extend((revision.number > 1).then_some(b','));
                serde_json::to_writer(&mut json, &entry).map_err(Error::internal)?;
            }
            Ok(json)
        };
        Ok(Bytes::from_owner(self.compute_in(room, Priority::Preparation, None, write, Vec::len).await?))
    }
}
