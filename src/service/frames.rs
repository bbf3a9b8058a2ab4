//! Files of many frames: choosing one, looking at another, and making an image of it with no second upload.

use std::sync::Arc;

use bytes::Bytes;

use super::{
    Caller, Role, Service, Trace, Upload, cores::Priority, error::Result, memory::Held, rendering::drawing_bytes,
};
use crate::{
    FileFormat, Format, Picture,
    picture::{Run, Window},
    store::{Action, Image},
};

/// What looking through an animation takes for each pixel, which is more than its first frame does.
const LOOKING_BYTES_PER_PIXEL: usize = 16;

impl Service {
    /// An upload that names no frame is to be the best of its file.
    pub(crate) async fn at_best_frame(&self, caller: &Caller, upload: Upload) -> Result<Upload> {
        if upload.frame.is_some() {
            return Ok(upload);
        }
        let _slot = self.gates.decoding.enter_surely(caller.tenant_as(Role::Grader)?).await?;
        let run = self.run_of(upload.file.clone()).await?;
        Ok(Upload { frame: Some(run.best), run: Some(run), ..upload })
    }

    pub(super) async fn run_of(&self, file: Bytes) -> Result<Run> {
        if matches!(FileFormat::sniff(&file), Ok(FileFormat::Jpeg | FileFormat::Jpeg2000)) {
            return Ok(Run::STILL);
        }
        let (limits, probe) = self.probe(&file, 0).await?;
        let bytes =
            (probe.peak_bytes as usize).max(probe.width as usize * probe.height as usize * LOOKING_BYTES_PER_PIXEL);
        let (bytes, work) = (bytes.min(limits.max_bytes as usize), move |_: &_| Ok(Run::of(&file, &limits)?));
        Ok(*self.compute(Priority::Preparation, bytes, None, work, |_| 0).await?.value)
    }

    /// The image with its file's frames, which are noted now if its record lacks them.
    pub(super) async fn with_run(&self, mut image: Image, file: Option<Bytes>) -> Result<Image> {
        if image.facts.run.is_none() {
            let file = if let Some(file) = file { file } else { self.image_file(&image).await? };
            // What was stored stays in view, also under limits that would now refuse it.
            image.facts.run = self.run_of(file).await.ok();
            if let Some(run) = image.facts.run {
                // A full disk must not keep an image from being read.
                let _ = self.store.note_run(&image, run).await;
            }
        }
        Ok(image)
    }

    /// Makes another frame of an image's file an image, as an upload with its name and any spacing that it was given.
    pub(crate) async fn add_frame(
        self: &Arc<Self>,
        caller: &Caller,
        id: &str,
        frame: u32,
        trace: &Trace,
    ) -> Result<(Image, bool)> {
        let image = self.image(caller.tenant_as(Role::Grader)?, id).await?;
        let (file, facts) = (self.image_file(&image).await?, image.facts);
        let own = Upload { file, name: facts.name, frame: Some(facts.frame), run: facts.run, spacing: None };
        let was_given = facts.spacing.is_some() && own.ids().await?.image != image.id;
        let spacing = facts.spacing.filter(|_| was_given);
        self.store_image((caller, Action::Upload), Upload { frame: Some(frame), spacing, ..own }, trace).await
    }

    pub(super) async fn preview_of_frame(
        &self,
        image: &Image,
        frame: u32,
        max: Option<u32>,
        window: Option<Window>,
    ) -> Result<Held<Vec<u8>>> {
        let file = self.image_file(image).await?;
        let _slot = self.gates.decoding.enter(&image.tenant).await?;
        let (options, probe) = self.probe(&file, frame).await?;
        let bytes = probe.peak_bytes as usize + drawing_bytes(&image.facts, Format::Png);
        let reading = super::images::Reading::of(&image.facts);
        let work = move |_: &_| Ok(reading.applied(Picture::decode(&file, &options)?).windowed_png(max, window)?);
        self.compute(Priority::Preparation, bytes, None, work, Vec::len).await
    }
}
