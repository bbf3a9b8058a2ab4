//! Answers on a file of which nothing is kept: no record, no blob and no entry in the cache.

use std::{sync::Arc, time::Instant};

use bytes::Bytes;

use super::{
    Service, Trace, Upload,
    cores::Priority,
    error::{Result, ServiceError},
    images::DRAWING_BYTES_PER_PIXEL,
};
use crate::{
    Control, Format, Output, Request,
    export::{Label, render_labelled},
    store::Lane,
};

impl Service {
    /// Answers while the client waits, in the lane of long jobs. Dropping the future cancels the work.
    pub(crate) async fn answer_unkept(
        self: &Arc<Self>,
        tenant: &str,
        upload: Upload,
        request: Request,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let work = async {
            self.check_points(&request)?;
            let label = Label { image: upload.id().await?, name: upload.name, stamp: None };
            let (started, slot) = (Instant::now(), self.gates.decoding.enter(tenant).await?);
            let scene = self.decode(upload.file, upload.frame, upload.spacing).await?;
            drop(slot);
            trace.record("decode", started.elapsed(), None);

            let picture = scene.value.picture();
            super::jobs::check_format(picture.format().map_or("unknown", |found| found.as_str()), format)?;
            let plan = scene.value.plan(&request)?;
            plan.check_memory(self.config.memory.saturating_sub(scene.memory.bytes()))?;
            let drawing =
                usize::from(format == Format::Png) * picture.width() * picture.height() * DRAWING_BYTES_PER_PIXEL;
            let bytes = plan.peak_bytes() + drawing;

            let (started, queued) = (Instant::now(), self.store.waiting(Lane::Long).await?);
            let _slot = self.gates.long.enter_beside(tenant, queued).await?;
            trace.record("queue", started.elapsed(), None);

            let started = Instant::now();
            let run = move |control: &Control| match scene.value.answer(&request, control)? {
                Output::Answer(answer) => Ok(render_labelled(&answer, format, Some(scene.value.picture()), &label)?),
                Output::Npy(bytes) | Output::Png(bytes) => Ok(bytes),
            };
            let answer = self.compute(Priority::Job, bytes, Some(trace), run, Vec::len).await?;
            trace.record("track", started.elapsed(), None);
            Ok(Bytes::from_owner(answer))
        };
        self.overdue.run_until_cancelled(work).await.unwrap_or(Err(ServiceError::Stopping))
    }
}
