//! How jobs are worked on: claimed under a lease, which every later write must show.
//!
//! A process that was paused past its lease finds that the token has changed, so it cannot overwrite a result.

use std::time::Duration;

use bytes::Bytes;
use sqlx::Row;

use super::{
    Failure, Job, Lane, Notice, Store,
    database::values,
    delivery_state,
    error::Result,
    jobs::{self, KNOWN_TASK},
    loose,
};

/// A job fails once this many processes have died under it.
const MAX_ATTEMPTS: i64 = 3;

/// A job in the hands of this process.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) job: Job,
    pub(crate) request: Bytes,
    pub(crate) lane: Lane,
    lease: String,
}

impl Claim {
    pub(crate) fn is_last_try(&self) -> bool {
        self.job.attempts >= MAX_ATTEMPTS
    }
}

impl Store {
    /// Takes the oldest job of the queue whose turn it is. Jobs on their last try are passed over unless `last_tries`.
    pub(crate) async fn claim(&self, lanes: &[Lane], lease_time: Duration, last_tries: bool) -> Result<Option<Claim>> {
        let sql = "SELECT tenant, lane FROM queues WHERE EXISTS (SELECT 1 FROM jobs \
                   WHERE status = 'accepted' AND jobs.lane = queues.lane AND jobs.tenant = queues.tenant) \
                   ORDER BY served_at";
        for queue in self.database.read(sql, values![]).await? {
            let (tenant, lane): (String, String) = (queue.try_get("tenant")?, queue.try_get("lane")?);
            let Some(&wanted) = lanes.iter().find(|wanted| wanted.name() == lane) else { continue };
            let lease = super::new_id();
            let most_attempts = if last_tries { MAX_ATTEMPTS } else { MAX_ATTEMPTS - 1 };
            let mut transaction = self.database.begin().await?;
            let sql = format!(
                "UPDATE jobs SET status = 'running', attempts = attempts + 1, started_at = {{now}}, \
                       lease = $1, lease_until = {{now}} + $2 WHERE id = (SELECT id FROM jobs \
                       WHERE status = 'accepted' AND lane = $3 AND tenant = $4 AND attempts < $5 AND {KNOWN_TASK} \
                       ORDER BY created_at LIMIT 1 {{skip_locked}}) RETURNING id, request"
            );
            let Some(row) =
                transaction.run(&sql, values![&lease, lease_time, &lane, &tenant, most_attempts]).await?.pop()
            else {
                transaction.rollback().await?;
                continue;
            };
            let sql =
                "UPDATE queues SET served_at = (SELECT max(served_at) + 1 FROM queues) WHERE tenant = $1 AND lane = $2";
            transaction.run(sql, values![&tenant, &lane]).await?;
            let job = jobs::within(&mut transaction, &row.try_get::<String, _>("id")?).await?;
            transaction.commit().await?;
            return Ok(Some(Claim { job, request: row.try_get::<Vec<u8>, _>("request")?.into(), lane: wanted, lease }));
        }
        Ok(None)
    }

    /// Extends the lease and records progress. `false` means that the job is no longer ours.
    pub(crate) async fn renew(&self, claim: &Claim, lease_time: Duration, progress: f32) -> Result<bool> {
        let sql = "UPDATE jobs SET lease_until = {now} + $3, progress = $4 WHERE id = $1 AND lease = $2 RETURNING id";
        let thousandths = ((progress * 1000.0) as i64).clamp(0, 999);
        Ok(!self.database.write(sql, values![&claim.job.id, &claim.lease, lease_time, thousandths]).await?.is_empty())
    }

    /// Stores the result, unless the job is no longer ours.
    pub(crate) async fn succeed(&self, claim: &Claim, geojson: Bytes) -> Result<bool> {
        let blob = self.write_loose("results", geojson).await?;
        let record = async {
            let mut transaction = self.database.begin().await?;
            let sql = "UPDATE jobs SET status = 'successful', progress = 1000, result = $3, lease = NULL, \
                       finished_at = {now} WHERE id = $1 AND lease = $2 RETURNING id";
            if transaction.run(sql, values![&claim.job.id, &claim.lease, &blob]).await?.is_empty() {
                return transaction.rollback().await.map(|()| false);
            }
            loose::adopt(&mut transaction, &blob).await?;
            transaction.run("UPDATE deliveries SET due_at = {now} WHERE job_id = $1", values![&claim.job.id]).await?;
            transaction.commit().await.map(|()| true)
        };
        let outcome = record.await;
        match outcome {
            Ok(true) => self.announce(Notice::Ended(claim.job.id.clone())).await,
            _ => self.discard(&blob).await,
        }
        outcome
    }

    /// Records the failure, unless the job is no longer ours.
    pub(crate) async fn fail(&self, claim: &Claim, failure: &Failure) -> Result<bool> {
        self.fail_leased(&claim.job.id, &claim.lease, failure).await
    }

    /// Puts the job back at its place in the queue. This does not count as a try.
    pub(crate) async fn hand_back(&self, claim: &Claim) -> Result<()> {
        let sql = "UPDATE jobs SET status = 'accepted', attempts = attempts - 1, progress = 0, lease = NULL, \
                   started_at = NULL WHERE id = $1 AND lease = $2";
        self.database.write(sql, values![&claim.job.id, &claim.lease]).await?;
        self.announce(Notice::Queued).await;
        Ok(())
    }

    /// Queues again the jobs whose leases have run out, or fails them after their last try.
    pub(crate) async fn recover_jobs(&self) -> Result<()> {
        let sql = "SELECT id, lease, attempts FROM jobs WHERE status = 'running' AND lease_until < {now}";
        for row in self.database.read(sql, values![]).await? {
            let (id, lease): (String, String) = (row.try_get("id")?, row.try_get("lease")?);
            if row.try_get::<i64, _>("attempts")? >= MAX_ATTEMPTS {
                let detail =
                    format!("the job was tried {MAX_ATTEMPTS} times, and each time the process running it died");
                self.fail_leased(&id, &lease, &Failure { status: 500, detail }).await?;
            } else {
                let sql = "UPDATE jobs SET status = 'accepted', progress = 0, lease = NULL, started_at = NULL \
                           WHERE id = $1 AND lease = $2 AND lease_until < {now}";
                self.database.write(sql, values![&id, &lease]).await?;
                self.announce(Notice::Queued).await;
            }
            tracing::warn!(job = id, "a job's lease ran out");
        }
        Ok(())
    }

    async fn fail_leased(&self, id: &str, lease: &str, failure: &Failure) -> Result<bool> {
        let mut transaction = self.database.begin().await?;
        let sql = "UPDATE jobs SET status = 'failed', error_status = $3, error_detail = $4, lease = NULL, \
                   finished_at = {now} WHERE id = $1 AND lease = $2 RETURNING id";
        // PostgreSQL's text holds no NUL, which a detail may quote from a request.
        let detail = failure.detail.replace('\0', "");
        if transaction.run(sql, values![id, lease, i64::from(failure.status), &detail]).await?.is_empty() {
            return transaction.rollback().await.map(|()| false);
        }
        delivery_state::give_up(&mut transaction, id).await?;
        transaction.commit().await?;
        self.announce(Notice::Ended(id.to_owned())).await;
        Ok(true)
    }
}
