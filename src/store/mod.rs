//! What the service keeps: records in SQLite or PostgreSQL, and blobs in a folder or S3.
//!
//! A method that returns `Ok` has made its change durable. Any of them may be dropped half way, or the process
//! killed, without leaving a record that lacks its blob.

mod audit;
mod blobs;
mod copy;
mod database;
mod deliveries;
mod delivery_state;
mod digests;
mod disk;
mod erasing;
mod error;
mod files;
mod folder;
mod images;
mod jobs;
mod leases;
mod loose;
mod notices;
mod paging;
mod postgres;
mod queue;
mod recent;
mod revisions;
mod schema;
mod secrets;
mod squeezing;
#[cfg(test)]
mod tests;
mod tunnel;

use std::{
    fs::File,
    path::PathBuf,
    sync::atomic::{AtomicI64, Ordering},
    time::{Duration, SystemTime},
};

use tokio::{sync::broadcast, time::timeout};
use tokio_util::task::AbortOnDropHandle;

pub(crate) use self::{
    audit::{Action, Actor, Entry},
    blobs::OpenBlob,
    deliveries::{DeliveryClaim, DeliveryOutcome},
    delivery_state::Delivery,
    digests::{Batch, Listed},
    erasing::Retention,
    error::StoreError,
    images::{Ids, Image, ImageFacts, Uids},
    jobs::{Failure, Job, JobStatus, JobTask},
    leases::Claim,
    notices::{Notice, Notices},
    paging::{Cursor, Filter, Page, Paging},
    queue::{Lane, NewJob, Submitted, Waiting},
    revisions::{Contents, Revision, Story, Which},
};
use self::{
    blobs::Blobs,
    database::{Database, values},
    disk::Ballast,
    error::Result,
    folder::Folder,
    recent::Recent,
};

/// Where records and blobs are kept. What has no URL is in the data folder.
#[derive(Clone, Default)]
pub(crate) struct Location {
    pub(crate) data_dir: PathBuf,
    pub(crate) database_url: Option<String>,
    pub(crate) blob_url: Option<String>,
}

impl Location {
    pub(crate) fn has_data_folder(&self) -> bool {
        Folder::exists(&self.data_dir)
    }
}

pub(crate) struct Store {
    database: Database,
    blobs: Blobs,
    /// Only if no other process uses the database.
    recent: Option<Recent>,
    /// Only if the database is in the data folder.
    ballast: Option<Ballast>,
    notices: broadcast::Sender<Notice>,
    /// For PostgreSQL: what hears its notices, and the tunnel to it.
    _helpers: Vec<AbortOnDropHandle<()>>,
    _folder_lock: Option<File>,
}

impl Store {
    /// Opens the store and brings its tables up to date.
    pub(crate) async fn open(location: &Location) -> Result<Self> {
        let notices = broadcast::channel(1024).0;
        let folder = || Folder::open(&location.data_dir);
        let (database, lock, ballast, helpers) = match &location.database_url {
            Some(url) => {
                let (options, tunnel) = tunnel::reach(postgres::options(url)?, postgres::root_of(url)?).await?;
                let database = Database::postgres(options.clone()).await?;
                let relay = (!database.is_pooled()).then(|| tokio::spawn(notices::relay(options, notices.clone())));
                (database, None, None, relay.map(AbortOnDropHandle::new).into_iter().chain(tunnel).collect())
            }
            None => {
                let folder = folder()?;
                let lock = folder.lock().await?;
                folder.ballast().make_way_for_a_start();
                let database = Database::sqlite(&folder.database()).await?;
                folder.ballast().tend();
                (database, Some(lock), Some(folder.ballast()), Vec::new())
            }
        };
        let blobs = match &location.blob_url {
            Some(url) => Blobs::at_url(url)?,
            None => Blobs::in_folder(&folder()?.blobs())?,
        };
        if lock.is_some() {
            // No other process has the folder, so whatever is leased or half written belongs to one that is gone.
            database.write("UPDATE jobs SET lease_until = 0 WHERE status = 'running'", values![]).await?;
            database.write("UPDATE deliveries SET due_at = 0, lease = NULL WHERE lease IS NOT NULL", values![]).await?;
            database.write("UPDATE loose_blobs SET due_at = 0", values![]).await?;
        }
        let recent = lock.is_some().then(Recent::new);
        Ok(Self { database, blobs, recent, ballast, notices, _helpers: helpers, _folder_lock: lock })
    }

    /// Whether the database and the blobs answer promptly, in that order.
    pub(crate) async fn check(&self) -> [Result<()>; 2] {
        let patience = Duration::from_secs(2);
        let records = timeout(patience, self.database.read("SELECT 1", values![]));
        let (records, blobs) = tokio::join!(records, timeout(patience, self.blobs.check()));
        [
            records.map_err(StoreError::database_away).flatten().map(drop),
            blobs.map_err(StoreError::blobs_away).flatten(),
        ]
    }

    pub(crate) async fn close(&self) {
        self.database.close().await;
    }
}

/// Whether the text has the form of an image's or a job's id.
pub(crate) fn is_id(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|digit| digit.is_ascii_hexdigit())
}

pub(crate) fn new_id() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}

/// Microseconds since 1970, never the same twice, so that lists keep the order of creation.
pub(crate) fn creation_time() -> i64 {
    static LATEST: AtomicI64 = AtomicI64::new(0);
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as i64;
    LATEST.fetch_max(now, Ordering::Relaxed);
    LATEST.fetch_add(1, Ordering::Relaxed)
}

/// RFC 3339, from microseconds since 1970.
pub(crate) fn timestamp(micros: i64) -> String {
    humantime::format_rfc3339_millis(SystemTime::UNIX_EPOCH + Duration::from_micros(micros.max(0) as u64)).to_string()
}
