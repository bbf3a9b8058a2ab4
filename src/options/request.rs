//! Reading a request, and all that can be checked without the image.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::choice::quoted;
use super::members::or_default;
use super::{FieldName, KindRule, Options, Point, Strategy};
use crate::Error;

/// What is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Each tip joined to its nearest seed.
    Tracks,
    /// Whole trees, by a strategy.
    Trees,
    /// An array on the working grid.
    Field(FieldName),
}

/// One run, in which each tip is joined to its nearest seed.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct TracksRequest {
    pub seeds: Vec<Point>,
    pub tips: Vec<Point>,
    /// Waypoints in order, with one seed and one tip.
    #[serde(default, deserialize_with = "or_default")]
    pub via: Vec<Point>,
    /// Keep the front for the next request from the same seeds, as when a tip is dragged. A track across bare
    /// background may then depend on the tips that were asked for before it.
    #[serde(default, deserialize_with = "or_default")]
    pub resume: bool,
    #[serde(flatten)]
    pub options: Options,
}

/// Whole trees: `per-seed` takes `groups`; `two-step` takes `seeds`, `tips` and `bifurcations`; `auto` takes no points.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct TreesRequest {
    /// By default the one that fits the points given.
    pub strategy: Option<Strategy>,
    pub groups: Option<Vec<Group>>,
    pub seeds: Option<Vec<Point>>,
    pub tips: Option<Vec<Point>>,
    #[serde(flatten)]
    pub options: Options,
}

/// A seed and the tips that belong to it.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "an object with seed and tips")]
pub(crate) struct Group {
    pub seed: Point,
    pub tips: Vec<Point>,
    /// In place of the request's, for this group.
    pub kind: Option<KindRule>,
}

/// An array on the working grid.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct FieldRequest {
    /// Where `distance` is measured from.
    #[serde(default, deserialize_with = "or_default")]
    pub seeds: Vec<Point>,
    #[serde(flatten)]
    pub options: Options,
}

/// The points of a request, by what is done with them.
#[derive(Clone, Debug)]
pub(crate) enum Body {
    Tracks { seeds: Vec<Point>, tips: Vec<Point>, via: Vec<Point>, resume: bool },
    PerSeed(Vec<Group>),
    TwoStep { seeds: Vec<Point>, tips: Vec<Point> },
    Auto,
    Field { name: FieldName, seeds: Vec<Point> },
    CostPicture,
}

impl Body {
    /// Whether it is a click, which someone is waiting for.
    pub fn is_short(&self) -> bool {
        /// The most seeds and tips that a request can have and still be a click.
        const CLICK_POINTS: usize = 12;
        match self {
            Body::Tracks { seeds, tips, via, .. } => {
                seeds.len() + tips.len() <= CLICK_POINTS && via.len() <= 4 * CLICK_POINTS
            }
            Body::CostPicture => true,
            _ => false,
        }
    }
}

/// A request that is well formed, though not yet checked against an image.
#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) body: Body,
    pub(crate) options: Options,
}

impl Request {
    /// Reads the JSON that the service's route for `task` takes, in UTF-8 or UTF-16. No text at all means `{}`.
    pub fn parse(task: Task, json: &[u8]) -> Result<Self, Error> {
        Self::from_value(task, &read_json(json)?)
    }

    pub(crate) fn from_value(task: Task, value: &Value) -> Result<Self, Error> {
        let value = &super::spelling::standard(value)?;
        let (body, options) = match task {
            Task::Tracks => {
                let TracksRequest { seeds, tips, via, resume, options } =
                    read(value, &["seeds", "tips", "via", "resume"])?;
                if !via.is_empty() && (seeds.len(), tips.len()) != (1, 1) {
                    let counts = format!("there are {} seeds and {} tips", seeds.len(), tips.len());
                    return Err(Error::Invalid(format!("via needs exactly one seed and one tip; {counts}")));
                }
                (Body::Tracks { seeds: some("seeds", seeds)?, tips: some("tips", tips)?, via, resume }, options)
            }
            Task::Trees => trees(read(value, &["strategy", "groups", "seeds", "tips"])?)?,
            Task::Field(name) => {
                let FieldRequest { seeds, options } = read(value, &["seeds"])?;
                (
                    Body::Field {
                        name,
                        seeds: if name == FieldName::Distance { some("seeds", seeds)? } else { seeds },
                    },
                    options,
                )
            }
        };
        options.check()?;
        Ok(Self { body, options })
    }

    /// A picture of the default cost's minimum over orientations.
    pub fn cost_picture() -> Self {
        Self { body: Body::CostPicture, options: Options::default() }
    }

    /// The number of points that it holds.
    #[cfg(feature = "server")]
    pub(crate) fn point_count(&self) -> usize {
        self.points().iter().map(|(_, points)| points.len()).sum()
    }

    /// Every list of points, with its member's name.
    pub(crate) fn points(&self) -> Vec<(String, &[Point])> {
        let mut lists: Vec<(String, &[Point])> = match &self.body {
            Body::Tracks { seeds, tips, via, .. } => {
                vec![("seeds".into(), seeds), ("tips".into(), tips), ("via".into(), via)]
            }
            Body::TwoStep { seeds, tips } => vec![("seeds".into(), seeds), ("tips".into(), tips)],
            Body::Field { seeds, .. } => vec![("seeds".into(), seeds)],
            Body::PerSeed(_) | Body::Auto | Body::CostPicture => Vec::new(),
        };
        if let Body::PerSeed(groups) = &self.body {
            for (index, group) in groups.iter().enumerate() {
                lists.push((format!("groups[{index}].seed"), std::slice::from_ref(&group.seed)));
                lists.push((format!("groups[{index}].tips"), &group.tips));
            }
        }
        for (member, points) in [("bifurcations", &self.options.bifurcations), ("crossings", &self.options.crossings)] {
            lists.push((member.into(), points.as_deref().unwrap_or_default()));
        }
        lists
    }
}

pub(crate) fn read_json(json: &[u8]) -> Result<Value, Error> {
    let text = crate::text::decode(json).map_err(|error| Error::Invalid(error.to_string()))?;
    let text = if text.trim().is_empty() { "{}" } else { &text };
    serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&super::pasted::strict(text)))
        .map_err(|error| Error::Invalid(format!("the request is not valid JSON: {error}")))
}

fn read<T: DeserializeOwned>(value: &Value, own: &[&str]) -> Result<T, Error> {
    let allowed = [own, &Options::MEMBERS].concat();
    let Some(members) = value.as_object() else {
        return Err(Error::Invalid(format!(
            "the request must be a JSON object, with members among {}",
            allowed.join(", ")
        )));
    };
    if let Some(unknown) = members.keys().find(|key| !allowed.contains(&key.as_str())) {
        return Err(Error::Invalid(format!("unknown member {}; allowed are {}", quoted(unknown), allowed.join(", "))));
    }
    // Flattening hides the path of an error, so the options are first read alone.
    with_path::<Options>(value)?;
    with_path(value)
}

pub(super) fn with_path<T: DeserializeOwned>(value: &Value) -> Result<T, Error> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let whole = "a whole number from 0";
        let plain = [
            ("field", "member"),
            ("f64", "a number"),
            ("a sequence", "a list"),
            ("usize", whole),
            ("u32", whole),
            ("variant", "op"),
        ];
        let message = plain.iter().fold(error.to_string(), |message, (term, word)| message.replace(term, word));
        Error::Invalid(message.chars().take(400).collect())
    })
}

fn some<T>(member: &str, items: Vec<T>) -> Result<Vec<T>, Error> {
    if items.is_empty() {
        Err(Error::Invalid(format!("{member} is empty or missing; give at least one")))
    } else {
        Ok(items)
    }
}

fn trees(request: TreesRequest) -> Result<(Body, Options), Error> {
    let TreesRequest { strategy, groups, seeds, tips, options } = request;
    let given = [
        ("groups", groups.is_some(), Strategy::PerSeed),
        ("seeds", seeds.is_some(), Strategy::TwoStep),
        ("tips", tips.is_some(), Strategy::TwoStep),
    ];
    let mut given = given.into_iter().filter(|member| member.1);
    let strategy = strategy.or(given.clone().next().map(|member| member.2)).unwrap_or(Strategy::Auto);
    if let Some((member, _, fitting)) = given.find(|member| member.2 != strategy) {
        return Err(Error::Invalid(format!("{member} does not go with strategy {strategy}; it belongs to {fitting}")));
    }
    let body = match strategy {
        Strategy::PerSeed => Body::PerSeed(some("groups", groups.unwrap_or_default())?),
        Strategy::TwoStep => Body::TwoStep {
            seeds: some("seeds", seeds.unwrap_or_default())?,
            tips: some("tips", tips.unwrap_or_default())?,
        },
        Strategy::Auto => match options.kind {
            Some(kind @ (KindRule::Artery | KindRule::Vein)) => {
                return Err(Error::Invalid(format!(
                    "kind {kind} does not go with strategy auto, which finds both kinds"
                )));
            }
            _ => Body::Auto,
        },
    };
    Ok((body, options))
}
