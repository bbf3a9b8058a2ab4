//! What a request about a stored tracing may say: how it starts, and the edits to it.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::choice::{choice, quoted};
use super::members::or_default;
use super::request::with_path;
use super::{Body, CostOptions, ModelOptions, Options, Point, Request, Strategy, Task, read_json, spelling};
use crate::Error;

const MOST_EDITS: usize = 1000;
const LONGEST_NAME: usize = 200;

choice! {
    /// The kind that a grader gives a vessel.
    pub(crate) enum GivenKind {
        Artery = "artery",
        Vein = "vein",
        Unknown = "unknown",
    }
}

choice! {
    /// The side that a grader gives an eye.
    pub(crate) enum GivenSide {
        Left = "left",
        Right = "right",
    }
}

/// One change to a tracing. Points are in pixels of the image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "op", rename_all = "kebab-case", deny_unknown_fields, expecting = "an object with a member op")]
pub(crate) enum Edit {
    /// Gives a `segment`, or every segment of a `tree`, a kind.
    SetKind {
        #[serde(skip_serializing_if = "Option::is_none")]
        segment: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        tree: Option<usize>,
        kind: GivenKind,
    },
    /// Removes a `segment`, whose branches become trees of their own, or a whole `tree`.
    Remove {
        #[serde(skip_serializing_if = "Option::is_none")]
        segment: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        tree: Option<usize>,
    },
    /// Tracks a vessel, and joins it to the one that its seed lies on.
    Add {
        seed: Point,
        tip: Point,
        #[serde(default, deserialize_with = "or_default", skip_serializing_if = "Vec::is_empty")]
        via: Vec<Point>,
    },
    /// Stores a track: one line that keeps its points, joins no tree and counts in no number of the picture.
    /// With neither `model` nor `cost`, it has the tracing's.
    AddTrack {
        seed: Point,
        tip: Point,
        #[serde(default, deserialize_with = "or_default", skip_serializing_if = "Vec::is_empty")]
        via: Vec<Point>,
        #[serde(default, skip_serializing_if = "String::is_empty")]
        name: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        model: Option<ModelOptions>,
        #[serde(skip_serializing_if = "Option::is_none")]
        cost: Option<CostOptions>,
    },
    /// Tracks the track that is this `segment` anew. It keeps its numbers, its name, and a kind that a grader gave it.
    MoveTrack {
        segment: usize,
        seed: Point,
        tip: Point,
        #[serde(default, deserialize_with = "or_default", skip_serializing_if = "Vec::is_empty")]
        via: Vec<Point>,
        #[serde(skip_serializing_if = "Option::is_none")]
        model: Option<ModelOptions>,
        #[serde(skip_serializing_if = "Option::is_none")]
        cost: Option<CostOptions>,
    },
    /// Moves a segment, with its branches, to the nearest point of another. With `null` it becomes a root.
    SetParent {
        segment: usize,
        #[serde(deserialize_with = "Option::deserialize")]
        #[schema(required = true)]
        parent: Option<usize>,
    },
    /// Places the optic disc of the nearest eye.
    SetDisc { x: f64, y: f64, radius: f64 },
    /// Places the fovea of the nearest eye.
    SetFovea { x: f64, y: f64 },
    /// Says which eye it is. With several in the picture, `eye` is the index of one.
    SetSide {
        side: GivenSide,
        #[serde(skip_serializing_if = "Option::is_none")]
        eye: Option<usize>,
    },
    /// Gives the size of a pixel in millimetres. `y` is by default `x`.
    SetSpacing {
        x: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        y: Option<f64>,
    },
    /// Gives the size of a pixel by two points whose distance is known, such as the edges of a catheter or a ruler's marks.
    Calibrate { from: Point, to: Point, millimetres: f64 },
    /// Names a tree in up to 200 characters. An empty name takes its name away.
    SetName { tree: usize, name: String },
    /// Goes back to the content of an earlier revision.
    Revert { revision: u32 },
    /// Takes back what one revision changed, and keeps what later ones did. It is refused if they build on it.
    Undo { revision: u32 },
    /// Runs `auto` anew, in place of the trees and the landmarks. The tracks and the size of a pixel stay.
    Retrace {
        #[serde(default, skip_serializing_if = "Value::is_null")]
        #[schema(value_type = Option<Options>)]
        options: Value,
    },
    /// Measures with today's method, and keeps the corrections. It is no correction itself.
    Remeasure {},
    /// Signs off the revision that it makes, if it is the last edit. Any later revision is unverified again.
    Verify {},
}

/// Edits that are made in order, all or none.
#[derive(ToSchema)]
pub(crate) struct EditsRequest {
    #[schema(min_items = 1, max_items = 1000)]
    pub edits: Vec<Edit>,
}

/// The options of `auto`, with which the tracing is made and later vessels are added.
#[derive(ToSchema, Deserialize)]
#[expect(dead_code, reason = "describes the wire only")]
pub(crate) struct TracingRequest {
    /// Start with no vessels and no disc.
    empty: Option<bool>,
    /// Only `auto`.
    strategy: Option<Strategy>,
    #[serde(flatten)]
    options: Options,
}

impl TracingRequest {
    /// The request for `auto`, and whether the tracing is to start empty.
    pub fn parse(json: &[u8]) -> Result<(Request, bool), Error> {
        let mut value = read_json(json)?;
        let empty = value.as_object_mut().and_then(|members| members.shift_remove("empty")).unwrap_or_default();
        let is_empty = match spelling::plain(&empty) {
            Value::Null => false,
            Value::Bool(is_empty) => is_empty,
            _ => {
                return Err(Error::Invalid(format!(
                    "empty is {}; it must be true or false",
                    quoted(&empty.to_string())
                )));
            }
        };
        Ok((auto(&value)?, is_empty))
    }
}

fn auto(options: &Value) -> Result<Request, Error> {
    let request = Request::from_value(Task::Trees, options)?;
    if !matches!(request.body, Body::Auto) {
        return Err(Error::Invalid(
            "a tracing starts from strategy auto, with no points; the edits add and add-track take them".into(),
        ));
    }
    Ok(request)
}

impl EditsRequest {
    /// Reads and checks all that can be checked without the tracing. A bare list is taken as `edits`.
    pub fn parse(json: &[u8]) -> Result<Self, Error> {
        let value = read_json(json)?;
        if let Some(unknown) = value.as_object().and_then(|members| members.keys().find(|key| *key != "edits")) {
            return Err(Error::Invalid(format!(r#"unknown member {}; send {{"edits": [...]}}"#, quoted(unknown))));
        }
        let given = match value.get("edits").unwrap_or(&value) {
            Value::Array(edits) if edits.len() > MOST_EDITS => {
                return Err(Error::TooLarge(format!("there are {} edits; the limit is {MOST_EDITS}", edits.len())));
            }
            Value::Array(edits) if !edits.is_empty() => edits,
            _ => return Err(Error::Invalid("edits is empty, missing or no list; give a list of at least one".into())),
        };
        let edits =
            given.iter().enumerate().map(|(index, edit)| Edit::read(edit).map_err(|error| in_edit(index, error)));
        Ok(Self { edits: edits.collect::<Result<_, _>>()? })
    }

    pub fn verifies(&self) -> bool {
        self.edits.last() == Some(&Edit::Verify {})
    }

    pub fn corrects(&self) -> bool {
        self.edits.iter().any(|edit| !matches!(edit, Edit::Remeasure {} | Edit::Verify {}))
    }

    pub fn adds_vessels(&self) -> bool {
        self.edits.iter().any(|edit| matches!(edit, Edit::Add { .. }))
    }

    pub fn has_searches(&self) -> bool {
        self.edits
            .iter()
            .any(|edit| matches!(edit, Edit::AddTrack { .. } | Edit::MoveTrack { .. } | Edit::Retrace { .. }))
    }

    /// The earlier revisions that the edits read.
    pub fn revisions(&self) -> impl Iterator<Item = u32> {
        self.edits.iter().flat_map(|edit| match *edit {
            Edit::Revert { revision } => vec![revision],
            Edit::Undo { revision } => vec![revision.saturating_sub(1), revision],
            _ => Vec::new(),
        })
    }
}

impl Edit {
    /// The seed, the waypoints and the tip of one that tracks a line.
    pub fn stops(&self) -> Option<(Point, &[Point], Point)> {
        match self {
            Self::Add { seed, via, tip }
            | Self::AddTrack { seed, via, tip, .. }
            | Self::MoveTrack { seed, via, tip, .. } => Some((*seed, via, *tip)),
            _ => None,
        }
    }

    /// What must be found in the picture before it can be made, in a tracing that has these `parameters`.
    pub fn search(&self, parameters: &Options) -> Result<Option<Request>, Error> {
        match self {
            Self::AddTrack { seed, via, tip, model, cost, .. }
            | Self::MoveTrack { seed, via, tip, model, cost, .. } => {
                let mut options = parameters.clone();
                if model.is_some() || cost.is_some() {
                    (options.model, options.cost) =
                        (model.clone().unwrap_or_default(), cost.clone().unwrap_or_default());
                    // The default rule for kinds follows from the cost.
                    options.kind = options.kind.filter(|_| options.cost.kind == parameters.cost.kind);
                }
                options.check()?;
                let body = Body::Tracks { seeds: vec![*seed], tips: vec![*tip], via: via.clone(), resume: false };
                Ok(Some(Request { body, options }))
            }
            Self::Retrace { options: Value::Null } => auto(&Value::Object(Default::default())).map(Some),
            Self::Retrace { options } => auto(options).map(Some),
            _ => Ok(None),
        }
    }

    fn read(value: &Value) -> Result<Self, Error> {
        let edit = with_path(&spelling::edit(value))?;
        match &edit {
            Self::SetName { name, .. } | Self::AddTrack { name, .. }
                if name.chars().count() > LONGEST_NAME || name.contains(char::is_control) =>
            {
                Err(Error::Invalid(format!(
                    "name must have at most {LONGEST_NAME} characters, and no control character"
                )))
            }
            &Self::SetSpacing { x, y } if [x, y.unwrap_or(x)].iter().any(|side| !(1e-9..=1e6).contains(side)) => {
                Err(Error::Invalid("x and y must be millimetres from 1e-9 to 1e6".into()))
            }
            Self::Calibrate { millimetres, .. } if !(1e-4..=1e6).contains(millimetres) => {
                Err(Error::Invalid("millimetres must be from 0.0001 to 1e6".into()))
            }
            _ => edit.search(&Options::default()).map(|_| edit),
        }
    }
}

/// Names the edit that a refusal is about.
pub(crate) fn in_edit(index: usize, error: Error) -> Error {
    match error {
        Error::Invalid(detail) => Error::Invalid(format!("edits[{index}]: {detail}")),
        other => other,
    }
}
