//! Compares two images: while the client waits, or as a job. Only a job's result is stored.

use std::{pin::pin, sync::Arc};

use bytes::Bytes;

use super::{
    Caller, Role, Service, Trace,
    cores::Priority,
    error::{Result, ServiceError},
    memory::Held,
    rendering::label,
    tracings::BYTES_PER_STORED,
    tracking::Turn,
    trail::getting,
};
use crate::{
    Answer, Comparison, Control, Format, Output, Plan, Request, Scene, Task,
    analysis::Stored,
    comparison::check_points,
    export::check_comparison_format,
    options::ComparisonRequest,
    store::{Action, Claim, Image, Job, JobTask, Lane, NewJob, StoreError, Which},
};

/// What comparing two usual eyes takes, with the answer and its drawing, beside their pictures and tracings.
const WORK_BYTES: usize = 48 << 20;

impl Service {
    /// A viewer may compare what is traced already, which is only reading.
    pub(crate) async fn compare(
        self: &Arc<Self>,
        caller: &Caller,
        body: &[u8],
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        let notices = [self.store.notices(), self.store.notices()];
        let (request, images) = match caller.tenant_as(Role::Grader) {
            Ok(tenant) => self.pair(tenant, body, format).await?,
            Err(refusal) => self.traced_pair(caller.tenant_as(Role::Viewer)?, body, format).await?.ok_or(refusal)?,
        };
        let ([first, second], work) = (notices, pin!(self.comparison(&request, &images, format, None, trace)));
        let answer = self.while_stored(&images[0], first, pin!(self.while_stored(&images[1], second, work))).await?;
        self.note_pair(caller, &images, format).await.map(|()| answer)
    }

    pub(crate) async fn submit_comparison(
        &self,
        caller: &Caller,
        body: Bytes,
        format: Format,
        key: Option<String>,
    ) -> Result<Job> {
        let (_, [before, after]) = self.pair(caller.tenant_as(Role::Grader)?, &body, format).await?;
        let job = NewJob {
            actor: caller.actor.clone(),
            action: Some(Action::Compare),
            id: None,
            image_id: after.id,
            other_image_id: Some(before.id),
            lane: Lane::Long,
            task: JobTask::Comparison,
            request: body,
            format: format.to_string(),
            idempotency_key: key.as_deref().map(super::jobs::stored_key),
            deliver: false,
        };
        self.queue(&job, &self.gates.long, key).await
    }

    pub(super) async fn compare_as_job(self: &Arc<Self>, claim: &Claim, trace: &Trace) -> Result<Bytes> {
        let (request, images) = self.pair(&claim.job.tenant, &claim.request, Format::Geojson).await?;
        self.comparison(&request, &images, Format::Geojson, Some(Turn::Job), trace).await
    }

    /// A job's stored GeoJSON in a format.
    pub(super) async fn compared(
        self: &Arc<Self>,
        caller: &Caller,
        geojson: Bytes,
        format: Format,
        trace: &Trace,
    ) -> Result<Bytes> {
        check_comparison_format(format)?;
        let (tenant, copy) = (&caller.actor.tenant, geojson.clone());
        let read = move |_: &Control| {
            let damaged = |error| StoreError::Unusable(format!("the stored result is damaged: {error}"));
            Ok(serde_json::from_slice::<Comparison>(&copy).map_err(damaged)?)
        };
        let comparison = self.compute(Priority::Preparation, 4 * geojson.len(), None, read, |_| 0).await?.value;
        let images =
            [self.image(tenant, &comparison.before.image).await?, self.image(tenant, &comparison.after.image).await?];
        self.note_pair(caller, &images, format).await?;
        if format == Format::Geojson {
            return Ok(geojson);
        }
        self.with_scenes(&images, format, Priority::Preparation, trace, move |_, _| Ok(Comparison::clone(&comparison)))
            .await
    }

    async fn note_pair(&self, caller: &Caller, images: &[Image; 2], format: Format) -> Result<()> {
        for image in images {
            self.note(caller, getting(format, Action::Compare), Some(image)).await?;
        }
        Ok(())
    }

    async fn pair(&self, tenant: &str, body: &[u8], format: Format) -> Result<(ComparisonRequest, [Image; 2])> {
        check_comparison_format(format)?;
        let request = ComparisonRequest::parse(body)?;
        let (points, before) = (request.points(), self.image(tenant, &request.before).await?);
        self.check_point_count(points.len())?;
        check_points(&points, [before.facts.width, before.facts.height])?;
        let after = self.image(tenant, &request.after).await?;
        Ok((request, [before, after]))
    }

    /// `None` unless the request names two images with a tracing.
    async fn traced_pair(
        &self,
        tenant: &str,
        body: &[u8],
        format: Format,
    ) -> Result<Option<(ComparisonRequest, [Image; 2])>> {
        let Ok(request) = ComparisonRequest::parse(body) else { return Ok(None) };
        for id in [&request.before, &request.after] {
            match async { self.revision(&self.image(tenant, id).await?, Which::Latest).await }.await {
                Err(ServiceError::NotFound(_)) => return Ok(None),
                outcome => outcome?,
            };
        }
        self.pair(tenant, body, format).await.map(Some)
    }

    /// A job has its `turn` already.
    async fn comparison(
        self: &Arc<Self>,
        request: &ComparisonRequest,
        images: &[Image; 2],
        format: Format,
        turn: Option<Turn>,
        trace: &Trace,
    ) -> Result<Bytes> {
        let before = Box::pin(self.vessels_of(&images[0], turn, trace)).await?;
        let after = Box::pin(self.vessels_of(&images[1], turn, trace)).await?;
        let (points, ids, timer) = (request.points(), images.clone().map(|it| it.id), trace.clone());
        let compare = move |[first, second]: [&Scene; 2], control: &Control| {
            let (before, after) = (&before, &after);
            let found = timer
                .timed("track", || Comparison::of((first, &before.value), (second, &after.value), &points, control))?;
            Ok(found.between(&ids[0], &ids[1]))
        };
        let priority = if turn.is_some() { Priority::Job } else { Priority::Preparation };
        self.with_scenes(images, format, priority, trace, compare).await
    }

    /// Writes the comparison that `work` gives.
    async fn with_scenes(
        self: &Arc<Self>,
        images: &[Image; 2],
        format: Format,
        priority: Priority,
        trace: &Trace,
        work: impl FnOnce([&Scene; 2], &Control) -> Result<Comparison> + Send + 'static,
    ) -> Result<Bytes> {
        let scenes = [self.scene(&images[0], trace).await?, self.scene(&images[1], trace).await?];
        let needed = WORK_BYTES + scenes.iter().map(|it| it.memory.bytes()).sum::<usize>();
        if needed > self.config.memory - self.config.memory / 8 {
            let detail =
                format!("comparing these needs a --memory-mb of {} or more", (needed + needed / 7) / 1_000_000 + 1);
            return Err(ServiceError::TooLarge(detail));
        }
        let _slot =
            if priority == Priority::Job { None } else { Some(self.gates.decoding.enter(&images[1].tenant).await?) };
        let (labels, timer) = (images.each_ref().map(|it| label(&it.id, &it.facts, None)), trace.clone());
        let write = move |control: &Control| {
            let scenes = scenes.each_ref().map(|it| &*it.value);
            let comparison = work(scenes, control)?;
            Ok(timer
                .timed("render", || comparison.render_labelled(format, Some(scenes.map(Scene::picture)), &labels))?)
        };
        Ok(Bytes::from_owner(self.compute(priority, WORK_BYTES, None, write, Vec::len).await?))
    }

    /// The latest revision of an image's tracing, or else the answer of `auto`.
    async fn vessels_of(self: &Arc<Self>, image: &Image, turn: Option<Turn>, trace: &Trace) -> Result<Held<Answer>> {
        if let Some(revision) = self.store.revision(image, Which::Latest).await? {
            let _slot = self.gates.decoding.enter(&image.tenant).await?;
            let room = self.reserve(Priority::Preparation, BYTES_PER_STORED * revision.bytes).await;
            let (contents, pool) = (self.contents(image, &revision).await?, self.pool(image, &revision).await?);
            let read =
                move |_: &Control| Ok(Stored { document: &contents.document, digest: &contents.digest }.answer(&pool)?);
            return self.compute_in(room, Priority::Preparation, None, read, Answer::bytes).await;
        }
        let order = self.order(image, &Request::parse(Task::Trees, b"")?, Format::Geojson, trace).await?;
        let (turn, _slot) = match turn {
            Some(turn) => (turn, None),
            None => self.take_turn(&order, trace).await?,
        };
        let run = |plan: &Plan, scene: &_, maps: &[_], control: &_| match plan.run(scene, maps, control)? {
            Output::Answer(answer) => Ok(answer),
            _ => Err(ServiceError::Fault),
        };
        self.with_maps(order, turn, 0, trace, run, Answer::bytes).await
    }
}
