//! `vesseltrack compare`: two visits of one eye, with no server.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Outcome;
use super::input::{Failure, Limits, OpenImage, read};
use super::output::{check_printable, check_target, print, write};
use crate::comparison::Registered;
use crate::export::{check_comparison_format, excel::ForExcel};
use crate::{Answer, Comparison, Control, Format, Request, Task};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The earlier image.
    before: PathBuf,
    /// The later image.
    after: PathBuf,
    /// geojson, csv, png or pdf.
    #[arg(long, default_value = "geojson")]
    format: Format,
    /// Give the CSV a byte-order mark, so that Excel reads its accents.
    #[arg(long)]
    excel: bool,
    /// Also draw the two side by side, into this PNG file.
    #[arg(long, value_name = "OUT.png")]
    overlay: Option<PathBuf>,
    /// Write the result here, as BEFORE-AFTER with the format's ending.
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// The earlier image's corrected tracing, as the service gives it in GeoJSON. By default it is traced anew.
    #[arg(long, value_name = "FILE")]
    before_tracing: Option<PathBuf>,
    /// The same for the later image.
    #[arg(long, value_name = "FILE")]
    after_tracing: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        self.compare().map_err(|error| error as _)
    }

    fn compare(&self) -> Result<(), Failure> {
        check_comparison_format(self.format)?;
        self.excel.then(|| ForExcel::check(self.format)).transpose()?;
        let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = format!("{}-{}.{}", stem(&self.before), stem(&self.after), self.format);
        let target = self.out_dir.as_ref().map(|folder| folder.join(name));
        if target.is_none() {
            check_printable(self.format)?;
        }
        for image in [&self.before, &self.after] {
            check_target(self.overlay.as_deref(), image)?;
        }
        let (before, after) =
            (self.traced(&self.before, &self.before_tracing)?, self.traced(&self.after, &self.after_tracing)?);
        let comparison =
            Comparison::of((&before.0.scene, &before.1), (&after.0.scene, &after.1), &[], &Control::default())?
                .between(self.before.to_string_lossy(), self.after.to_string_lossy());
        for warning in &comparison.warnings {
            writeln!(std::io::stderr(), "warning: {}", warning.sentence())?;
        }
        let render = |format| comparison.render(format, before.0.scene.picture(), after.0.scene.picture());
        if let Some(overlay) = &self.overlay {
            write(overlay, &render(Format::Png)?)?;
        }
        let result = render(self.format)?;
        let mut result = if self.excel { ForExcel::default().page(&result)? } else { result };
        result.extend((self.format == Format::Geojson).then_some(b'\n'));
        match self.out_dir.as_ref().zip(target) {
            Some((folder, target)) => {
                std::fs::create_dir_all(folder)
                    .map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
                write(&target, &result)?;
            }
            None => print(&result)?,
        }
        match &comparison.registration {
            Registered::Ok { .. } => Ok(()),
            Registered::Failed { code, reason } => Err(format!("{reason} ({code})").into()),
        }
    }

    fn traced(&self, path: &Path, tracing: &Option<PathBuf>) -> Result<(OpenImage, Answer), Failure> {
        let mut image =
            OpenImage::open(path, None, None, self.limits).map_err(|error| format!("{}: {error}", path.display()))?;
        let answer = match tracing {
            Some(file) => serde_json::from_str(&crate::text::decode(&read(file)?)?)
                .map_err(|error| format!("{} is not a tracing in GeoJSON: {error}", file.display()))?,
            None => image.answer(&Request::parse(Task::Trees, b"")?, &Control::default())?,
        };
        Ok((image, answer))
    }
}
