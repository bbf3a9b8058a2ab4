//! The tunings that an evaluation tries.

use crate::Error;
use crate::analysis::Tuning;

/// The most values in a sweep.
const MOST_VALUES: f64 = 100.0;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Arguments {
    /// Change one of the engine's tuned numbers, such as tracking.leash=6. May be repeated.
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, f32)>,
    /// Measure once for each value of a tuned number: NAME=FROM:TO:STEP, or NAME=A,B,C. If repeated, each is varied alone.
    #[arg(long, value_name = "NAME=VALUES", value_parser = sweep)]
    sweep: Vec<(String, Vec<f32>)>,
    /// Print every tuned number's name and value, and measure nothing.
    #[arg(long)]
    pub list_tuning: bool,
}

fn setting(text: &str) -> Result<(String, f32), &'static str> {
    let parsed = text.split_once('=').and_then(|(name, value)| Some((name.trim().into(), value.trim().parse().ok()?)));
    parsed.ok_or("a setting is NAME=VALUE, such as tracking.leash=6")
}

fn sweep(text: &str) -> Result<(String, Vec<f32>), &'static str> {
    const FORM: &str = "a sweep is NAME=FROM:TO:STEP with at most 100 steps upward, or NAME=A,B,C";
    let (name, values) = text.split_once('=').ok_or(FORM)?;
    let numbers = values.split([':', ',']).map(|number| number.trim().parse::<f64>().map_err(|_| FORM));
    let values = match (values.contains(':'), numbers.collect::<Result<Vec<_>, _>>()?.as_slice()) {
        (false, listed) => listed.to_vec(),
        (true, &[from, to, step]) if (0.0..MOST_VALUES).contains(&((to - from) / step)) => {
            (0..=((to - from) / step + 1e-6) as usize).map(|index| from + index as f64 * step).collect()
        }
        _ => return Err(FORM),
    };
    Ok((name.trim().into(), values.into_iter().map(|value| value as f32).collect()))
}

impl Arguments {
    /// The defaults with what was set.
    pub fn base(&self) -> Result<Tuning, Error> {
        self.set.iter().try_fold(Tuning::default(), |tuning, (name, value)| tuning.with(name, *value))
    }

    /// Each tuning to measure. In a sweep it has a heading.
    pub fn tunings(&self) -> Result<Vec<(Option<String>, Tuning)>, Error> {
        let base = self.base()?;
        if self.sweep.is_empty() {
            return Ok(vec![(None, base)]);
        }
        let swept = self.sweep.iter().flat_map(|(name, values)| values.iter().map(move |&value| (name, value)));
        swept.map(|(name, value)| Ok((Some(format!("{name}={value}")), base.with(name, value)?))).collect()
    }
}
