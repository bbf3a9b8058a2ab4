//! The digests of the latest revisions, for lists and tables.

use sqlx::{Row, any::AnyRow};

use super::{
    Store,
    database::{Value, values},
    error::Result,
};

/// An image that has a tracing.
#[derive(Clone)]
pub(crate) struct Listed {
    pub(crate) id: String,
    pub(crate) name: Option<String>,
    created_at: i64,
    pub(crate) digest: String,
}

/// The digest of the latest revision, in a query on `images`.
const DIGEST: &str = "(SELECT digest FROM revisions WHERE revisions.tenant = images.tenant AND image_id = images.id \
                      ORDER BY revision DESC LIMIT 1)";

impl Store {
    /// Those of some images that have a tracing, in any order.
    pub(crate) async fn digests(&self, tenant: &str, ids: &[&str]) -> Result<Vec<Listed>> {
        let mut found = Vec::new();
        for ids in ids.chunks(500) {
            let marks: Vec<String> = (2..ids.len() + 2).map(|index| format!("${index}")).collect();
            let bound = values![tenant].into_iter().chain(ids.iter().map(|&id| Value::from(id))).collect();
            found.extend(self.listed(&format!("AND id IN ({})", marks.join(", ")), bound).await?);
        }
        Ok(found)
    }

    /// So many of the tenant's images that have a tracing, from the oldest on or from the one `after` this.
    pub(crate) async fn next_digests(&self, tenant: &str, after: Option<&Listed>, count: usize) -> Result<Vec<Listed>> {
        let (created_at, id) = after.map_or((0, ""), |last| (last.created_at, &last.id));
        let only = "AND (created_at, id) > ($2, $3) ORDER BY created_at, id LIMIT $4";
        self.listed(only, values![tenant, created_at, id, count as i64]).await
    }

    async fn listed(&self, only: &str, bound: Vec<Value>) -> Result<Vec<Listed>> {
        let sql = format!(
            "SELECT id, name, created_at, {DIGEST} AS digest FROM images WHERE tenant = $1 AND {DIGEST} IS NOT NULL {only}"
        );
        let read = |row: &AnyRow| {
            let (id, name, created_at) = (row.try_get("id")?, row.try_get("name")?, row.try_get("created_at")?);
            Ok(Listed { id, name, created_at, digest: row.try_get("digest")? })
        };
        self.database.read(&sql, bound).await?.iter().map(read).collect()
    }
}
