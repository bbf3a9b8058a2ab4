//! What the service does by itself: recovering jobs, erasing what is due, and keeping its gauges.

use std::{sync::Arc, time::Duration};

use metrics::gauge;

use super::Service;
use crate::store::{Lane, Notice, StoreError};

const INTERVAL: Duration = Duration::from_secs(1);
/// How long the job of an import can be asked after.
const IMPORTS_KEPT: Duration = Duration::from_secs(86_400);

impl Service {
    /// Runs for ever. The chores go side by side, so that a slow object store does not delay recovery.
    pub(super) async fn keep_up(self: &Arc<Self>) {
        let forget = async {
            let mut notices = self.store.notices();
            loop {
                if let Notice::Erased(blob) = notices.next().await {
                    self.cache.forget(&blob);
                }
            }
        };
        tokio::join!(
            forget,
            repeat("recovering jobs", || self.recover()),
            repeat("erasing", || self.erase()),
            repeat("reading earlier files", || self.read_visits())
        );
    }

    async fn recover(&self) -> Result<(), StoreError> {
        if let Some(room) = self.store.tend_disk().await {
            gauge!("vesseltrack_disk_room_bytes").set(room as f64);
        }
        self.store.recover_jobs().await?;
        for lane in [Lane::Short, Lane::Long, Lane::Backlog, Lane::Import] {
            gauge!("vesseltrack_jobs_queued", "lane" => lane.name())
                .set(self.store.waiting(lane).await?.total() as f64);
        }
        gauge!("vesseltrack_pacs_deliveries_pending").set(self.store.pending_deliveries().await? as f64);
        Ok(())
    }

    async fn erase(&self) -> Result<(), StoreError> {
        if let Some(retention) = self.config.retention {
            while self.store.expire_images(retention).await? {}
        }
        while self.config.pacs.erases_after_delivery && self.store.erase_delivered().await? {}
        self.store.expire_imports(IMPORTS_KEPT).await?;
        while self.store.sweep().await? {}
        Ok(())
    }

    /// Sets the gauges that describe this process.
    pub(crate) fn measure(&self) {
        let gates = &self.gates;
        for (lane, gate) in [
            ("short", &gates.clicks),
            ("slow", &gates.slow_clicks),
            ("long", &gates.long),
            ("decoding", &gates.decoding),
            ("preparation", &gates.preparation),
        ] {
            gauge!("vesseltrack_lane_waiting", "lane" => lane).set(gate.waiting().total() as f64);
            gauge!("vesseltrack_lane_running", "lane" => lane).set(gate.running() as f64);
        }
        gauge!("vesseltrack_cache_bytes").set(self.cache.bytes() as f64);
        gauge!("vesseltrack_cache_capacity_bytes").set(self.config.cache as f64);
        gauge!("vesseltrack_memory_reserved_bytes").set(self.memory.used() as f64);
        gauge!("vesseltrack_memory_budget_bytes").set(self.config.memory as f64);
    }
}

/// Does a chore every second, and logs when it starts and stops failing.
async fn repeat<F: Future<Output = Result<(), StoreError>>>(name: &str, chore: impl Fn() -> F) {
    let mut was_failing = false;
    loop {
        let outcome = chore().await;
        match &outcome {
            Err(error) if !was_failing => tracing::warn!(cause = error.explained(), "{name} is held up"),
            Ok(()) if was_failing => tracing::info!("{name} goes on"),
            _ => {}
        }
        was_failing = outcome.is_err();
        tokio::time::sleep(INTERVAL).await;
    }
}
