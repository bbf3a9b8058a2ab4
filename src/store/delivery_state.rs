//! What a job's record says of its delivery.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    database::{Session, values},
    error::Result,
};

/// Where a delivery stands. The last two are final.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DeliveryStatus {
    Pending,
    Delivered,
    Failed,
}

/// The sending of a job's results to the tenant's PACS.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub(crate) struct Delivery {
    pub(crate) status: DeliveryStatus,
    /// How often sending has been started.
    pub(crate) attempts: i64,
    /// Why the latest attempt failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<String>,
}

/// Ends the delivery of a job that will have no result.
pub(super) async fn give_up(transaction: &mut Session, job_id: &str) -> Result<()> {
    let sql = "UPDATE deliveries SET status = 'failed', error = 'the job has no result' WHERE job_id = $1";
    transaction.run(sql, values![job_id]).await.map(drop)
}
