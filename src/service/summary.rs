//! The table of a tenant's tracings. It is read and written a page at a time, each within the memory budget.

use std::{collections::HashMap, sync::Arc};

use bytes::Bytes;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};

use super::{
    Caller, Role, Search, Service, cores::Priority, error::Result, memory::Reservation, rendering::label,
    tracings::no_tracing,
};
use crate::{
    analysis::Digest,
    export::{
        columns::{as_text, written},
        summary,
    },
    store::{self, Action, Batch, Filter, Listed, StoreError},
};

/// The images in a page, and the memory that is set aside for it.
const PAGE: usize = 100;
const PAGE_BYTES: usize = PAGE * 16_000;

/// What a table is to hold.
#[derive(Default)]
pub(crate) struct Selection {
    /// In this order. With none, all from the oldest image on.
    pub(crate) ids: Vec<String>,
    pub(crate) search: Search,
    /// As its last column.
    pub(crate) has_patient_id: bool,
}

struct Table {
    service: Arc<Service>,
    caller: Caller,
    filter: Filter,
    has_patient_id: bool,
}

impl Service {
    /// The numbers of the latest revision of those of some images that have a tracing, by id.
    pub(super) async fn digests(&self, tenant: &str, ids: &[&str]) -> Result<HashMap<String, Digest>> {
        let found = self.store.digests(tenant, ids, &Filter::default()).await?;
        found.into_iter().map(|listed| Ok((listed.image.id, read_digest(&listed.digest)?))).collect()
    }

    /// What can be refused is refused at once. A store that fails later breaks the stream off.
    pub(crate) async fn summary(
        self: &Arc<Self>,
        caller: &Caller,
        Selection { ids, search, has_patient_id }: Selection,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let filter = self.filter_of(caller.tenant_as(Role::Viewer)?, search).await?;
        let table = Table { service: self.clone(), caller: caller.clone(), filter, has_patient_id };
        let header = summary::COLUMNS.iter().cloned().chain(has_patient_id.then(|| "patient_id".into()));
        let (mut pages, mut next) = (vec![Bytes::from(written([header.collect()])?)], None);
        for ids in ids.chunks(PAGE) {
            pages.push(table.chosen_page(ids).await?);
        }
        if ids.is_empty() {
            let (page, more) = table.next_page(None).await?;
            pages.push(page);
            next = more;
        }
        let rest = stream::try_unfold((table, next), async |(table, after)| {
            let Some(after) = after else { return Ok(None) };
            let (page, next) = table.next_page(Some(after)).await?;
            Ok(Some((page, (table, next))))
        });
        Ok(stream::iter(pages).map(Ok).chain(rest).boxed())
    }
}

impl Table {
    async fn chosen_page(&self, ids: &[String]) -> Result<Bytes> {
        let (service, tenant) = (&self.service, &self.caller.actor.tenant);
        let wanted: Vec<&str> = ids.iter().map(String::as_str).filter(|id| store::is_id(id)).collect();
        let room = service.reserve(Priority::Preparation, PAGE_BYTES).await;
        let (found, mut page) = (service.store.digests(tenant, &wanted, &self.filter).await?, Vec::new());
        for id in ids {
            if let Some(listed) = found.iter().find(|listed| listed.image.id == *id) {
                page.push(listed.clone());
                continue;
            }
            // It is no fault if only the filter left it out.
            let image = service.image(tenant, id).await?;
            service.digests(tenant, &[id]).await?.get(id).ok_or_else(|| no_tracing(&image))?;
        }
        self.written(page, room).await
    }

    /// With where the next starts, if there may be more.
    async fn next_page(&self, after: Option<(i64, String)>) -> Result<(Bytes, Option<(i64, String)>)> {
        let (room, tenant) = (self.service.reserve(Priority::Preparation, PAGE_BYTES).await, &self.caller.actor.tenant);
        let Batch { items, next } = self.service.store.next_digests(tenant, &self.filter, after, PAGE).await?;
        Ok((self.written(items, room).await?, next))
    }

    async fn written(&self, page: Vec<Listed>, room: Reservation) -> Result<Bytes> {
        let ids: Vec<&str> = page.iter().map(|listed| &*listed.image.id).collect();
        self.service.note_each(&self.caller, Action::Export, &ids).await?;
        let has_patient_id = self.has_patient_id;
        let write = move |_: &_| {
            let mut rows = Vec::new();
            for Listed { image, digest } in page {
                let patient =
                    has_patient_id.then(|| as_text(image.facts.visit.patient_id.as_deref().unwrap_or_default()));
                let own = summary::cells(&label(&image.id, &image.facts, None), Ok(&read_digest(&digest)?));
                rows.extend(own.into_iter().map(|row| row.into_iter().chain(patient.clone()).collect()));
            }
            Ok(written(rows)?)
        };
        Ok(Bytes::from_owner(self.service.compute_in(room, Priority::Preparation, None, write, Vec::len).await?))
    }
}

fn read_digest(text: &str) -> Result<Digest> {
    Ok(Digest::load(text).ok_or_else(|| StoreError::Unusable("the stored numbers of a tracing are damaged".into()))?)
}
