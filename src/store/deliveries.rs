//! Results on their way to a PACS. A delivery falls due when its job succeeds, and is claimed under a lease.

use std::time::Duration;

use sqlx::Row;

use super::{
    Action, Actor, Job, Store, audit,
    database::{Value, values},
    delivery_state::DeliveryStatus,
    error::Result,
    jobs::{self, KNOWN_TASK},
};

/// A delivery in the hands of this process.
#[derive(Clone, Debug)]
pub(crate) struct DeliveryClaim {
    pub(crate) job: Job,
    lease: String,
}

#[derive(Clone, Debug)]
pub(crate) enum DeliveryOutcome {
    /// If the image is to be erased now, the revision that the PACS has.
    Delivered {
        erases: Option<u32>,
    },
    Retry {
        after: Duration,
        error: String,
    },
    Failed {
        error: String,
    },
}

impl Store {
    /// Takes the tenant's due delivery that has been tried least, so that one which keeps failing holds up no other.
    /// It falls due again if the lease runs out.
    pub(crate) async fn claim_delivery(
        &self,
        tenant: &str,
        lease_time: Duration,
        with_retries: bool,
    ) -> Result<Option<DeliveryClaim>> {
        let lease = super::new_id();
        let mut transaction = self.database.begin().await?;
        let sql = format!(
            "UPDATE deliveries SET attempts = attempts + 1, lease = $2, due_at = {{now}} + $3 \
                   WHERE job_id = (SELECT job_id FROM deliveries WHERE status = 'pending' AND due_at <= {{now}} \
                   AND attempts <= $4 AND EXISTS (SELECT 1 FROM jobs WHERE id = job_id AND tenant = $1 AND {KNOWN_TASK}) \
                   ORDER BY attempts, due_at LIMIT 1 {{skip_locked}}) RETURNING job_id"
        );
        let most_attempts = if with_retries { i64::MAX } else { 0 };
        let Some(row) = transaction.run(&sql, values![tenant, &lease, lease_time, most_attempts]).await?.pop() else {
            return transaction.rollback().await.map(|()| None);
        };
        let job = jobs::within(&mut transaction, &row.try_get::<String, _>("job_id")?).await?;
        transaction.commit().await?;
        Ok(Some(DeliveryClaim { job, lease }))
    }

    /// Extends the lease. `false` means that the delivery is no longer ours, or that its image was deleted.
    pub(crate) async fn renew_delivery(&self, claim: &DeliveryClaim, lease_time: Duration) -> Result<bool> {
        let sql = "UPDATE deliveries SET due_at = {now} + $3 WHERE job_id = $1 AND lease = $2 RETURNING job_id";
        Ok(!self.database.write(sql, values![&claim.job.id, &claim.lease, lease_time]).await?.is_empty())
    }

    /// Records how an attempt went, unless the delivery is no longer ours.
    pub(crate) async fn settle_delivery(&self, claim: &DeliveryClaim, outcome: &DeliveryOutcome) -> Result<bool> {
        let (status, delay, error) = match outcome {
            DeliveryOutcome::Delivered { .. } => ("delivered", Value::Integer(None), None),
            DeliveryOutcome::Retry { after, error } => ("pending", Value::from(*after), Some(error.replace('\0', ""))),
            DeliveryOutcome::Failed { error } => ("failed", Value::Integer(None), Some(error.replace('\0', ""))),
        };
        let sql = "UPDATE deliveries SET status = $3, due_at = {now} + $4, error = $5, lease = NULL \
                   WHERE job_id = $1 AND lease = $2 RETURNING job_id";
        let (mut transaction, Job { id, tenant, image_id, .. }) = (self.database.begin().await?, &claim.job);
        // The image is locked first, as in erasing it.
        if let DeliveryOutcome::Delivered { erases: Some(revision) } = *outcome {
            let sql = "UPDATE images SET delivered_revision = $3 WHERE tenant = $1 AND id = $2 \
                       AND coalesce(delivered_revision, 0) < $3";
            transaction.run(sql, values![tenant, image_id, i64::from(revision)]).await?;
        }
        if transaction.run(sql, values![id, &claim.lease, status, delay, &error]).await?.is_empty() {
            return transaction.rollback().await.map(|()| false);
        }
        if matches!(outcome, DeliveryOutcome::Delivered { .. }) {
            audit::record(&mut transaction, &Actor::service(tenant), Action::Deliver, &[image_id]).await?;
        }
        transaction.commit().await.map(|()| true)
    }

    /// Starts a failed delivery afresh, if its job has a result.
    pub(crate) async fn revive_delivery(&self, actor: &Actor, job: &Job) -> Result<()> {
        let sql = "UPDATE deliveries SET status = 'pending', attempts = 0, due_at = {now} \
                   WHERE job_id = $1 AND status = 'failed'";
        let has_failed = job.delivery.as_ref().is_some_and(|delivery| delivery.status == DeliveryStatus::Failed);
        if has_failed && job.result.is_some() {
            let mut transaction = self.database.begin().await?;
            transaction.run(sql, values![&job.id]).await?;
            audit::record(&mut transaction, actor, Action::Send, &[&job.image_id]).await?;
            transaction.commit().await?;
        }
        Ok(())
    }

    /// The id of the last job before this one whose results for the same image went, or are going, to the PACS.
    pub(crate) async fn delivery_before(&self, job: &Job) -> Result<Option<String>> {
        let sql = "SELECT id FROM jobs JOIN deliveries ON job_id = id WHERE tenant = $1 AND image_id = $2 \
                   AND created_at < $3 AND deliveries.status <> 'failed' ORDER BY created_at DESC LIMIT 1";
        let rows = self.database.read(sql, values![&job.tenant, &job.image_id, job.created_at]).await?;
        Ok(rows.first().map(|row| row.try_get("id")).transpose()?)
    }

    /// How many results are ready and not yet delivered, over all tenants.
    pub(crate) async fn pending_deliveries(&self) -> Result<i64> {
        let sql = "SELECT count(*) AS pending FROM deliveries WHERE status = 'pending' AND due_at IS NOT NULL";
        let rows = self.database.read(sql, values![]).await?;
        Ok(rows.first().map(|row| row.try_get("pending")).transpose()?.unwrap_or(0))
    }
}
