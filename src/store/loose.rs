//! Keeps blobs and records in step, though no transaction spans both.
//!
//! A blob is listed as loose before it is written, and struck off in the transaction that gives it a record. Deleting
//! the record lists it again. So whenever the process dies, every blob is either owned or listed, and the sweep erases
//! the listed ones.

use std::time::Duration;

use bytes::Bytes;
use sqlx::Row;

use super::{
    Store,
    database::{Session, values},
    error::{Result, StoreError},
};

/// How long a blob may wait for its record.
const WRITING_TIME: Duration = Duration::from_secs(3600);

impl Store {
    /// Writes a blob under a new key. It is erased again unless [`adopt`] follows.
    pub(super) async fn write_loose(&self, kind: &str, bytes: Bytes) -> Result<String> {
        let key = new_key(kind);
        let sql = "INSERT INTO loose_blobs (blob, due_at) VALUES ($1, {now} + $2)";
        self.database.write(sql, values![&key, WRITING_TIME]).await?;
        match self.blobs.put(&key, bytes).await {
            Ok(()) => Ok(key),
            Err(StoreError::Full) => {
                self.discard(&key).await;
                Err(StoreError::Full)
            }
            // The write may yet arrive, so the blob stays listed.
            Err(error) => Err(error),
        }
    }

    /// Erases a blob unless a record owns it, which a commit with a lost answer may have brought about.
    pub(super) async fn discard(&self, key: &str) {
        let doomed =
            self.database.write("UPDATE loose_blobs SET due_at = 0 WHERE blob = $1 RETURNING blob", values![key]);
        if doomed.await.is_ok_and(|rows| !rows.is_empty()) {
            // On failure it stays listed for the sweep.
            let _ = self.erase_blob(key).await;
        }
    }

    /// Erases loose blobs that are due, and says whether there may be more.
    ///
    /// One that cannot be erased goes to the back of the line, so that it keeps no other in the store.
    pub(crate) async fn sweep(&self) -> Result<bool> {
        const BATCH: usize = 100;
        let sql = "UPDATE loose_blobs SET due_at = CASE WHEN due_at > 0 THEN 0 ELSE due_at END WHERE blob IN \
                   (SELECT blob FROM loose_blobs WHERE due_at <= {now} ORDER BY due_at DESC LIMIT $1 {skip_locked}) RETURNING blob";
        let doomed = self.database.write(sql, values![BATCH as i64]).await?;
        let mut outcome = Ok(doomed.len() == BATCH);
        for row in &doomed {
            let key: String = row.try_get("blob")?;
            if let Err(error) = self.erase_blob(&key).await {
                // Below zero a blob is still due, and the later its failure, the later its turn.
                self.database.write("UPDATE loose_blobs SET due_at = 0 - {now} WHERE blob = $1", values![&key]).await?;
                self.blobs.check().await?;
                outcome = Err(error);
            }
        }
        outcome
    }

    pub(super) async fn erase_blob(&self, key: &str) -> Result<()> {
        self.blobs.delete(key).await?;
        self.database.write("DELETE FROM loose_blobs WHERE blob = $1", values![key]).await.map(drop)
    }
}

/// A key that has never been used.
pub(super) fn new_key(kind: &str) -> String {
    let id = super::new_id();
    format!("{kind}/{}/{id}", &id[..2])
}

/// Strikes a blob off the list, in the transaction that writes its record.
pub(super) async fn adopt(transaction: &mut Session, key: &str) -> Result<()> {
    let sql = "DELETE FROM loose_blobs WHERE blob = $1 AND due_at > 0 RETURNING blob";
    if transaction.run(sql, values![key]).await?.is_empty() {
        return Err(StoreError::blobs_away("a write took so long that its blob was swept"));
    }
    Ok(())
}

/// Lists a blob for erasure, in the transaction that deletes its record.
pub(super) async fn abandon(transaction: &mut Session, key: &str) -> Result<()> {
    transaction.run("INSERT INTO loose_blobs (blob, due_at) VALUES ($1, 0)", values![key]).await.map(drop)
}
