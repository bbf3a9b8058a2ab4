//! Answers on a file of which nothing is kept: no record, no blob and no entry in the cache.

use std::{sync::Arc, time::Instant};

use bytes::Bytes;

use super::{
    Caller, Role, Service,
    error::{Result, ServiceError},
    images::{Upload, facts_of},
    trace::Trace,
    tracking::Source,
};
use crate::{Format, Request};

impl Service {
    /// Answers while the client waits. Dropping the future cancels the work.
    pub(crate) async fn answer_unkept(
        self: &Arc<Self>,
        caller: &Caller,
        upload: Upload,
        request: Request,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let tenant = caller.tenant_as(Role::Grader)?;
        let work = async {
            self.check_points(&request)?;
            let id = upload.ids().await?.image;
            let (started, slot) = (Instant::now(), self.gates.decoding.enter(tenant).await?);
            let scene = self.decode(upload.file.clone(), upload.reading()).await?;
            drop(slot);
            trace.record("decode", started.elapsed(), None);

            let source = Source { tenant: tenant.into(), id, facts: facts_of(&upload, &scene.value), key: None };
            drop(upload);
            let order = self.order_on(source, scene, &request, format).await?;
            let (turn, _slot) = self.take_turn(&order, trace).await?;
            self.carry_out(order, turn, format, trace).await
        };
        self.overdue.run_until_cancelled(work).await.unwrap_or(Err(ServiceError::Stopping))
    }
}
