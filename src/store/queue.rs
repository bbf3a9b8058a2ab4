//! How jobs enter the queue: once for each idempotency key, and within the queue's bound.

use std::collections::{BTreeSet, HashMap};

use bytes::Bytes;
use sqlx::{Row, any::AnyRow};

use super::{
    Action, Actor, Job, JobTask, Notice, Store, audit,
    database::{Session, values},
    error::Result,
    jobs,
};

/// Each lane is bounded on its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lane {
    /// Clicks that asked for a job.
    Short,
    Long,
    /// Work from a PACS, which cannot be told to come back later. It has no bound.
    Backlog,
    Import,
}

impl Lane {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Short => "short",
            Self::Long => "long",
            Self::Backlog => "backlog",
            Self::Import => "import",
        }
    }
}

/// How many requests of each tenant wait in a lane.
#[derive(Clone, Debug, Default)]
pub(crate) struct Waiting(pub(crate) HashMap<String, usize>);

impl Waiting {
    pub(crate) fn total(&self) -> usize {
        self.0.values().sum()
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        for (tenant, count) in &other.0 {
            *self.0.entry(tenant.clone()).or_default() += count;
        }
        self
    }

    /// A full lane still admits a tenant that holds less than an equal share, so that nobody can shut others out.
    pub(crate) fn admits(&self, tenant: &str, bound: usize) -> bool {
        let own = self.0.get(tenant).copied().unwrap_or(0);
        let others = self.0.keys().filter(|other| *other != tenant).count();
        self.total() < bound || own < (bound / (others + 1)).max(1)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct NewJob {
    pub(crate) actor: Actor,
    /// What the audit trail says of it, if anything.
    pub(crate) action: Option<Action>,
    /// By default a random one.
    pub(crate) id: Option<String>,
    /// Empty for an import.
    pub(crate) image_id: String,
    /// The earlier image of a comparison.
    pub(crate) other_image_id: Option<String>,
    pub(crate) lane: Lane,
    pub(crate) task: JobTask,
    pub(crate) request: Bytes,
    pub(crate) format: String,
    pub(crate) idempotency_key: Option<String>,
    /// Whether the result goes to the tenant's PACS.
    pub(crate) deliver: bool,
}

impl NewJob {
    /// In the order in which they are locked.
    fn images(&self) -> Vec<&str> {
        let ids: BTreeSet<&str> = self.other_image_id.iter().chain([&self.image_id]).map(String::as_str).collect();
        ids.into_iter().collect()
    }
}

#[derive(Debug, PartialEq)]
pub(crate) enum Submitted {
    New(Job),
    /// The key was used before, for the same request.
    Repeated(Job),
    /// The key was used before, for another request.
    KeyReused,
    QueueFull,
    NoImage,
}

const WAITING: &str =
    "SELECT tenant, count(*) AS jobs FROM jobs WHERE status = 'accepted' AND lane = $1 GROUP BY tenant";

impl Store {
    /// Queues a job durably. `bound` is the lane's, beside the requests that wait in it outside the database.
    pub(crate) async fn submit(&self, job: &NewJob, bound: Option<(usize, &Waiting)>) -> Result<Submitted> {
        let mut transaction = self.database.begin().await?;
        if self.database.is_postgres() {
            // Replicas count and insert one at a time, or together they would overshoot the bound.
            transaction.run("SELECT 1 FROM pg_advisory_xact_lock(hashtext('vesseltrack queue'))", values![]).await?;
        }
        if let Some(obstacle) = obstacle(&mut transaction, job, bound).await? {
            transaction.rollback().await?;
            return Ok(obstacle);
        }
        let (id, image) =
            (job.id.clone().unwrap_or_else(super::new_id), Some(&*job.image_id).filter(|it| !it.is_empty()));
        let sql = "INSERT INTO jobs (id, tenant, image_id, lane, task, request, format, idempotency_key, status, created_at, other_image_id) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 'accepted', $9, $10)";
        let mut bound = values![&id, &job.actor.tenant, image, job.lane.name(), job.task.name(), &job.request[..]];
        bound.extend(values![&job.format, &job.idempotency_key, super::creation_time(), &job.other_image_id]);
        transaction.run(sql, bound).await?;
        let sql = "INSERT INTO queues (tenant, lane) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        transaction.run(sql, values![&job.actor.tenant, job.lane.name()]).await?;
        if job.deliver {
            transaction.run("INSERT INTO deliveries (job_id, status) VALUES ($1, 'pending')", values![&id]).await?;
        }
        if let Some(action) = job.action {
            audit::record(&mut transaction, &job.actor, action, &job.images()).await?;
        }
        let stored = jobs::within(&mut transaction, &id).await?;
        transaction.commit().await?;
        self.announce(Notice::Queued).await;
        Ok(Submitted::New(stored))
    }

    pub(crate) async fn waiting(&self, lane: Lane) -> Result<Waiting> {
        parse_waiting(&self.database.read(WAITING, values![lane.name()]).await?)
    }
}

/// The reason not to insert the job, if there is one.
async fn obstacle(
    transaction: &mut Session,
    job: &NewJob,
    bound: Option<(usize, &Waiting)>,
) -> Result<Option<Submitted>> {
    if let Some(key) = &job.idempotency_key {
        let sql = "SELECT id, request FROM jobs WHERE tenant = $1 AND idempotency_key = $2 {for_update}";
        if let Some(row) = transaction.run(sql, values![&job.actor.tenant, key]).await?.pop() {
            let earlier = jobs::within(transaction, &row.try_get::<String, _>("id")?).await?;
            let is_same = (&*earlier.image_id, &earlier.task, &earlier.format)
                == (&*job.image_id, &job.task, &job.format)
                && is_same_body(&row.try_get::<Vec<u8>, _>("request")?, &job.request);
            return Ok(Some(if is_same { Submitted::Repeated(earlier) } else { Submitted::KeyReused }));
        }
    }
    if let Some((bound, elsewhere)) = bound {
        let queued = parse_waiting(&transaction.run(WAITING, values![job.lane.name()]).await?)?;
        if !queued.plus(elsewhere).admits(&job.actor.tenant, bound) {
            return Ok(Some(Submitted::QueueFull));
        }
    }
    if job.task == JobTask::Import {
        return Ok(None);
    }
    let sql = "SELECT id FROM images WHERE tenant = $1 AND id = $2 {for_update}";
    for id in job.images() {
        if transaction.run(sql, values![&job.actor.tenant, id]).await?.is_empty() {
            return Ok(Some(Submitted::NoImage));
        }
    }
    Ok(None)
}

/// A client that retries may write its members in another order.
fn is_same_body(earlier: &[u8], later: &[u8]) -> bool {
    let parse = |body| serde_json::from_slice::<serde_json::Value>(body).ok();
    earlier == later || parse(earlier).is_some_and(|earlier| Some(earlier) == parse(later))
}

fn parse_waiting(rows: &[AnyRow]) -> Result<Waiting> {
    let counts = rows.iter().map(|row| Ok((row.try_get("tenant")?, row.try_get::<i64, _>("jobs")? as usize)));
    counts.collect::<Result<_>>().map(Waiting)
}
