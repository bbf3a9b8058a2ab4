//! Files, in a folder or in an S3 bucket.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use bytes::Bytes;
use object_store::{
    ObjectStore, ObjectStoreExt, RetryConfig,
    aws::{AmazonS3Builder, AmazonS3ConfigKey},
    local::LocalFileSystem,
    prefix::PrefixStore,
};

use super::{
    error::{Result, StoreError},
    folder,
};

pub(super) struct Blobs {
    store: Box<dyn ObjectStore>,
    folder: Option<PathBuf>,
}

impl Blobs {
    pub(super) fn in_folder(path: &Path) -> Result<Self> {
        let root = folder::create_private(path).map_err(|error| folder::unusable(path, error))?;
        let store = LocalFileSystem::new_with_prefix(&root)?.with_fsync(true);
        Ok(Self { store: Box::new(store), folder: Some(root) })
    }

    /// `s3://bucket/prefix` with the `AWS_*` variables, or `file:///folder`.
    pub(super) fn at_url(url: &str) -> Result<Self> {
        let wrong = || StoreError::Unusable("the blob URL must be s3://bucket/prefix or file:///folder".into());
        let url = url::Url::parse(url).map_err(|_| wrong())?;
        let bucket = match (url.scheme(), url.host_str()) {
            ("file", _) => return Self::in_folder(&url.to_file_path().map_err(|()| wrong())?),
            ("s3", Some(bucket)) => bucket,
            _ => return Err(wrong()),
        };
        crate::wire::install_tls_provider();
        let retry = RetryConfig { max_retries: 2, retry_timeout: Duration::from_secs(3), ..RetryConfig::default() };
        let client = |name: &str| name.parse::<AmazonS3ConfigKey>();
        let mut builder = AmazonS3Builder::from_env().with_bucket_name(bucket).with_retry(retry);
        // The client's own limit ignores a file's size; `within` does not.
        builder = builder.with_config(client("timeout")?, "1h");
        // Blobs are deleted one at a time anyway, and not every store has the bulk form.
        builder = builder.with_disable_bulk_delete(true);
        let endpoints = [AmazonS3ConfigKey::Endpoint, AmazonS3ConfigKey::S3Endpoint];
        if endpoints.iter().filter_map(|key| builder.get_config_value(key)).any(|url| url.starts_with("http://")) {
            builder = builder.with_allow_http(true);
        }
        let bucket = builder.build().map_err(|error| StoreError::Unusable(error.to_string()))?;
        let prefix = object_store::path::Path::from_url_path(url.path()).map_err(|_| wrong())?;
        Ok(Self { store: Box::new(PrefixStore::new(bucket, prefix)), folder: None })
    }

    /// Writes a whole blob or none, and returns once it is on the disk.
    pub(super) async fn put(&self, key: &str, bytes: Bytes) -> Result<()> {
        let size = bytes.len() as u64;
        if self.folder.as_deref().is_some_and(|folder| !has_room(folder, size)) {
            return Err(StoreError::Full);
        }
        self.within(size, self.store.put(&key.into(), bytes.into())).await??;
        Ok(())
    }

    pub(super) async fn get(&self, key: &str) -> Result<Bytes> {
        match self.within(0, self.store.get(&key.into())).await? {
            Err(object_store::Error::NotFound { .. }) => Err(StoreError::Missing),
            Err(error) => Err(error.into()),
            Ok(found) => Ok(self.within(found.meta.size, found.bytes()).await??),
        }
    }

    /// Succeeds if the blob is gone afterwards.
    pub(super) async fn delete(&self, key: &str) -> Result<()> {
        if let Some(folder) = &self.folder {
            // A write that was killed leaves its draft under this name, which object_store does not let us address.
            let _ = tokio::fs::remove_file(folder.join(format!("{key}#1"))).await;
        }
        match self.within(0, self.store.delete(&key.into())).await? {
            Ok(()) | Err(object_store::Error::NotFound { .. }) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Lists an empty prefix, which unlike reading a key tells a missing bucket from a missing blob.
    pub(super) async fn check(&self) -> Result<()> {
        self.within(0, self.store.list_with_delimiter(Some(&"probe".into()))).await??;
        Ok(())
    }

    /// Allows some seconds, and one more for each megabyte.
    async fn within<T>(&self, bytes: u64, work: impl Future<Output = T>) -> Result<T> {
        let seconds = if self.folder.is_some() { 120 } else { 8 } + (bytes >> 20);
        tokio::time::timeout(Duration::from_secs(seconds), work).await.map_err(StoreError::blobs_away)
    }
}

/// Keeps the last of the disk for the database, which has to write in order to delete.
#[cfg(unix)]
fn has_room(folder: &Path, bytes: u64) -> bool {
    let Ok(disk) = rustix::fs::statvfs(folder) else { return true };
    let reserve = (disk.f_blocks.saturating_mul(disk.f_frsize) / 8).min(32 << 20);
    disk.f_blocks == 0 || disk.f_bavail.saturating_mul(disk.f_frsize) >= bytes + reserve
}

#[cfg(not(unix))]
fn has_room(_: &Path, _: u64) -> bool {
    true
}
