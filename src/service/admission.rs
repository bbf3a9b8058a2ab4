//! Storing an image and tracking it as one request: it is refused for load before anything is stored, or not at all.

use std::{sync::Arc, time::Duration};

use super::{
    Caller, Role, Service, Trace, Upload,
    error::{Result, ServiceError},
    jobs::stored_key,
};
use crate::store::{Image, Lane};

impl Service {
    /// Stores an image if there is room for long work on it, or if `key` shows that its job has been made before.
    pub(crate) async fn admit_image(
        self: &Arc<Self>,
        caller: &Caller,
        upload: Upload,
        key: Option<&str>,
        trace: &Trace,
    ) -> Result<Image> {
        let tenant = caller.tenant_as(Role::Grader)?;
        let is_repeat = match key {
            Some(key) => self.store.has_job_with_key(tenant, &stored_key(key)).await?,
            None => false,
        };
        let queued = self.store.waiting(Lane::Long).await?;
        let _place = (!is_repeat).then(|| self.gates.long.keep_place_beside(tenant, queued)).transpose()?;
        Ok(self.add_image(caller, upload, trace).await?.0)
    }

    /// The work on an image that was admitted. Another request may have slipped into its place, and then it waits.
    pub(crate) async fn insisting<T, F: Future<Output = Result<T>>>(&self, attempt: impl Fn() -> F) -> Result<T> {
        loop {
            match attempt().await {
                Err(ServiceError::Busy { .. }) if self.is_stopping() => return Err(ServiceError::Stopping),
                Err(ServiceError::Busy { .. }) => tokio::time::sleep(Duration::from_millis(100)).await,
                outcome => return outcome,
            }
        }
    }
}
