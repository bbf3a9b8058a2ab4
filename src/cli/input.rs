//! What the commands that need no server share: reading an image, and answering requests on it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use crate::analysis::Tuning;
use crate::picture::Run;
use crate::{Answer, Control, DecodeOptions, Error, Output, Picture, Prepared, Recipe, Request, Scene, Spacing};

/// A failure, as a sentence for the user.
pub(super) type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Limits on what one image may take.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Limits {
    /// The largest image that is decoded, in megapixels.
    #[arg(long, default_value_t = 100, value_name = "N")]
    max_megapixels: u32,
    /// The memory that tracking one image may take, in MB.
    #[arg(long, default_value_t = 4000, value_name = "MB")]
    memory_mb: u32,
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()).into())
}

/// An image with all that has been prepared for it.
pub(super) struct OpenImage {
    pub scene: Scene,
    prepared: HashMap<Recipe, Arc<Prepared>>,
    budget: usize,
}

impl OpenImage {
    /// With no `frame`, the best of its file.
    pub fn open(path: &Path, frame: Option<u32>, spacing: Option<Spacing>, limits: Limits) -> Result<Self, Failure> {
        let (file, max_pixels) = (read(path)?, u64::from(limits.max_megapixels) * 1_000_000);
        let options = DecodeOptions { max_pixels, ..DecodeOptions::default() };
        let frame = frame.map_or_else(|| Run::of(&file, &options).map(|run| run.best), Ok)?;
        let picture = Picture::decode(&file, &DecodeOptions { frame, ..options })?;
        Ok(Self::of(if let Some(spacing) = spacing { picture.with_spacing(spacing) } else { picture }, limits))
    }

    pub fn of(picture: Picture, limits: Limits) -> Self {
        let budget = (limits.memory_mb as usize).saturating_mul(1_000_000);
        Self { scene: Scene::new(picture), prepared: HashMap::new(), budget }
    }

    pub fn retune(&mut self, tuning: Tuning) {
        if self.scene.retune(tuning) {
            self.prepared.clear();
        }
    }

    pub fn answer(&mut self, request: &Request, control: &Control) -> Result<Answer, Error> {
        let plan = self.scene.plan(request)?;
        plan.check_memory(self.budget)?;
        for recipe in plan.recipes() {
            if !self.prepared.contains_key(recipe) {
                self.prepared.insert(recipe.clone(), Arc::new(self.scene.prepare(recipe, control)?));
            }
        }
        match plan.run(&self.scene, &self.prepared.values().cloned().collect::<Vec<_>>(), control)? {
            Output::Answer(answer) => Ok(answer),
            _ => Err(Error::internal("the request was not for tracks or trees")),
        }
    }
}
