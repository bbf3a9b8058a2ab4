//! A labelled image, and the requests that each task makes of it.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::Task;

/// The most two-click tracks that are tried on an image.
const PAIRS: usize = 20;

/// `[x, y, radius]` from a seed to a tip.
pub(super) type TruePath = [[f64; 3]];

#[derive(Deserialize)]
pub(super) struct Case {
    pub set: String,
    pub image: String,
    /// Its centre, and in a case of landmarks its radius.
    #[serde(default)]
    pub disc: Vec<f64>,
    pub fovea: Option<[f64; 2]>,
    /// Image pixels per unit. A 45° field is 540 units across.
    #[serde(default = "one")]
    pub unit: f64,
    #[serde(default)]
    pub trees: Vec<Tree>,
    #[serde(default)]
    bifurcations: Vec<Value>,
    #[serde(default)]
    crossings: Vec<Value>,
}

fn one() -> f64 {
    1.0
}

#[derive(Deserialize)]
pub(super) struct Tree {
    pub kind: String,
    seed: Value,
    pub paths: Vec<Vec<[f64; 3]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(super) enum Trial {
    /// No points.
    Auto,
    /// Kinds, widths, calibres, the disc and the fovea in the answer of `auto`.
    Eye,
    /// How much the numbers of an eye move when its picture is mirrored, turned, resized or saved again.
    Steadiness,
    /// How often kinds are right after a change of white balance, gamma or JPEG quality.
    Camera,
    /// All seeds and tips in one run.
    Forest,
    /// Two clicks.
    Pair,
    /// The paper's step 1: each tip to the nearest true bifurcation or seed, with no slack.
    Paper,
    /// The paper's step 2: each true bifurcation to the nearest seed, with no slack.
    Trunk,
    /// Each seed with its own tips.
    Tree,
    /// Step 1 of two-step, with the true junctions.
    Twig,
}

impl Trial {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Case {
    pub fn check(&self) -> Result<(), &'static str> {
        if !(0.01..=1000.0).contains(&self.unit) {
            return Err("unit must be from 0.01 to 1000");
        }
        if self.trees.is_empty() && (self.disc.len() == 3 || self.fovea.is_some()) {
            return Ok(());
        }
        if self.disc.len() < 2 {
            return Err("disc must be [x, y]");
        }
        if self.paths().is_empty()
            || self
                .paths()
                .iter()
                .any(|path| path.is_empty() || path.as_flattened().iter().any(|value| value.abs() > 1e6))
        {
            return Err("it needs at least one path, and every path needs points within the image");
        }
        Ok(())
    }

    pub fn paths(&self) -> Vec<&TruePath> {
        self.trees.iter().flat_map(|tree| &tree.paths).map(Vec::as_slice).collect()
    }

    /// Stretches of 20 to 49 true vertices, the same on every run.
    fn pairs(&self) -> Vec<&TruePath> {
        let long: Vec<_> = self.paths().into_iter().filter(|path| path.len() > 24).collect();
        let chosen = long.iter().step_by((long.len() / PAIRS).max(1)).take(PAIRS).enumerate();
        chosen
            .map(|(index, path)| {
                let count = path.len().min(20 + index * 7 % 30);
                &path[index * 37 % (path.len() - count + 1)..][..count]
            })
            .collect()
    }

    /// The path that passes nearest to a point, as far as there.
    fn path_through(&self, point: &Value) -> Option<&TruePath> {
        let (x, y) = (point[0].as_f64()?, point[1].as_f64()?);
        let starts = self.paths().into_iter().flat_map(|path| (1..=path.len()).map(move |count| &path[..count]));
        let gap = |start: &TruePath| start.last().map_or(f64::INFINITY, |end| (end[0] - x).hypot(end[1] - y));
        starts.min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Each request of a trial, and the true path of each of its tips. `click` places a two-click track's ends.
    pub fn requests(
        &self,
        trial: Trial,
        mut click: impl FnMut([f64; 3]) -> [f64; 2],
    ) -> Vec<(Task, Value, Vec<&TruePath>)> {
        let tip = |path: &Vec<[f64; 3]>| json!(path[path.len() - 1][..2]);
        let seeds: Vec<&Value> = self.trees.iter().map(|tree| &tree.seed).collect();
        let tips: Vec<Value> = self.trees.iter().flat_map(|tree| &tree.paths).map(tip).collect();
        let group = |tree: &Tree| json!({"seed": tree.seed, "tips": tree.paths.iter().map(tip).collect::<Vec<_>>()});
        let (task, body) = match trial {
            Trial::Pair => {
                let mut ends =
                    |path: &TruePath| json!({"seeds": [click(path[0])], "tips": [click(path[path.len() - 1])]});
                return self.pairs().into_iter().map(|path| (Task::Tracks, ends(path), vec![path])).collect();
            }
            Trial::Forest => (Task::Tracks, json!({"seeds": seeds, "tips": tips})),
            Trial::Paper => {
                let sources: Vec<&Value> = seeds.into_iter().chain(&self.bifurcations).collect();
                (Task::Tracks, json!({"seeds": sources, "tips": tips, "crossings": self.crossings}))
            }
            Trial::Trunk => {
                let known = self.bifurcations.iter().filter_map(|fork| Some((fork, self.path_through(fork)?)));
                let (forks, truths): (Vec<_>, _) = known.unzip();
                let body = json!({"seeds": seeds, "tips": forks, "crossings": self.crossings});
                return if forks.is_empty() { Vec::new() } else { vec![(Task::Tracks, body, truths)] };
            }
            Trial::Tree => (
                Task::Trees,
                json!({"strategy": "per-seed", "groups": self.trees.iter().map(group).collect::<Vec<_>>()}),
            ),
            Trial::Twig => (
                Task::Trees,
                json!({"strategy": "two-step", "seeds": seeds, "tips": tips, "bifurcations": self.bifurcations, "crossings": self.crossings}),
            ),
            Trial::Auto | Trial::Eye | Trial::Steadiness | Trial::Camera => (Task::Trees, json!({"strategy": "auto"})),
        };
        vec![(task, body, self.paths())]
    }
}
