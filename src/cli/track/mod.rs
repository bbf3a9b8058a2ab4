//! `vesseltrack track`: tracking in files, with no server.

mod batch;
mod dialect;
mod sources;
mod spacings;
mod table;
mod values;

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;

use super::Outcome;
use super::input::{Failure, Limits, OpenImage, read};
use super::output::{check_printable, check_target, print, write};
use crate::export::{Label, excel::ForExcel, render, render_labelled};
use crate::options::{Body, read_json};
use crate::{Answer, Control, Format, Picture, Request, Spacing, Task};
use sources::Source;
use values::{point, spacing};

/// The steps of the progress bar for a single image.
const STEPS: u64 = 100;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The image; or, with --out-dir or --summary, several images, folders and patterns such as eyes/*.jpg.
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// A point that tracks start from, in pixels, with a direction in radians if wanted. May be repeated.
    #[arg(long, value_name = "X,Y[,THETA]", value_parser = point, allow_hyphen_values = true)]
    seed: Vec<Value>,
    /// A point that a track ends at. May be repeated.
    #[arg(long, value_name = "X,Y[,THETA]", value_parser = point, allow_hyphen_values = true)]
    tip: Vec<Value>,
    /// A waypoint between one seed and one tip. May be repeated, in order.
    #[arg(long, value_name = "X,Y[,THETA]", value_parser = point, allow_hyphen_values = true)]
    via: Vec<Value>,
    /// The JSON of a tracks or trees request, or of options alone; - for standard input. Points given as flags win.
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// geojson, csv, swc, png, mask, pdf, dicom-sr or summary.
    #[arg(long, default_value = "geojson")]
    format: Format,
    /// Also draw the tracks over the image, into this PNG file.
    #[arg(long, value_name = "OUT.png")]
    overlay: Option<PathBuf>,
    /// Write each image's result here under the image's name, and go on past an image that fails.
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// Write one CSV with a row for each eye. If the file is there, the images that it has are skipped.
    #[arg(long, value_name = "OUT.csv")]
    summary: Option<PathBuf>,
    /// Give tables a byte-order mark, so that Excel reads their accents, and put the name first.
    #[arg(long)]
    excel: bool,
    /// The frame or page of the file, from 0. By default DICOM's representative frame, or else the best filled one.
    #[arg(long)]
    frame: Option<u32>,
    /// The size of a pixel, which gives measurements in millimetres.
    #[arg(long, value_name = "S|X,Y", value_parser = spacing)]
    pixel_spacing_mm: Option<Spacing>,
    /// CSV with the columns image and pixel_spacing_mm. An image that it lacks keeps --pixel-spacing-mm, or its own.
    #[arg(long, value_name = "FILE")]
    spacing_file: Option<PathBuf>,
    #[arg(skip)]
    spacings: HashMap<PathBuf, Spacing>,
    #[command(flatten)]
    limits: Limits,
}

impl Arguments {
    pub fn run(mut self) -> Outcome {
        self.track_all().map_err(|error| error as _)
    }

    fn track_all(&mut self) -> Result<(), Failure> {
        let (sources, request) = (sources::find(&self.images, self.out_dir.as_deref())?, self.request()?);
        let is_batch = self.out_dir.is_some() || self.summary.is_some();
        if sources.len() > 1 && (!is_batch || self.overlay.is_some()) {
            return Err("several images need --out-dir or --summary, and --format png in place of --overlay".into());
        }
        if self.summary.is_some() && !matches!(request.body, Body::Auto) {
            return Err("--summary has the numbers of whole eyes, so it takes no seeds or tips".into());
        }
        if self.excel && self.summary.is_none() {
            ForExcel::check(self.format)?;
        }
        if let Some(file) = &self.spacing_file {
            self.spacings = spacings::read_for(file, &sources)?;
            for source in sources.iter().filter(|source| !self.spacings.contains_key(&source.path)) {
                writeln!(
                    std::io::stderr(),
                    "{}: warning: {} has no spacing for it",
                    source.path.display(),
                    file.display()
                )?;
            }
        }
        if is_batch {
            return batch::run(self, &sources, &request);
        }
        check_printable(self.format)?;
        let source = sources.first().ok_or("there is no image")?;
        let (answer, image) = with_progress(|control| self.track(&source.path, &request, control))?;
        if let (None, Some(frame)) = (self.frame, answer.parameters.frame) {
            writeln!(std::io::stderr(), "frame {frame} was traced; --frame chooses another")?;
        }
        for warning in &answer.warnings {
            writeln!(std::io::stderr(), "warning: {}", warning.sentence())?;
        }
        print(&self.rendered(&answer, image.scene.picture(), source)?)
    }

    fn request(&self) -> Result<Request, Failure> {
        let mut text = Vec::new();
        match &self.request {
            Some(path) if path.as_os_str() == "-" => _ = std::io::stdin().read_to_end(&mut text)?,
            Some(path) => text = read(path)?,
            None => {}
        }
        if self.request.is_some() && crate::text::decode(&text).is_ok_and(|text| text.trim().is_empty()) {
            return Err("--request is empty; it must hold a JSON object".into());
        }
        let mut body = read_json(&text)?;
        let members = body.as_object_mut().ok_or("the request must be a JSON object")?;
        for (member, points) in [("seeds", &self.seed), ("tips", &self.tip), ("via", &self.via)] {
            if !points.is_empty() {
                members.insert(member.into(), points.clone().into());
            }
        }
        let has = |names: &[&str]| names.iter().any(|name| members.contains_key(*name));
        let task = if has(&["seeds", "tips", "via", "seed", "tip"]) && !has(&["strategy", "groups"]) {
            Task::Tracks
        } else {
            Task::Trees
        };
        Ok(Request::from_value(task, &body)?)
    }

    fn track(&self, path: &Path, request: &Request, control: &Control) -> Result<(Answer, OpenImage), Failure> {
        check_target(self.overlay.as_deref(), path)?;
        let mut image =
            OpenImage::open(path, self.frame, self.spacings.get(path).copied().or(self.pixel_spacing_mm), self.limits)?;
        let answer = image.answer(request, control)?;
        if let Some(overlay) = &self.overlay {
            write(overlay, &render(&answer, Format::Png, image.scene.picture())?)?;
        }
        Ok((answer, image))
    }

    fn label(&self, source: &Source) -> Label {
        let name = source.path.file_name().filter(|_| self.excel).map(|name| name.to_string_lossy().into_owned());
        Label { name, ..Label::of(source.name()) }
    }

    fn rendered(&self, answer: &Answer, picture: &Picture, source: &Source) -> Result<Vec<u8>, Failure> {
        let mut result = render_labelled(answer, self.format, Some(picture), &self.label(source).on(picture))?;
        if self.excel && ForExcel::check(self.format).is_ok() {
            result = ForExcel::default().page(&result)?;
        }
        result.extend((self.format == Format::Geojson).then_some(b'\n'));
        Ok(result)
    }
}

/// Does the work on one image under a progress bar.
fn with_progress<T>(work: impl FnOnce(&Control) -> Result<T, Failure>) -> Result<T, Failure> {
    let bar = &ProgressBar::new(STEPS).with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%")?);
    let control = &Control::default();
    let result = std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
                bar.set_position((control.progress() * STEPS as f32) as u64);
            }
        });
        work(control)
    });
    bar.finish_and_clear();
    result
}
