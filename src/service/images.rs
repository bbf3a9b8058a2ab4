//! Images: taking them in, finding them, decoding them and erasing them.

use std::{
    pin::{Pin, pin},
    sync::Arc,
    time::Instant,
};

use bytes::Bytes;
use ring::digest;

use super::{
    Caller, Role, Service, Trace,
    cache::Part,
    cores::Priority,
    error::{Result, ServiceError},
    intake::Counted,
    memory::Held,
    rendering::drawing_bytes,
};
use crate::{
    DecodeOptions, Format, Picture, Probe, Scene, Spacing,
    analysis::Digest,
    picture::{Levels, Run, Window},
    store::{self, Action, Ids, Image, ImageFacts, Notice, Notices, StoreError, Uids},
};

/// What finding the field of view and the channel takes beside the picture itself.
const SCENE_BYTES_PER_PIXEL: usize = 8;

/// A file, and how to read it.
#[derive(Clone, Default)]
pub(crate) struct Upload {
    pub(crate) file: Bytes,
    pub(crate) name: Option<String>,
    /// With none, the first.
    pub(crate) frame: Option<u32>,
    /// The frames of the file, once they have been looked at.
    pub(crate) run: Option<Run>,
    /// Replaces the spacing in the file.
    pub(crate) spacing: Option<Spacing>,
}

/// What makes an image of a file.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    frame: u32,
    spacing: Option<Spacing>,
    is_upright: bool,
}

impl Reading {
    pub fn of(&ImageFacts { frame, spacing, is_upright, .. }: &ImageFacts) -> Self {
        Self { frame, spacing, is_upright }
    }

    pub fn applied(self, picture: Picture) -> Picture {
        let picture = if self.is_upright { picture } else { picture.without_noted_turn() };
        if let Some(spacing) = self.spacing { picture.with_spacing(spacing) } else { picture }
    }
}

impl Upload {
    pub(super) fn reading(&self) -> Reading {
        Reading { frame: self.frame(), spacing: self.spacing, is_upright: true }
    }

    pub(super) fn frame(&self) -> u32 {
        self.frame.unwrap_or(0)
    }

    pub(super) async fn ids(&self) -> Result<Ids> {
        let upload = self.clone();
        let ids = move || {
            let (image, is_plain) = (upload.hash(), upload.frame() == 0 && upload.spacing.is_none());
            Ids {
                file: if is_plain { image.clone() } else { Self { frame: None, spacing: None, ..upload }.hash() },
                image,
            }
        };
        tokio::task::spawn_blocking(ids).await.map_err(|_| ServiceError::Fault)
    }

    /// Clients keep ids, so this must never change.
    fn hash(&self) -> String {
        let mut hash = digest::Context::new(&digest::SHA256);
        let Spacing { x, y } = self.spacing.unwrap_or(Spacing { x: 0.0, y: 0.0 });
        for part in [&self.frame().to_le_bytes()[..], &x.to_le_bytes(), &y.to_le_bytes(), &self.file] {
            hash.update(part);
        }
        hex::encode(&hash.finish().as_ref()[..16])
    }
}

pub(super) fn facts_of(upload: &Upload, scene: &Scene) -> ImageFacts {
    let picture = scene.picture();
    ImageFacts {
        name: upload.name.clone(),
        format: picture.format().map_or("unknown", |format| format.as_str()).to_owned(),
        frame: upload.frame(),
        run: upload.run,
        width: picture.width(),
        height: picture.height(),
        spacing: picture.spacing(),
        is_spacing_estimated: picture.is_spacing_estimated(),
        has_unusable_spacing: picture.has_unusable_spacing,
        is_upright: true,
        uids: picture.dicom().map(Uids::from).unwrap_or_default(),
        visit: picture.dicom.as_ref().map(|source| source.visit()).unwrap_or_default(),
        has_text_left: picture.has_text_left(),
    }
}

impl Service {
    /// Stores an image that decodes, and says whether it is new to the tenant. It waits its turn and is never refused
    /// for load, since the bodies in memory bound how many can wait.
    pub(crate) async fn add_image(
        self: &Arc<Self>,
        caller: &Caller,
        upload: Upload,
        trace: &Trace,
    ) -> Result<(Image, bool)> {
        let upload = match self.deidentified(caller.tenant_as(Role::Grader)?, &upload.file).await? {
            // A file is often named after its patient.
            Some(file) => Upload { file, name: None, ..upload },
            None => upload,
        };
        self.store_image((caller, Action::Upload), upload, trace).await
    }

    /// The same for a file that is to be stored as it is.
    pub(super) async fn store_image(
        self: &Arc<Self>,
        (caller, action): (&Caller, Action),
        mut upload: Upload,
        trace: &Trace,
    ) -> Result<(Image, bool)> {
        let (tenant, by, ids) = (caller.tenant_as(Role::Grader)?, (&caller.actor, action), upload.ids().await?);
        if let Some(known) = self.store.note_upload(by, &ids.image).await? {
            return Ok((self.with_run(known, Some(upload.file)).await?, false));
        }

        let started = Instant::now();
        let slot = self.gates.decoding.enter_surely(tenant).await?;
        let scene = self.decode(upload.file.clone(), upload.reading()).await?;
        if upload.run.is_none() {
            upload.run = Some(self.run_of(upload.file.clone()).await?);
        }
        drop(slot);
        trace.record("decode", started.elapsed(), Some(false));

        let started = Instant::now();
        let facts = facts_of(&upload, &scene.value);
        let (image, is_new) = self.store.add_image(by, &ids, &facts, upload.file).await?;
        trace.record("store", started.elapsed(), None);
        self.cache.insert((image.blob.clone(), Part::Scene), scene);
        Ok((image, is_new))
    }

    /// An image with the numbers of its tracing.
    pub(crate) async fn describe(&self, caller: &Caller, id: &str) -> Result<(Image, Option<Digest>)> {
        let image = self.with_run(self.image(caller.tenant_as(Role::Viewer)?, id).await?, None).await?;
        let digest = self.digest(caller, &image).await?;
        self.note(caller, Action::View, Some(&image)).await?;
        Ok((image, digest))
    }

    pub(crate) async fn digest(&self, caller: &Caller, image: &Image) -> Result<Option<Digest>> {
        Ok(self.digests(caller.tenant_as(Role::Viewer)?, &[&image.id]).await?.remove(&image.id))
    }

    pub(super) async fn image(&self, tenant: &str, id: &str) -> Result<Image> {
        let found = if store::is_id(id) { self.store.image(tenant, id).await? } else { None };
        found.ok_or_else(|| ServiceError::no_image(id))
    }

    /// Erases an image with all that came from it, and stops the work on it.
    pub(crate) async fn delete_image(self: &Arc<Self>, caller: &Caller, id: &str) -> Result<()> {
        let (service, actor, image) =
            (self.clone(), caller.actor.clone(), self.image(caller.tenant_as(Role::Admin)?, id).await?);
        // In a task of its own, so that it is finished even if the client goes.
        let deletion = self.tasks.spawn(async move { service.store.delete_image(&actor, &image.id).await });
        let was_there = deletion.await.map_err(|_| ServiceError::Fault)??;
        if was_there { Ok(()) } else { Err(ServiceError::no_image(id)) }
    }

    /// The picture, or another `frame` of its file, as an 8-bit PNG whose longer side is at most `max`.
    /// One through a window is not kept, since few are asked for twice.
    pub(crate) async fn preview(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        (max, frame, window): (Option<u32>, Option<u32>, Option<Window>),
        trace: &Trace,
    ) -> Result<Bytes> {
        let notices = self.store.notices();
        let image = self.image(caller.tenant_as(Role::Viewer)?, id).await?;
        let (service, source, inner_trace) = (self.clone(), image.clone(), trace.clone());
        let frame = frame.filter(|&frame| frame != image.facts.frame);
        let draw = async move {
            if let Some(frame) = frame {
                return service.preview_of_frame(&source, frame, max, window).await;
            }
            let scene = service.scene(&source, &inner_trace).await?;
            let _slot = service.gates.decoding.enter(&source.tenant).await?;
            let bytes = drawing_bytes(&source.facts, Format::Png);
            let work = move |_: &_| Ok(scene.value.picture().windowed_png(max, window)?);
            service.compute(Priority::Preparation, bytes, None, work, Vec::len).await
        };
        let started = Instant::now();
        let preview = async {
            match window {
                Some(_) => Ok((draw.await?, false)),
                None => self.cache.get_or_make((image.blob.clone(), Part::Preview(max, frame)), || draw).await,
            }
        };
        let (png, was_cached) = self.while_stored(&image, notices, pin!(preview)).await?;
        trace.record("render", started.elapsed(), Some(was_cached));
        self.note(caller, Action::View, Some(&image)).await?;
        Ok(Bytes::from_owner(png))
    }

    pub(crate) async fn levels(self: &Arc<Self>, caller: &Caller, id: &str, trace: &Trace) -> Result<Levels> {
        let (notices, image) = (self.store.notices(), self.image(caller.tenant_as(Role::Viewer)?, id).await?);
        self.note(caller, Action::View, Some(&image)).await?;
        Ok(self.while_stored(&image, notices, pin!(self.scene(&image, trace))).await?.value.picture().levels)
    }

    /// Does `work` unless the image is deleted first. `notices` must be older than the reading of `image`.
    pub(super) async fn while_stored<T>(
        &self,
        image: &Image,
        mut notices: Notices,
        work: Pin<&mut impl Future<Output = Result<T>>>,
    ) -> Result<T> {
        let erased = Notice::Erased(image.blob.clone());
        tokio::select! {
            biased;
            () = notices.until(&erased) => {
                self.cache.forget(&image.blob);
                Err(ServiceError::no_image(&image.id))
            }
            () = self.overdue.cancelled() => Err(ServiceError::Stopping),
            outcome = work => outcome,
        }
    }

    /// The decoded image, from the cache or from its file.
    pub(super) async fn scene(self: &Arc<Self>, image: &Image, trace: &Trace) -> Result<Held<Scene>> {
        let load = || {
            let (service, source) = (self.clone(), image.clone());
            async move {
                let file = service.image_file(&source).await?;
                let _slot = service.gates.decoding.enter(&source.tenant).await?;
                service.decode(file, Reading::of(&source.facts)).await
            }
        };
        let started = Instant::now();
        let (scene, was_cached) = self.cache.get_or_make((image.blob.clone(), Part::Scene), load).await?;
        trace.record("decode", started.elapsed(), Some(was_cached));
        Ok(scene)
    }

    /// It counts against the budget until it is dropped, and waits while other stored files fill their share of that.
    /// Whoever waits for it must hold no gate.
    pub(super) async fn image_file(&self, image: &Image) -> Result<Bytes> {
        let share = self.intake.room_for_stored(image.bytes).await;
        let memory = self.memory.charge(image.bytes);
        self.cache.trim();
        match self.store.image_file(image).await {
            Err(StoreError::Missing)
                if self.store.image(&image.tenant, &image.id).await?.is_none_or(|now| now.blob != image.blob) =>
            {
                Err(ServiceError::no_image(&image.id))
            }
            outcome => Ok(Bytes::from_owner(Counted { file: outcome?, _room: (share, memory) })),
        }
    }

    /// The limits on decoding a frame of a file, and what its header says.
    pub(super) async fn probe(&self, file: &Bytes, frame: u32) -> Result<(DecodeOptions, Probe)> {
        let max_bytes = self.config.memory.saturating_sub(file.len()) as u64;
        let (options, header) = (DecodeOptions { frame, max_pixels: self.config.max_pixels, max_bytes }, file.clone());
        let probe = move |_: &_| Ok(Picture::probe(&header, &options)?);
        Ok((options, self.cores.run(Priority::Preparation, None, probe).await?))
    }

    pub(super) async fn decode(&self, file: Bytes, reading: Reading) -> Result<Held<Scene>> {
        let (options, probe) = self.probe(&file, reading.frame).await?;
        let room = options.max_bytes as usize;
        let bytes = probe.peak_bytes as usize + probe.width as usize * probe.height as usize * SCENE_BYTES_PER_PIXEL;
        if bytes > room {
            return Err(ServiceError::TooLarge(format!(
                "the picture is {} x {} pixels and needs {} MiB of memory; the limit is {} MiB",
                probe.width,
                probe.height,
                bytes.div_ceil(1 << 20),
                room >> 20
            )));
        }
        let work = move |_: &_| Ok(Scene::new(reading.applied(Picture::decode(&file, &options)?)));
        self.compute(Priority::Preparation, bytes, None, work, Scene::bytes).await
    }
}
