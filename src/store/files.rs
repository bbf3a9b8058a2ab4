//! The files behind images. A tenant's file is one blob, however many frames or spacings are made of it.

use sqlx::{Row, any::AnyRow};

use super::{
    Store,
    database::{Session, values},
    error::Result,
};

/// The blob of the file `$2`. Before there were rows of files, only a plain upload can be told to hold it: by its id.
const BLOB_OF_FILE: &str = "SELECT blob FROM image_files WHERE tenant = $1 AND file = $2 UNION ALL \
    SELECT blob FROM images WHERE tenant = $1 AND id = $2 \
    AND NOT EXISTS (SELECT 1 FROM image_files WHERE tenant = $1 AND image_id = $2) LIMIT 1";

impl Store {
    pub(super) async fn has_file(&self, tenant: &str, file: &str) -> Result<bool> {
        Ok(!self.database.read(BLOB_OF_FILE, values![tenant, file]).await?.is_empty())
    }

    /// The blob of an image's file, unless the image is from before there were rows of files.
    pub(super) async fn file_blob(&self, tenant: &str, image: &str) -> Result<Option<String>> {
        let sql = "SELECT blob FROM image_files WHERE tenant = $1 AND image_id = $2";
        first_blob(&self.database.read(sql, values![tenant, image]).await?)
    }

    /// A transaction in which no other adds or erases an image of the tenant, so a file cannot go as it gains one.
    pub(super) async fn begin_on_files(&self, tenant: &str) -> Result<Session> {
        let mut transaction = self.database.begin().await?;
        if self.database.is_postgres() {
            let sql = "SELECT 1 FROM pg_advisory_xact_lock(hashtext('vesseltrack files'), hashtext($1))";
            transaction.run(sql, values![tenant]).await?;
        }
        Ok(transaction)
    }
}

/// The blob that holds a file, if the tenant has it.
pub(super) async fn find(transaction: &mut Session, tenant: &str, file: &str) -> Result<Option<String>> {
    first_blob(&transaction.run(BLOB_OF_FILE, values![tenant, file]).await?)
}

/// Records the file of a new image, and of a plain upload from before there were such records, if it shares that.
pub(super) async fn link(
    transaction: &mut Session,
    (tenant, image): (&str, &str),
    file: &str,
    blob: &str,
) -> Result<()> {
    let sql = "INSERT INTO image_files (tenant, image_id, file, blob) SELECT tenant, id, $3, $4 FROM images \
               WHERE tenant = $1 AND (id = $2 OR (id = $3 AND blob = $4)) ON CONFLICT DO NOTHING";
    transaction.run(sql, values![tenant, image, file, blob]).await.map(drop)
}

/// Parts an image from its file, and gives the blobs that no image needs any more. `own` is the image's key.
pub(super) async fn unlink(transaction: &mut Session, tenant: &str, image: &str, own: &str) -> Result<Vec<String>> {
    let sql = "DELETE FROM image_files WHERE tenant = $1 AND image_id = $2 RETURNING blob";
    let shared = first_blob(&transaction.run(sql, values![tenant, image]).await?)?.filter(|blob| blob != own);
    let mut unneeded = Vec::new();
    for blob in shared.into_iter().chain([own.to_owned()]) {
        if transaction.run("SELECT blob FROM image_files WHERE blob = $1 LIMIT 1", values![&blob]).await?.is_empty() {
            unneeded.push(blob);
        }
    }
    Ok(unneeded)
}

fn first_blob(rows: &[AnyRow]) -> Result<Option<String>> {
    Ok(rows.first().map(|row| row.try_get("blob")).transpose()?)
}
