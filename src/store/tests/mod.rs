//! One suite for every backend. It runs on SQLite and a folder, or on the PostgreSQL server and the S3 bucket that
//! `VESSELTRACK_TEST_DATABASE_URL` and `VESSELTRACK_TEST_BLOB_URL` name.

mod audit;
mod files;
mod images;
mod jobs;
mod revisions;

use std::{env, time::Duration};

use bytes::Bytes;
use tempfile::TempDir;

use super::*;

const LONG: Duration = Duration::from_secs(600);
const RETENTION: Retention = Retention { age: LONG, takes_corrected: false };
const ID: &str = "0123456789abcdef0123456789abcdef";

async fn location() -> (Location, TempDir) {
    let folder = tempfile::Builder::new().prefix("odd ?#%é ").tempdir().unwrap();
    let name = format!("test_{}", new_id());
    let mut location = Location { data_dir: folder.path().into(), ..Location::default() };
    if let Ok(server) = env::var("VESSELTRACK_TEST_DATABASE_URL") {
        let mut connection = sqlx::ConnectOptions::connect(&postgres::options(&server).unwrap()).await.unwrap();
        sqlx::raw_sql(sqlx::AssertSqlSafe(format!("CREATE DATABASE {name}"))).execute(&mut connection).await.unwrap();
        location.database_url = Some(format!("{}/{name}", server.rsplit_once('/').unwrap().0));
    }
    location.blob_url = env::var("VESSELTRACK_TEST_BLOB_URL").ok().map(|bucket| format!("{bucket}/{name}"));
    (location, folder)
}

/// A store in which tenants `a` and `b` each have the image `ID`.
async fn store() -> (Store, TempDir) {
    let (location, folder) = location().await;
    let store = Store::open(&location).await.unwrap();
    for tenant in ["a", "b"] {
        assert!(add(&store, tenant, ID, Uids::default()).await.1);
    }
    (store, folder)
}

async fn add(store: &Store, tenant: &str, id: &str, uids: Uids) -> (Image, bool) {
    let spacing = Some(crate::Spacing { x: 0.1 + 0.2, y: 1e-3 });
    let facts = ImageFacts {
        name: Some("œil".into()),
        format: "png".into(),
        frame: 2,
        width: 3,
        height: 4,
        spacing,
        uids,
        run: Some(crate::picture::Run { frames: 5, best: 3 }),
        is_spacing_estimated: true,
        visit: crate::picture::Visit { study_date: Some("20240229".into()), ..Default::default() },
        has_text_left: true,
        has_unusable_spacing: true,
        is_upright: true,
    };
    let added = store
        .add_image(
            (&actor(tenant), Action::Upload),
            &Ids { image: id.into(), file: id.into() },
            &facts,
            Bytes::from_static(b"pixels"),
        )
        .await
        .unwrap();
    assert_eq!(added.0.facts, facts);
    added
}

/// The revision after `base`, if it could be stored.
async fn revise(store: &Store, image: &Image, base: Option<&Revision>, vertices: &str) -> Option<Revision> {
    let revision = Revision::after(base, 7);
    let contents = Contents { document: b"\0document".into(), digest: revision.tag() };
    let story = Story { author: "œ".into(), edits: Some("[]".into()), request_key: Some(vertices.into()) };
    let is_stored =
        store.add_revision(image, base, (&revision, &story, Action::Edit), &contents, vertices.as_bytes()).await;
    is_stored.unwrap().then_some(revision)
}

fn actor(tenant: &str) -> Actor {
    Actor { tenant: tenant.into(), subject: "œ".into() }
}

fn new_job(tenant: &str) -> NewJob {
    NewJob {
        actor: actor(tenant),
        action: Some(Action::Track),
        id: None,
        image_id: ID.into(),
        other_image_id: None,
        lane: Lane::Long,
        task: JobTask::Trees,
        request: Bytes::from_static(b"\xff\xfe{\0}\0"),
        format: "csv".into(),
        idempotency_key: None,
        deliver: false,
    }
}

async fn queue(store: &Store, job: &NewJob) -> Job {
    let Submitted::New(job) = store.submit(job, None).await.unwrap() else { panic!("the job was not queued") };
    job
}

async fn claim(store: &Store, lease: Duration) -> Option<Claim> {
    store.claim(&[Lane::Long, Lane::Backlog], lease, true).await.unwrap()
}

async fn reread(store: &Store, job: &Job) -> Job {
    store.job(&job.tenant, &job.id).await.unwrap().unwrap()
}

/// Lets a lease of no length run out, and recovers its job.
async fn recover(store: &Store) {
    tokio::time::sleep(Duration::from_millis(5)).await;
    store.recover_jobs().await.unwrap();
}

async fn loose_blobs(store: &Store) -> usize {
    store.database.read("SELECT blob FROM loose_blobs", values![]).await.unwrap().len()
}

#[tokio::test]
async fn sqlite_asks_the_drive_to_flush_each_commit() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::sqlite(&folder.path().join("records")).await.unwrap();
    for (pragma, expected) in [("fullfsync", 1_i64), ("synchronous", 2)] {
        let rows = database.write(&format!("PRAGMA {pragma}"), values![]).await.unwrap();
        assert_eq!(sqlx::Row::get::<i64, _>(&rows[0], 0), expected, "{pragma}");
    }
}
