//! Files, in a folder or in an S3 bucket.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use object_store::{
    GetResult, GetResultPayload, ObjectStore, ObjectStoreExt, RetryConfig,
    aws::{AmazonS3Builder, AmazonS3ConfigKey},
    local::LocalFileSystem,
    prefix::PrefixStore,
};
use tokio_util::io::ReaderStream;

use super::{
    disk,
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
        if self.folder.as_deref().and_then(disk::space).is_some_and(|space| space.room() < size as i64) {
            return Err(StoreError::Full);
        }
        self.within(size, self.store.put(&key.into(), bytes.into())).await??;
        Ok(())
    }

    pub(super) async fn get(&self, key: &str) -> Result<Bytes> {
        self.open(key).await?.bytes().await
    }

    pub(super) async fn open(&self, key: &str) -> Result<OpenBlob> {
        match self.within(0, self.store.get(&key.into())).await? {
            Err(object_store::Error::NotFound { .. }) => Err(StoreError::Missing),
            found => Ok(OpenBlob { found: found?, seconds: self.seconds() }),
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

    async fn within<T>(&self, bytes: u64, work: impl Future<Output = T>) -> Result<T> {
        within(self.seconds(), bytes, work).await
    }

    fn seconds(&self) -> u64 {
        if self.folder.is_some() { 120 } else { 8 }
    }
}

/// Allows some `seconds`, and one more for each megabyte.
async fn within<T>(seconds: u64, bytes: u64, work: impl Future<Output = T>) -> Result<T> {
    tokio::time::timeout(Duration::from_secs(seconds + (bytes >> 20)), work).await.map_err(StoreError::blobs_away)
}

/// A blob that has been found and not yet read.
pub(crate) struct OpenBlob {
    found: GetResult,
    seconds: u64,
}

impl OpenBlob {
    pub(crate) fn length(&self) -> usize {
        self.found.meta.size as usize
    }

    pub(crate) async fn bytes(self) -> Result<Bytes> {
        Ok(within(self.seconds, self.found.meta.size, self.found.bytes()).await??)
    }

    pub(crate) fn chunks(self) -> impl Stream<Item = Result<Bytes>> + Send {
        let (seconds, chunks) = (
            self.seconds,
            match self.found.payload {
                // The store's own pieces are small, and each costs a change of thread.
                GetResultPayload::File(file, _) => {
                    let pieces = ReaderStream::with_capacity(tokio::fs::File::from_std(file), 128 << 10);
                    pieces.map_err(StoreError::blobs_away).boxed()
                }
                GetResultPayload::Stream(pieces) => pieces.err_into().boxed(),
            },
        );
        stream::try_unfold(chunks, move |mut chunks| async move {
            Ok(within(seconds, 0, chunks.try_next()).await??.map(|chunk| (chunk, chunks)))
        })
    }
}
