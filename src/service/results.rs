//! The results of jobs: streamed as they were stored, or written in another format.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream::BoxStream};

use super::{
    Caller, Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    intake::Counted,
    memory::Held,
    rendering::{check_format, drawing_bytes, label, stamp_of_job},
    trail::getting,
};
use crate::{
    Answer, Format, Scene, export,
    store::{Action, Image, Job, JobStatus, JobTask, OpenBlob, StoreError},
};

/// The body of an answer.
pub(crate) enum Payload {
    Whole(Bytes),
    /// It is read from the store as fast as its client takes it.
    Streamed {
        length: usize,
        chunks: BoxStream<'static, Result<Bytes>>,
    },
}

impl From<OpenBlob> for Payload {
    fn from(blob: OpenBlob) -> Self {
        Self::Streamed { length: blob.length(), chunks: blob.chunks().err_into().boxed() }
    }
}

impl Service {
    /// A job's result in `format`, or else in the one that it was submitted with, and its media type.
    pub(crate) async fn result(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        format: Option<Format>,
        trace: &Trace,
    ) -> Result<(Payload, &'static str)> {
        let job = self.job(caller, id).await?;
        let (stored, format) = (self.stored(&job).await?, format.or_else(|| job.format.parse().ok()));
        let format = format.unwrap_or(Format::Geojson);
        if job.task == JobTask::Import {
            return Ok((stored.into(), "application/json"));
        }
        if job.task == JobTask::Comparison {
            let written = Box::pin(self.compared(caller, self.read_whole(stored).await?, format, trace)).await?;
            return Ok((Payload::Whole(written), format.media_type()));
        }
        let image = self.image(&job.tenant, &job.image_id).await?;
        let payload = match format {
            Format::Geojson => stored.into(),
            _ => Payload::Whole(self.converted((&job, &image), stored, format, trace).await?),
        };
        self.note(caller, getting(format, Action::View), Some(&image)).await?;
        Ok((payload, format.media_type()))
    }

    async fn stored(&self, job: &Job) -> Result<OpenBlob> {
        let conflict = |state: &str| Err(ServiceError::Conflict(format!("job {} {state}", job.id)));
        match (job.status, &job.failure) {
            (JobStatus::Successful, _) => {}
            (_, Some(failure)) => return Err(ServiceError::JobFailed(failure.clone())),
            (JobStatus::Dismissed, _) => return conflict("was dismissed, and has no result"),
            _ => return conflict("has not ended; its result is there once its status is successful"),
        }
        match self.store.open_result(job).await {
            Err(StoreError::Missing) if self.store.job(&job.tenant, &job.id).await?.is_none() => {
                Err(ServiceError::no_job(&job.id))
            }
            outcome => Ok(outcome?),
        }
    }

    async fn read_whole(&self, stored: OpenBlob) -> Result<Bytes> {
        let memory = self.memory.charge(stored.length());
        self.cache.trim();
        Ok(Bytes::from_owner(Counted { file: stored.bytes().await?, _room: (None, memory) }))
    }

    async fn converted(
        self: &Arc<Self>,
        (job, image): (&Job, &Image),
        stored: OpenBlob,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let scene = self.scene_for(image, format, trace).await?;
        let _slot = self.gates.decoding.enter(&job.tenant).await?;
        let room = self.reserve(Priority::Preparation, 5 * stored.length() + drawing_bytes(&image.facts, format)).await;
        let (geojson, label) = (stored.bytes().await?, label(&image.id, &image.facts, Some(stamp_of_job(job))));
        let render = move |_: &_| {
            let answer: Answer = serde_json::from_slice(&geojson)
                .map_err(|error| StoreError::Unusable(format!("the stored result is damaged: {error}")))?;
            Ok(export::render_labelled(&answer, format, scene.as_ref().map(|it| it.value.picture()), &label)?)
        };
        Ok(Bytes::from_owner(self.compute_in(room, Priority::Preparation, None, render, Vec::len).await?))
    }

    /// The decoded image, if writing an answer in this format needs it.
    pub(super) async fn scene_for(
        self: &Arc<Self>,
        image: &Image,
        format: Format,
        trace: &Trace,
    ) -> Result<Option<Held<Scene>>> {
        check_format(&image.facts, format)?;
        Ok(if format.needs_picture() { Some(self.scene(image, trace).await?) } else { None })
    }
}
