//! Takes finished results to their tenant's PACS, until it has them.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use futures_util::future::join_all;
use tokio::time::{Instant, sleep, timeout};

use super::{Pacs, SendsPdf, status::Setback};
use crate::{
    Answer, Format,
    export::{self, dicom},
    service::{
        Service, Trace,
        cores::Priority,
        error::Result,
        memory::Held,
        rendering::{drawing_bytes, label, stamp_of_job},
    },
    store::{DeliveryClaim, DeliveryOutcome, Job, Notice, StoreError},
};

/// How often to look for a delivery that has fallen due, when no notice comes.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A refusal is final from this attempt on. A PACS that is merely away is tried for ever.
const ATTEMPTS_BEFORE_FAILING: i64 = 5;

/// The report, the overlay and perhaps the PDF of a revision.
struct Parcel {
    files: Vec<Bytes>,
    revision: u32,
}

/// The pause after so many failures in a row: one second, then twice as long each time.
fn back_off(failures: i64) -> Duration {
    Duration::from_secs(1 << (failures - 1).clamp(0, 16)).min(LONGEST_PAUSE)
}

impl Service {
    /// Delivers until the service stops. Each tenant has a turn of its own, so that one PACS cannot hold up another.
    pub(in crate::service) async fn deliver_results(self: &Arc<Self>) {
        let by_tenant = &self.config.pacs.by_tenant;
        for outcome in ["delivered", "retried", "failed"].into_iter().filter(|_| !by_tenant.is_empty()) {
            metrics::counter!("vesseltrack_pacs_deliveries_total", "outcome" => outcome).increment(0);
        }
        join_all(by_tenant.iter().map(|(tenant, pacs)| self.deliver_for(tenant, pacs))).await;
    }

    async fn deliver_for(self: &Arc<Self>, tenant: &str, pacs: &Pacs) {
        let (mut outages, mut paused_until) = (0, Instant::now());
        while !self.is_stopping() {
            let mut notices = self.store.notices();
            // A new result is tried even in a pause, since what looked like an outage may concern one study alone.
            let with_retries = Instant::now() >= paused_until;
            // The upkeep reports a database that is away.
            let Ok(Some(claim)) = self.store.claim_delivery(tenant, self.config.lease, with_retries).await else {
                let job_ended = async { while !matches!(notices.next().await, Notice::Ended(_)) {} };
                self.stopping.run_until_cancelled(timeout(POLL_INTERVAL, job_ended)).await;
                continue;
            };
            let attempt = tokio::select! {
                attempt = self.send(&claim.job, pacs) => attempt,
                () = self.keep_delivery_lease(&claim) => continue,
                () = self.overdue.cancelled() => Err(Setback::Unavailable("the service was shut down".into())),
            };
            outages = if matches!(attempt, Err(Setback::Unavailable(_))) { outages + 1 } else { 0 };
            self.settle(&claim, attempt).await;
            // Without a pause a backlog would be drawn and sent, again and again, to a PACS that is down.
            paused_until = Instant::now() + if outages > 0 { back_off(outages) } else { Duration::ZERO };
        }
    }

    /// Gives the revision that the PACS then has.
    async fn send(self: &Arc<Self>, job: &Job, pacs: &Pacs) -> std::result::Result<u32, Setback> {
        let parcel = self.parcel_of(job).await.map_err(|error| {
            let setback = if error.is_transient() { Setback::Unavailable } else { Setback::Refused };
            setback(format!("the results could not be written: {error}"))
        })?;
        pacs.store(&parcel.value.files).await.map(|()| parcel.value.revision)
    }

    async fn parcel_of(self: &Arc<Self>, job: &Job) -> Result<Held<Parcel>> {
        let geojson = self.store.job_result(job).await?;
        let image = self.image(&job.tenant, &job.image_id).await?;
        let (scene, stamp) = (self.scene(&image, &Trace::default()).await?, stamp_of_job(job));
        let (label, sends_pdf) = (label(&image.id, &image.facts, None), self.config.pacs.sends_pdf);
        let bytes = 8 * geojson.len() + 2 * drawing_bytes(&image.facts, Format::Png);
        let write = move |_: &_| {
            let answer: Answer = serde_json::from_slice(&geojson)
                .map_err(|error| StoreError::Unusable(format!("the stored result is damaged: {error}")))?;
            let picture = scene.value.picture();
            let mut files = vec![dicom::report(&answer, picture, &stamp)?, dicom::capture(&answer, picture, &stamp)?];
            if sends_pdf == SendsPdf::Always || sends_pdf == SendsPdf::Verified && answer.verified.is_some() {
                let pdf = export::render_labelled(&answer, Format::Pdf, Some(picture), &label)?;
                files.push(dicom::document(pdf, &answer, picture, &stamp)?);
            }
            Ok(Parcel { files: files.into_iter().map(Bytes::from).collect(), revision: answer.revision.unwrap_or(1) })
        };
        self.compute(Priority::Preparation, bytes, None, write, |it: &Parcel| it.files.iter().map(Bytes::len).sum())
            .await
    }

    /// Returns when the delivery is no longer ours, or its image has been deleted.
    async fn keep_delivery_lease(&self, claim: &DeliveryClaim) {
        loop {
            sleep(self.config.lease / 4).await;
            if let Ok(false) = self.store.renew_delivery(claim, self.config.lease).await {
                return;
            }
        }
    }

    async fn settle(&self, claim: &DeliveryClaim, attempt: std::result::Result<u32, Setback>) {
        let job = &claim.job;
        let attempts = job.delivery.as_ref().map_or(1, |delivery| delivery.attempts);
        let (name, outcome) = match attempt {
            Ok(revision) => {
                let erases = self.config.pacs.erases_after_delivery.then_some(revision);
                ("delivered", DeliveryOutcome::Delivered { erases })
            }
            Err(Setback::Refused(error)) if attempts >= ATTEMPTS_BEFORE_FAILING => {
                ("failed", DeliveryOutcome::Failed { error })
            }
            Err(Setback::Refused(error) | Setback::Unavailable(error)) => {
                ("retried", DeliveryOutcome::Retry { after: back_off(attempts), error })
            }
        };
        match &outcome {
            DeliveryOutcome::Delivered { .. } => {
                tracing::info!(job = job.id, tenant = job.tenant, attempts, outcome = name, "delivery")
            }
            DeliveryOutcome::Retry { error, .. } | DeliveryOutcome::Failed { error } => {
                tracing::warn!(job = job.id, tenant = job.tenant, attempts, outcome = name, error, "delivery");
            }
        }
        metrics::counter!("vesseltrack_pacs_deliveries_total", "outcome" => name).increment(1);
        // If this fails, the lease runs out and the same objects are sent again.
        let _ = self.store.settle_delivery(claim, &outcome).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_half_a_minute() {
        assert_eq!([1, 2, 3, 5, 6, 1_000_000].map(|failures| back_off(failures).as_secs()), [1, 2, 4, 16, 30, 30]);
    }
}
