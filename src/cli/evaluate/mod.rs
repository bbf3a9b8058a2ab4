//! `vesseltrack evaluate`: accuracy on labelled images. `figures.txt` defines the cases and the figures.

mod case;
mod changes;
mod eyes;
mod judge;
mod named;
mod paper;
mod sweep;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressIterator};
use serde_json::{Map, Value, json};

use super::Outcome;
use super::input::{Failure, Limits, OpenImage, read};
use crate::analysis::Tuning;
use crate::{Answer, Control, Request, Task};
use case::{Case, Trial};
use changes::Change;
use judge::Tally;
use named::Average;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files of labels, each beside its image.
    #[arg(required_unless_present = "list_tuning", value_name = "CASE.json")]
    cases: Vec<PathBuf>,
    /// What to measure.
    #[arg(long, value_delimiter = ',', ignore_case = true, default_value = "pair,tree,forest,twig,auto")]
    tasks: Vec<Trial>,
    /// Members to add to every request, such as '{"cost": {"kind": "ridge"}}'.
    #[arg(long, value_name = "JSON", default_value = "{}", value_parser = |text: &str| serde_json::from_str::<Map<String, Value>>(text))]
    with: Map<String, Value>,
    /// Move each click of `pair` by up to this many units, the same way on every run.
    #[arg(long, value_name = "UNITS", default_value_t = 0.0)]
    jitter: f64,
    #[command(flatten)]
    tuning: sweep::Arguments,
    #[command(flatten)]
    limits: Limits,
}

/// The tallies of one tuning: for each set and task, and for each task over all sets.
#[derive(Clone, Default)]
struct Totals {
    of_sets: BTreeMap<(String, Trial), Tally>,
    all: BTreeMap<Trial, Tally>,
}

impl Totals {
    fn add(&mut self, set: &str, trial: Trial, tally: &Tally) {
        self.of_sets.entry((set.into(), trial)).or_default().add(tally);
        self.all.entry(trial).or_default().add(tally);
    }

    /// A row for each, then those over all sets as one line of JSON.
    fn write(&self, out: &mut impl Write) -> std::io::Result<()> {
        let rows = self.all.iter().map(|(trial, tally)| ("all", trial, tally));
        for (set, &trial, tally) in
            rows.chain(self.of_sets.iter().map(|((set, trial), tally)| (set.as_str(), trial, tally)))
        {
            let figures: String =
                tally.figures(trial).iter().map(|(name, value)| format!(" {name} {value:.3}")).collect();
            writeln!(out, "{:8}{:8}{figures}", set.escape_debug().to_string(), trial.name())?;
        }
        let figures = |trial, tally: &Tally| {
            tally.figures(trial).into_iter().map(|(name, value)| (name, json!(value))).collect::<Value>()
        };
        let all = self.all.iter().map(|(&trial, tally)| (trial.name(), figures(trial, tally)));
        writeln!(out, "{}", all.collect::<Value>())
    }
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut out = std::io::stdout();
        if self.tuning.list_tuning {
            return Ok(self
                .tuning
                .base()?
                .members()
                .iter()
                .try_for_each(|(name, value)| writeln!(out, "{name}={value}"))?);
        }
        let (headings, tunings): (Vec<_>, Vec<_>) = self.tuning.tunings()?.into_iter().unzip();
        let mut totals = vec![Totals::default(); tunings.len()];
        for path in self.cases.iter().progress_with(ProgressBar::new(self.cases.len() as u64)) {
            self.measure(path, &tunings, &mut totals).map_err(|error| format!("{}: {error}", path.display()))?;
        }
        for (heading, totals) in headings.iter().zip(totals) {
            heading.iter().try_for_each(|heading| writeln!(out, "{heading}"))?;
            totals.write(&mut out)?;
        }
        Ok(())
    }

    /// Adds a case to the totals of each tuning. What a change of tuning leaves as it is, is prepared once.
    fn measure(&self, path: &Path, tunings: &[Tuning], totals: &mut [Totals]) -> Result<(), Failure> {
        let (case, mut image) = self.open(path)?;
        for (&tuning, totals) in tunings.iter().zip(totals) {
            image.retune(tuning);
            let mut automatic = None;
            for &trial in self.tasks.iter().filter(|&&trial| trial == Trial::Eye || !case.trees.is_empty()) {
                let tally = match trial {
                    Trial::Auto | Trial::Eye | Trial::Steadiness | Trial::Camera => {
                        let timed = automatic.take().map_or_else(|| self.automatic(&mut image), Ok)?;
                        self.judge_automatic(&case, &image, (trial, tuning), automatic.insert(timed))?
                    }
                    _ => self.tally(&case, &mut image, trial, &self.with)?,
                };
                totals.add(&case.set, trial, &tally);
            }
        }
        Ok(())
    }

    /// The answer of `auto`, and the seconds that it took.
    fn automatic(&self, image: &mut OpenImage) -> Result<(Answer, f64), Failure> {
        let mut body = self.with.clone();
        body.insert("strategy".into(), "auto".into());
        let (request, start) = (Request::from_value(Task::Trees, &body.into())?, Instant::now());
        Ok((image.answer(&request, &Control::default())?, start.elapsed().as_secs_f64()))
    }

    fn judge_automatic(
        &self,
        case: &Case,
        image: &OpenImage,
        (trial, tuning): (Trial, Tuning),
        (answer, seconds): &(Answer, f64),
    ) -> Result<Tally, Failure> {
        let (picture, mut tally) = (image.scene.picture(), Tally::default());
        let after = |change: Change| {
            let mut image = OpenImage::of(change.apply(picture)?, self.limits);
            image.retune(tuning);
            self.automatic(&mut image).map(|timed| timed.0)
        };
        tally.seconds.push(*seconds);
        match trial {
            Trial::Eye => eyes::judge(answer, case, picture.width().max(picture.height()) as f64, &mut tally.named),
            Trial::Steadiness => {
                for (name, change) in changes::OF_STEADINESS {
                    change.compare(name, answer, &after(change)?, &mut tally.named);
                }
            }
            Trial::Camera => {
                tally.named.push("kind", Average::Mean, eyes::kinds(answer, case));
                for (name, change) in changes::OF_CAMERA {
                    tally.named.push(name, Average::Mean, eyes::kinds(&after(change)?, case));
                }
            }
            _ => tally.judge_forest(answer, case),
        }
        Ok(tally)
    }

    fn open(&self, path: &Path) -> Result<(Case, OpenImage), Failure> {
        let case: Case = serde_json::from_str(&crate::text::decode(&read(path)?).map_err(|error| error.to_string())?)?;
        case.check()?;
        let image = OpenImage::open(&path.with_file_name(&case.image), None, None, self.limits)?;
        Ok((case, image))
    }

    fn tally(
        &self,
        case: &Case,
        image: &mut OpenImage,
        trial: Trial,
        with: &Map<String, Value>,
    ) -> Result<Tally, Failure> {
        let (picture, mut clicks, mut tally) = (image.scene.picture(), case.disc[0], Tally::default());
        let size = [picture.width() as f64, picture.height() as f64];
        // Multiples of two irrational numbers fill a disc evenly.
        let click = |[x, y, _]: [f64; 3]| {
            clicks += 1.0;
            let radius = self.jitter * case.unit * (clicks * 0.754_877_666).fract().abs().sqrt();
            let (sin, cos) = (std::f64::consts::TAU * clicks * 0.569_840_291).sin_cos();
            [(x + radius * cos).clamp(0.0, size[0]), (y + radius * sin).clamp(0.0, size[1])]
        };
        for (task, mut body, truths) in case.requests(trial, click) {
            with.iter().for_each(|(member, value)| body[member] = value.clone());
            let (request, start) = (Request::from_value(task, &body)?, Instant::now());
            let answer = image.answer(&request, &Control::default())?;
            tally.seconds.push(start.elapsed().as_secs_f64());
            match trial {
                Trial::Paper | Trial::Trunk => paper::judge(&answer, &truths, case.unit, &mut tally.named),
                _ => tally.judge_tracks(&answer, &truths, case.unit),
            }
        }
        Ok(tally)
    }
}
