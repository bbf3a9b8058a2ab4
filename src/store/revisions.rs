//! The revisions of tracings. Rows are added and never changed, and a tracing's rows go all together.

use sqlx::{Row, any::AnyRow};

use super::{
    Action, Actor, Image, Store, audit,
    database::{Session, Value, values},
    error::{Result, StoreError},
    squeezing::Bulk,
};

/// A stored state of an image's tracing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Revision {
    /// Tells the tracing from others that the image has had.
    pub(crate) tracing: String,
    pub(crate) number: u32,
    pub(crate) created_at: i64,
    pub(crate) method: u32,
    /// Of its document and all its tracing's vertices, once it is stored.
    pub(crate) bytes: usize,
}

impl Revision {
    /// The one that follows `base`, or the first of a new tracing.
    pub(crate) fn after(base: Option<&Self>, method: u32) -> Self {
        Self {
            tracing: base.map_or_else(super::new_id, |base| base.tracing.clone()),
            number: base.map_or(1, |base| base.number + 1),
            created_at: super::creation_time(),
            method,
            bytes: 0,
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

/// What a revision holds.
#[derive(Clone, Default)]
pub(crate) struct Contents {
    pub(crate) document: Vec<u8>,
    pub(crate) digest: String,
}

/// How a revision came about.
#[derive(Clone, Default)]
pub(crate) struct Story {
    pub(crate) author: String,
    /// JSON. Release 0.1.0 kept none.
    pub(crate) edits: Option<String>,
    pub(crate) request_key: Option<String>,
}

const OF_IMAGE: &str = "FROM revisions WHERE tenant = $1 AND image_id = $2";
const HEAD: &str = "tracing, revision, created_at, coalesce(method, 1) AS method";

impl Store {
    pub(crate) async fn revision(&self, image: &Image, which: Which<'_>) -> Result<Option<Revision>> {
        let (only, value) = match which {
            Which::Latest => ("", None),
            Which::Number(number) => ("AND revision = $3", Some(Value::from(i64::from(number)))),
            Which::Keyed(key) => ("AND request_key = $3", Some(Value::from(key))),
        };
        let sql = format!(
            "SELECT {HEAD}, length(document) + (SELECT sum(length(vertices)) {OF_IMAGE}) AS bytes {OF_IMAGE} {only} \
             ORDER BY revision DESC LIMIT 1"
        );
        let bound = values![&image.tenant, &image.id].into_iter().chain(value).collect();
        self.database.read(&sql, bound).await?.first().map(parse).transpose()
    }

    /// The stored keys that are a client's `key`, a space and a SHA-256 of its request.
    pub(crate) async fn request_keys(&self, image: &Image, key: &str) -> Result<Vec<String>> {
        let sql = format!(
            "SELECT request_key {OF_IMAGE} AND length(request_key) = length($3) + 64 \
             AND substr(request_key, 1, length($3)) = $3"
        );
        let rows = self.database.read(&sql, values![&image.tenant, &image.id, &format!("{key} ")]).await?;
        rows.iter().map(|row| Ok(row.try_get("request_key")?)).collect()
    }

    /// `None` if the tracing has been deleted.
    pub(crate) async fn contents(&self, revision: &Revision) -> Result<Option<Contents>> {
        let rows = self
            .database
            .read("SELECT document, digest FROM revisions WHERE tag = $1", values![&revision.tag()])
            .await?;
        let read = |row: &AnyRow| Ok(Contents { document: row.try_get("document")?, digest: row.try_get("digest")? });
        rows.first().map(read).transpose()
    }

    /// So many of the revisions up to `latest`, from the one after the number `after` on.
    pub(crate) async fn history(
        &self,
        image: &Image,
        latest: &Revision,
        after: u32,
        count: u32,
    ) -> Result<Vec<(Revision, Story)>> {
        let sql = format!(
            "SELECT {HEAD}, CAST(0 AS BIGINT) AS bytes, coalesce(author, tenant) AS author, edits {OF_IMAGE} \
             AND tracing = $3 AND revision > $4 AND revision <= $5 ORDER BY revision"
        );
        let last = latest.number.min(after.saturating_add(count));
        let bound = values![&image.tenant, &image.id, &latest.tracing, i64::from(after), i64::from(last)];
        let read = |row: &AnyRow| {
            Ok((parse(row)?, Story { author: row.try_get("author")?, edits: row.try_get("edits")?, request_key: None }))
        };
        self.database.read(&sql, bound).await?.iter().map(read).collect()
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

    /// Stores a revision durably, with the `vertices` that those before it lack, unless the image is gone or `base` is
    /// not its latest revision. A first revision takes the place of the tracing that `base` is of.
    pub(crate) async fn add_revision(
        &self,
        image: &Image,
        base: Option<&Revision>,
        (revision, story, action): (&Revision, &Story, Action),
        contents: &Contents,
        vertices: &[u8],
    ) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        if lock(&mut transaction, image).await? != Some(base.map(Revision::tag)) {
            return transaction.rollback().await.map(|()| false);
        }
        if revision.number == 1 {
            erase(&mut transaction, image).await?;
        }
        let sql = "INSERT INTO revisions (tag, tenant, image_id, tracing, revision, request_key, digest, created_at, \
                   vertices, document, method, author, edits) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)";
        let mut bound =
            values![&revision.tag(), &image.tenant, &image.id, &revision.tracing, i64::from(revision.number)];
        bound.extend(values![&story.request_key, &contents.digest, revision.created_at, vertices]);
        bound.extend(values![&contents.document[..], i64::from(revision.method), &story.author, &story.edits]);
        transaction.run(sql, bound).await?;
        let actor = Actor { tenant: image.tenant.clone(), subject: story.author.clone() };
        audit::record(&mut transaction, &actor, action, &[&image.id]).await?;
        transaction.commit().await.map(|()| true)
    }

    /// Erases a tracing, if `latest` is still its latest revision.
    pub(crate) async fn delete_tracing(&self, actor: &Actor, image: &Image, latest: &Revision) -> Result<bool> {
        match self.erasing(|| self.delete_tracing_at_once(actor, image, latest)).await {
            Err(StoreError::Full) => self.erase_in_pieces(actor, &image.id, Bulk::Revisions).await.map(|()| true),
            outcome => outcome,
        }
    }

    async fn delete_tracing_at_once(&self, actor: &Actor, image: &Image, latest: &Revision) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        transaction.draw_on_reserve().await?;
        if lock(&mut transaction, image).await? != Some(Some(latest.tag())) {
            return transaction.rollback().await.map(|()| false);
        }
        erase(&mut transaction, image).await?;
        audit::record(&mut transaction, actor, Action::EraseTracing, &[&image.id]).await?;
        transaction.commit().await?;
        let _ = self.database.scrub().await;
        Ok(true)
    }
}

/// What the PACS has of the old tracing says nothing of the next.
async fn erase(transaction: &mut Session, image: &Image) -> Result<()> {
    let sql = "UPDATE images SET delivered_revision = 1 WHERE tenant = $1 AND id = $2 AND delivered_revision > 1";
    transaction.run(sql, values![&image.tenant, &image.id]).await?;
    transaction.run(&format!("DELETE {OF_IMAGE}"), values![&image.tenant, &image.id]).await.map(drop)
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
        method: row.try_get::<i64, _>("method")? as u32,
        bytes: row.try_get::<i64, _>("bytes")? as usize,
    })
}
