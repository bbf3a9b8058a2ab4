//! The table of a tenant's tracings. It is read and written a page at a time, each within the memory budget.

use std::{collections::HashMap, sync::Arc};

use bytes::Bytes;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};

use super::{Service, cores::Priority, error::Result, memory::Reservation, tracings::no_tracing};
use crate::{
    analysis::Digest,
    export::{Label, summary},
    store::{self, Listed, StoreError},
};

/// The images in a page, and the memory that is set aside for it.
const PAGE: usize = 100;
const PAGE_BYTES: usize = PAGE * 16_000;

impl Service {
    /// The numbers of the latest revision of those of some images that have a tracing, by id.
    pub(crate) async fn digests(&self, tenant: &str, ids: &[&str]) -> Result<HashMap<String, Digest>> {
        let found = self.store.digests(tenant, ids).await?;
        found.into_iter().map(|listed| Ok((listed.id, read_digest(&listed.digest)?))).collect()
    }

    /// The table of some images' tracings in the order given, or of all from the oldest image on.
    ///
    /// What can be refused is refused at once. A store that fails later breaks the stream off.
    pub(crate) async fn summary(
        self: &Arc<Self>,
        tenant: &str,
        ids: &[String],
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let (mut pages, mut last) = (vec![Bytes::from(summary::header()?)], None);
        for ids in ids.chunks(PAGE) {
            pages.push(self.chosen_page(tenant, ids).await?);
        }
        if ids.is_empty() {
            let (page, more) = self.next_page(tenant, None).await?;
            pages.push(page);
            last = more;
        }
        let rest = stream::try_unfold((self.clone(), tenant.to_owned(), last), async |(service, tenant, last)| {
            let Some(last) = last else { return Ok(None) };
            let (page, last) = service.next_page(&tenant, Some(&last)).await?;
            Ok(Some((page, (service, tenant, last))))
        });
        Ok(stream::iter(pages).map(Ok).chain(rest).boxed())
    }

    async fn chosen_page(&self, tenant: &str, ids: &[String]) -> Result<Bytes> {
        let wanted: Vec<&str> = ids.iter().map(String::as_str).filter(|id| store::is_id(id)).collect();
        let room = self.reserve(Priority::Preparation, PAGE_BYTES).await;
        let (found, mut page) = (self.store.digests(tenant, &wanted).await?, Vec::new());
        for id in ids {
            match found.iter().find(|listed| listed.id == *id) {
                Some(listed) => page.push(listed.clone()),
                None => return Err(no_tracing(&self.image(tenant, id).await?)),
            }
        }
        self.write_page(page, room).await
    }

    /// With its last image, if there may be more.
    async fn next_page(&self, tenant: &str, after: Option<&Listed>) -> Result<(Bytes, Option<Listed>)> {
        let room = self.reserve(Priority::Preparation, PAGE_BYTES).await;
        let page = self.store.next_digests(tenant, after, PAGE).await?;
        let last = page.get(PAGE - 1).cloned();
        Ok((self.write_page(page, room).await?, last))
    }

    async fn write_page(&self, page: Vec<Listed>, room: Reservation) -> Result<Bytes> {
        let write = move |_: &_| {
            page.into_iter().try_fold(Vec::new(), |mut rows, Listed { id, name, digest, .. }| {
                rows.extend(summary::rows(&Label { image: id, name, stamp: None }, Ok(&read_digest(&digest)?))?);
                Ok(rows)
            })
        };
        Ok(Bytes::from_owner(self.compute_in(room, Priority::Preparation, None, write, Vec::len).await?))
    }
}

fn read_digest(text: &str) -> Result<Digest> {
    Ok(Digest::load(text).ok_or_else(|| StoreError::Unusable("the stored numbers of a tracing are damaged".into()))?)
}
