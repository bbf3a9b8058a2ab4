//! Tells this process and the other replicas at once that something changed.
//!
//! A notice only saves time. It can be lost, so whoever waits for one also reads the database now and then.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use tokio::sync::broadcast;

use super::{Store, database::values};

const CHANNEL: &str = "vesseltrack";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Notice {
    /// A job waits to be claimed.
    Queued,
    /// The job with this id has succeeded, failed or been dismissed.
    Ended(String),
    /// The image with this blob has been deleted.
    Erased(String),
}

/// The notices given since it was made.
pub(crate) struct Notices(broadcast::Receiver<Notice>);

impl Notices {
    pub(crate) async fn next(&mut self) -> Notice {
        loop {
            match self.0.recv().await {
                Ok(notice) => return notice,
                Err(broadcast::error::RecvError::Lagged(_)) => {}
                Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
            }
        }
    }

    pub(crate) async fn until(&mut self, wanted: &Notice) {
        while self.next().await != *wanted {}
    }
}

impl Store {
    pub(crate) fn notices(&self) -> Notices {
        Notices(self.notices.subscribe())
    }

    pub(super) async fn announce(&self, notice: Notice) {
        let text = serde_json::to_string(&notice).unwrap_or_default();
        let _ = self.notices.send(notice);
        if self.database.is_postgres() {
            let _ = self.database.write("SELECT 1 FROM pg_notify($1, $2)", values![CHANNEL, &text]).await;
        }
    }
}

/// Passes on the notices of all replicas, for ever.
pub(super) async fn relay(options: PgConnectOptions, notices: broadcast::Sender<Notice>) {
    let pool = PgPoolOptions::new().max_connections(1).max_lifetime(None).idle_timeout(None).connect_lazy_with(options);
    loop {
        if let Ok(mut listener) = PgListener::connect_with(&pool).await
            && listener.listen(CHANNEL).await.is_ok()
        {
            while let Ok(message) = listener.recv().await {
                if let Ok(notice) = serde_json::from_str(message.payload()) {
                    let _ = notices.send(notice);
                }
            }
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
