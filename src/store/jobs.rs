//! Job records, as clients see them.

use std::time::Duration;

use bytes::Bytes;
use serde::{Deserialize, Serialize, de::DeserializeOwned, de::IntoDeserializer};
use sqlx::{Row, any::AnyRow};
use utoipa::ToSchema;

use super::{
    Action, Actor, Delivery, Filter, Notice, OpenBlob, Page, Paging, Store, audit,
    database::{Session, values},
    delivery_state,
    error::{Result, StoreError},
    loose,
};

/// Where a job stands. The last three are final.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum JobStatus {
    Accepted,
    Running,
    Successful,
    Failed,
    Dismissed,
}

impl JobStatus {
    pub(crate) fn is_final(self) -> bool {
        !matches!(self, Self::Accepted | Self::Running)
    }
}

/// What a job is to do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum JobTask {
    Tracks,
    Trees,
    /// Gives a revision of a tracing, for the PACS. Its request is the revision's tag.
    Sending,
    /// Fetches from the PACS. It is on no image.
    Import,
    /// Compares its image with an earlier one.
    Comparison,
    /// One that a newer release queued. It waits for a replica that knows it.
    Unknown(String),
}

/// Holds for a job that this release can run.
pub(super) const KNOWN_TASK: &str = "task IN ('tracks', 'trees', 'tracing', 'import', 'comparison')";

impl JobTask {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Tracks => "tracks",
            Self::Trees => "trees",
            Self::Sending => "tracing",
            Self::Import => "import",
            Self::Comparison => "comparison",
            Self::Unknown(name) => name,
        }
    }

    fn named(name: String) -> Self {
        [Self::Tracks, Self::Trees, Self::Sending, Self::Import, Self::Comparison]
            .into_iter()
            .find(|it| it.name() == name)
            .unwrap_or(Self::Unknown(name))
    }
}

/// Why a job failed, as the status and detail that a synchronous request would have got.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Failure {
    pub(crate) status: u16,
    pub(crate) detail: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Job {
    pub(crate) id: String,
    pub(crate) tenant: String,
    /// Empty for an import.
    pub(crate) image_id: String,
    pub(crate) task: JobTask,
    pub(crate) format: String,
    pub(crate) status: JobStatus,
    /// From 0 to 1.
    pub(crate) progress: f64,
    pub(crate) attempts: i64,
    pub(super) result: Option<String>,
    pub(crate) failure: Option<Failure>,
    pub(crate) delivery: Option<Delivery>,
    pub(crate) created_at: i64,
    pub(crate) started_at: Option<i64>,
    pub(crate) finished_at: Option<i64>,
}

impl Job {
    /// The job as it ends when its image is deleted.
    pub(crate) fn dismissed(self) -> Self {
        Self { status: JobStatus::Dismissed, ..self }
    }
}

const SELECT: &str = "SELECT id, tenant, image_id, task, format, jobs.status, progress, jobs.attempts, \
    result, error_status, error_detail, created_at, started_at, finished_at, deliveries.status AS delivery_status, \
    deliveries.attempts AS delivery_attempts, deliveries.error AS delivery_error \
    FROM jobs LEFT JOIN deliveries ON job_id = id";

impl Store {
    pub(crate) async fn job(&self, tenant: &str, id: &str) -> Result<Option<Job>> {
        let rows = self.database.read(&format!("{SELECT} WHERE tenant = $1 AND id = $2"), values![tenant, id]).await?;
        rows.first().map(parse).transpose()
    }

    pub(crate) async fn jobs(&self, tenant: &str, image_id: Option<&str>, paging: &Paging) -> Result<Page<Job>> {
        self.page(SELECT, tenant, &Filter::default().with("image_id", image_id), paging, parse).await
    }

    /// The GeoJSON of a successful job.
    pub(crate) async fn job_result(&self, job: &Job) -> Result<Bytes> {
        self.open_result(job).await?.bytes().await
    }

    pub(crate) async fn open_result(&self, job: &Job) -> Result<OpenBlob> {
        self.blobs.open(job.result.as_deref().ok_or(StoreError::Missing)?).await
    }

    pub(crate) async fn has_job_with_key(&self, tenant: &str, key: &str) -> Result<bool> {
        let sql = "SELECT id FROM jobs WHERE tenant = $1 AND idempotency_key = $2";
        Ok(!self.database.read(sql, values![tenant, key]).await?.is_empty())
    }

    /// Dismisses a job unless it has ended, and returns it as it then stands.
    pub(crate) async fn dismiss_job(&self, actor: &Actor, id: &str) -> Result<Option<Job>> {
        self.erasing(|| self.try_dismissing(actor, id)).await
    }

    async fn try_dismissing(&self, actor: &Actor, id: &str) -> Result<Option<Job>> {
        let (mut transaction, tenant) = (self.database.begin().await?, &actor.tenant);
        transaction.draw_on_reserve().await?;
        let sql = "UPDATE jobs SET status = 'dismissed', lease = NULL, finished_at = {now} \
                   WHERE tenant = $1 AND id = $2 AND finished_at IS NULL RETURNING id";
        if transaction.run(sql, values![tenant, id]).await?.is_empty() {
            transaction.rollback().await?;
        } else {
            let job = within(&mut transaction, id).await?;
            audit::record(&mut transaction, actor, Action::Cancel, &[&job.image_id]).await?;
            delivery_state::give_up(&mut transaction, id).await?;
            transaction.commit().await?;
            self.announce(Notice::Ended(id.to_owned())).await;
        }
        self.job(tenant, id).await
    }

    /// Erases the imports that ended longer ago than `age`. No image takes them along, and they may hold an accession number.
    pub(crate) async fn expire_imports(&self, age: Duration) -> Result<()> {
        let old = "FROM jobs WHERE image_id IS NULL AND finished_at < {now} - $1";
        if self.database.read(&format!("SELECT id {old} LIMIT 1"), values![age]).await?.is_empty() {
            return Ok(());
        }
        let mut transaction = self.database.begin().await?;
        for job in transaction.run(&format!("DELETE {old} RETURNING result"), values![age]).await? {
            if let Some(blob) = job.try_get::<Option<String>, _>("result")? {
                loose::abandon(&mut transaction, &blob).await?;
            }
        }
        transaction.commit().await
    }
}

/// A job that the transaction has written or locked.
pub(super) async fn within(transaction: &mut Session, id: &str) -> Result<Job> {
    parse(transaction.run(&format!("{SELECT} WHERE id = $1"), values![id]).await?.first().ok_or(StoreError::Missing)?)
}

/// Reads a column that holds the name of a variant.
fn variant<T: DeserializeOwned>(name: &str) -> Result<T> {
    T::deserialize(name.into_deserializer())
        .map_err(|error: serde::de::value::Error| StoreError::Unusable(format!("a stored status is damaged: {error}")))
}

fn parse(row: &AnyRow) -> Result<Job> {
    let failure = match row.try_get::<Option<i64>, _>("error_status")? {
        Some(status) => Some(Failure { status: status as u16, detail: row.try_get("error_detail")? }),
        None => None,
    };
    let delivery = match row.try_get::<Option<String>, _>("delivery_status")? {
        Some(status) => Some(Delivery {
            status: variant(&status)?,
            attempts: row.try_get("delivery_attempts")?,
            error: row.try_get("delivery_error")?,
        }),
        None => None,
    };
    Ok(Job {
        id: row.try_get("id")?,
        tenant: row.try_get("tenant")?,
        image_id: row.try_get::<Option<String>, _>("image_id")?.unwrap_or_default(),
        task: JobTask::named(row.try_get("task")?),
        format: row.try_get("format")?,
        status: variant(&row.try_get::<String, _>("status")?)?,
        progress: row.try_get::<i64, _>("progress")? as f64 / 1000.0,
        attempts: row.try_get("attempts")?,
        result: row.try_get("result")?,
        failure,
        delivery,
        created_at: row.try_get("created_at")?,
        started_at: row.try_get("started_at")?,
        finished_at: row.try_get("finished_at")?,
    })
}
