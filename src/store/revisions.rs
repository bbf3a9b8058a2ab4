//! The revisions of tracings. Rows are added and never changed, and a tracing's rows go all together.

use std::collections::HashMap;

use sqlx::{Row, any::AnyRow};

use super::{
    Image, Store,
    database::{Session, Value, values},
    error::Result,
};

/// A stored state of an image's tracing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Revision {
    /// Tells the tracing from others that the image has had.
    pub(crate) tracing: String,
    pub(crate) number: u32,
    pub(crate) created_at: i64,
    pub(crate) document: Vec<u8>,
}

impl Revision {
    /// The one that follows `base`, or the first of a new tracing.
    pub(crate) fn after(base: Option<&Self>, document: Vec<u8>) -> Self {
        Self {
            tracing: base.map_or_else(super::new_id, |base| base.tracing.clone()),
            number: base.map_or(1, |base| base.number + 1),
            created_at: super::creation_time(),
            document,
        }
    }

    /// No two revisions anywhere have the same.
    pub(crate) fn tag(&self) -> String {
        format!("{}-{}", self.number, self.tracing)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Which<'a> {
    Latest,
    Number(u32),
    /// The one that a request with this key made.
    Keyed(&'a str),
}

/// What is stored with a revision, beside its document.
#[derive(Clone, Default)]
pub(crate) struct Annex {
    /// The vertices that the revisions before it lack.
    pub(crate) vertices: Vec<u8>,
    pub(crate) digest: String,
    pub(crate) request_key: Option<String>,
}

/// An image's id and name, and the digest of its latest revision.
pub(crate) type Listed = (String, Option<String>, String);

const OF_IMAGE: &str = "FROM revisions WHERE tenant = $1 AND image_id = $2";
/// The digest of the latest revision, in a query on `images`.
const DIGEST: &str = "(SELECT digest FROM revisions WHERE revisions.tenant = images.tenant AND image_id = images.id \
                      ORDER BY revision DESC LIMIT 1)";

impl Store {
    pub(crate) async fn revision(&self, image: &Image, which: Which<'_>) -> Result<Option<Revision>> {
        let (only, value) = match which {
            Which::Latest => ("", None),
            Which::Number(number) => ("AND revision = $3", Some(Value::from(i64::from(number)))),
            Which::Keyed(key) => ("AND request_key = $3", Some(Value::from(key))),
        };
        let sql =
            format!("SELECT tracing, revision, created_at, document {OF_IMAGE} {only} ORDER BY revision DESC LIMIT 1");
        let bound = values![&image.tenant, &image.id].into_iter().chain(value).collect();
        self.database.read(&sql, bound).await?.first().map(parse).transpose()
    }

    /// The vertices of a revision and of all before it. `None` if the tracing has been deleted.
    pub(crate) async fn vertices(&self, image: &Image, revision: &Revision) -> Result<Option<Vec<u8>>> {
        let sql = format!(
            "SELECT vertices {OF_IMAGE} AND tracing = $3 AND revision <= $4 AND (length(vertices) > 0 OR revision = 1) \
             ORDER BY revision"
        );
        let bound = values![&image.tenant, &image.id, &revision.tracing, i64::from(revision.number)];
        let rows = self.database.read(&sql, bound).await?;
        let parts: Vec<Vec<u8>> = rows.iter().map(|row| row.try_get("vertices")).collect::<sqlx::Result<_>>()?;
        Ok((!parts.is_empty()).then(|| parts.concat()))
    }

    /// Stores a revision durably, unless the image is gone or `base` is not its latest revision.
    pub(crate) async fn add_revision(
        &self,
        image: &Image,
        base: Option<&Revision>,
        revision: &Revision,
        annex: &Annex,
    ) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        if lock(&mut transaction, image).await? != Some(base.map(Revision::tag)) {
            return transaction.rollback().await.map(|()| false);
        }
        let sql = "INSERT INTO revisions (tag, tenant, image_id, tracing, revision, request_key, digest, created_at, \
                   vertices, document) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)";
        let mut bound =
            values![&revision.tag(), &image.tenant, &image.id, &revision.tracing, i64::from(revision.number)];
        bound.extend(values![
            &annex.request_key,
            &annex.digest,
            revision.created_at,
            &annex.vertices[..],
            &revision.document[..]
        ]);
        transaction.run(sql, bound).await?;
        transaction.commit().await.map(|()| true)
    }

    /// Erases a tracing, if `latest` is still its latest revision.
    pub(crate) async fn delete_tracing(&self, image: &Image, latest: &Revision) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        if lock(&mut transaction, image).await? != Some(Some(latest.tag())) {
            return transaction.rollback().await.map(|()| false);
        }
        transaction.run(&format!("DELETE {OF_IMAGE}"), values![&image.tenant, &image.id]).await?;
        transaction.commit().await?;
        let _ = self.database.scrub().await;
        Ok(true)
    }

    /// The digests of those of some images that have a tracing, by id.
    pub(crate) async fn digests(&self, tenant: &str, ids: &[&str]) -> Result<HashMap<String, Listed>> {
        let mut found = HashMap::new();
        for ids in ids.chunks(500) {
            let marks: Vec<String> = (2..ids.len() + 2).map(|index| format!("${index}")).collect();
            let bound = values![tenant].into_iter().chain(ids.iter().map(|&id| Value::from(id))).collect();
            let listed = self.listed(&format!("AND id IN ({})", marks.join(", ")), bound).await?;
            found.extend(listed.into_iter().map(|(_, listed)| (listed.0.clone(), listed)));
        }
        Ok(found)
    }

    /// The digests of all the tenant's tracings, from the oldest image to the newest.
    pub(crate) async fn all_digests(&self, tenant: &str) -> Result<Vec<Listed>> {
        let (mut all, mut after) = (Vec::new(), (0, String::new()));
        loop {
            let only = "AND (created_at, id) > ($2, $3) ORDER BY created_at, id LIMIT 1000";
            let page = self.listed(only, values![tenant, after.0, &after.1]).await?;
            let Some((created_at, (id, ..))) = page.last() else { return Ok(all) };
            after = (*created_at, id.clone());
            all.extend(page.into_iter().map(|(_, listed)| listed));
        }
    }

    async fn listed(&self, only: &str, bound: Vec<Value>) -> Result<Vec<(i64, Listed)>> {
        let sql = format!(
            "SELECT id, name, created_at, {DIGEST} AS digest FROM images WHERE tenant = $1 AND {DIGEST} IS NOT NULL {only}"
        );
        let read = |row: &AnyRow| {
            Ok((row.try_get("created_at")?, (row.try_get("id")?, row.try_get("name")?, row.try_get("digest")?)))
        };
        self.database.read(&sql, bound).await?.iter().map(read).collect()
    }
}

/// Keeps other writers from the image, and gives the tag of its latest revision. `None` if the image is gone.
async fn lock(transaction: &mut Session, image: &Image) -> Result<Option<Option<String>>> {
    let sql = "SELECT id FROM images WHERE tenant = $1 AND id = $2 AND blob = $3 {for_update}";
    if transaction.run(sql, values![&image.tenant, &image.id, &image.blob]).await?.is_empty() {
        return Ok(None);
    }
    let sql = format!("SELECT tag {OF_IMAGE} ORDER BY revision DESC LIMIT 1");
    let rows = transaction.run(&sql, values![&image.tenant, &image.id]).await?;
    Ok(Some(rows.first().map(|row| row.try_get("tag")).transpose()?))
}

fn parse(row: &AnyRow) -> Result<Revision> {
    Ok(Revision {
        tracing: row.try_get("tracing")?,
        number: row.try_get::<i64, _>("revision")? as u32,
        created_at: row.try_get("created_at")?,
        document: row.try_get("document")?,
    })
}
