//! The digests of the latest revisions, for lists and tables.

use sqlx::{Row, any::AnyRow};

use super::{
    Filter, Image, Store,
    database::{Value, values},
    error::Result,
    images,
};

/// One query looks at no more images than this, so that none takes long where few have a tracing.
const MOST_LOOKED_AT: usize = 4000;

/// An image that has a tracing.
#[derive(Clone)]
pub(crate) struct Listed {
    pub(crate) image: Image,
    pub(crate) digest: String,
}

/// A time of creation and an id.
type Place = (i64, String);

/// Some of a tenant's images that have a tracing, from the oldest on. There may be none, and yet more to come.
pub(crate) struct Batch {
    pub(crate) items: Vec<Listed>,
    pub(crate) next: Option<Place>,
}

/// The digest of the latest revision, in a query on `images`.
const DIGEST: &str = "(SELECT digest FROM revisions WHERE revisions.tenant = images.tenant AND image_id = images.id \
                      ORDER BY revision DESC LIMIT 1)";

impl Store {
    /// Those of some images that have a tracing and pass a filter, in any order.
    pub(crate) async fn digests(&self, tenant: &str, ids: &[&str], filter: &Filter) -> Result<Vec<Listed>> {
        let mut found = Vec::new();
        for ids in ids.chunks(500) {
            let mut bound = values![tenant];
            let only = filter.clone().with("id", ids.iter().copied()).sql(&mut bound);
            found.extend(self.listed(&format!("images WHERE tenant = $1{only} AND"), "", bound).await?);
        }
        Ok(found)
    }

    /// At most `count`, from the start or from the `next` of the batch before.
    pub(crate) async fn next_digests(
        &self,
        tenant: &str,
        filter: &Filter,
        after: Option<Place>,
        count: usize,
    ) -> Result<Batch> {
        let (created_at, id) = after.unwrap_or_default();
        let mut bound = values![tenant, created_at, &id];
        let only = filter.sql(&mut bound);
        let ahead =
            format!("FROM images WHERE tenant = $1 AND (created_at, id) > ($2, $3){only} ORDER BY created_at, id");
        let source = format!("(SELECT * {ahead} LIMIT {MOST_LOOKED_AT}) AS images WHERE");
        let items = self.listed(&source, &format!("ORDER BY created_at, id LIMIT {count}"), bound.clone()).await?;
        if let Some(Listed { image, .. }) = items.get(count - 1) {
            return Ok(Batch { next: Some((image.created_at, image.id.clone())), items });
        }
        // This stops short of the last that was looked at, since erasures in the meantime move it further on.
        let sql = format!("SELECT created_at, id {ahead} LIMIT 1 OFFSET {}", MOST_LOOKED_AT - MOST_LOOKED_AT / 10);
        let place = |row: &AnyRow| Ok::<Place, sqlx::Error>((row.try_get("created_at")?, row.try_get("id")?));
        let far = self.database.read(&sql, bound).await?.first().map(place).transpose()?;
        let last = items.last().map(|it| (it.image.created_at, it.image.id.clone()));
        Ok(Batch { next: far.map(|far| last.into_iter().fold(far, Ord::max)), items })
    }

    async fn listed(&self, source: &str, order: &str, bound: Vec<Value>) -> Result<Vec<Listed>> {
        let sql = format!("SELECT *, {DIGEST} AS digest FROM {source} {DIGEST} IS NOT NULL {order}");
        let read = |row: &AnyRow| Ok(Listed { image: images::parse(row)?, digest: row.try_get("digest")? });
        self.database.read(&sql, bound).await?.iter().map(read).collect()
    }
}
