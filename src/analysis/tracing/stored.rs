//! A revision as it is stored. Users keep these bytes, so every later release must read them.
//!
//! It is a *document*, which is JSON under zlib and points into a [`Pool`], and a [`Digest`] for lists.
//!
//! | Version | The document holds |
//! |---|---|
//! | 1 | The graph and the findings. The numbers of its eyes are in the digest, and those of its lines nowhere |
//! | 2 | Also its tracks, its provenance and its whole answer, less what the pool has. Reading it computes no number |

use std::collections::BTreeMap;
use std::io::{Read, Write};

use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use rayon::prelude::*;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::pool::Pool;
use super::{Corrections, Tracing, Track};
use crate::analysis::answer::Route;
use crate::analysis::subjects::{specialist, unstated_provenance};
use crate::analysis::{Answer, Digest, Provenance, Tuning};
use crate::geometry::{Frame, GridPoint};
use crate::options::Options;
use crate::vessels::{Bridge, Graph, Kind, Line, Numbering, Segment, Status, Verdict};
use crate::warning::Warning;
use crate::{Error, Spacing};

const VERSION: u32 = 2;
/// The quantities that lines and trees had in version 1. `tests/released` holds their values: before a formula of one
/// changes, the old one must move here.
const OF_FIRST_VERSION: [&str; 8] = [
    "length_px",
    "length_mm",
    "mean_width_px",
    "mean_width_mm",
    "arc_chord_ratio",
    "mean_abs_curvature",
    "branching_angle_deg",
    "mean_branching_angle_deg",
];

/// What is stored of one revision, beside its vertices.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub document: &'a [u8],
    pub digest: &'a str,
}

/// `A` is its answer, or what skips that.
#[derive(Serialize, Deserialize)]
struct Document<A> {
    version: u32,
    parameters: Options,
    frame: Frame,
    segments: Vec<Entry>,
    crossings: Vec<[f32; 2]>,
    #[serde(default)]
    tracks: Vec<(Route, Frame, Entry)>,
    findings: Value,
    spacing: Option<Spacing>,
    extent: f64,
    warnings: Vec<Warning>,
    corrected: bool,
    /// Their count. Version 1 has only `corrected`.
    #[serde(default)]
    corrections: usize,
    #[serde(default)]
    run: usize,
    names: BTreeMap<usize, String>,
    #[serde(default)]
    graders: Vec<String>,
    /// The numbers of the next segment and the next tree.
    next: [usize; 2],
    provenance: Provenance,
    answer: Option<A>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    number: usize,
    tree: usize,
    /// An index into the entries.
    parent: Option<usize>,
    /// The byte of the pool at which they start, and their count.
    vertices: [usize; 2],
    /// The bytes at which their calibres and their clarities start. Version 1 has none.
    calibres: Option<usize>,
    clarities: Option<usize>,
    support: f32,
    status: Status,
    kind: Option<(Kind, f32)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bridge: Option<(usize, f32, Status)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    double: bool,
}

impl Tracing {
    /// The document of a revision whose [`Tracing::outline`] is `answer`. Vertices that the pool lacks are added to it.
    pub(super) fn store(&self, answer: &Answer, pool: &mut Pool) -> Result<Vec<u8>, Error> {
        let (known, mut likely) = (pool.0.len(), 0);
        let mut entry = |segment: &Segment| {
            let (line, [start, calibres, clarities]) = (&segment.line, pool.keep(&segment.line, known, &mut likely));
            Entry {
                number: segment.number,
                tree: segment.tree,
                parent: segment.parent,
                vertices: [start, line.poses.len()],
                calibres: Some(calibres),
                clarities: Some(clarities),
                support: line.support,
                status: line.status,
                kind: line.kind.map(|verdict| (verdict.kind, verdict.confidence)),
                bridge: segment.bridge.map(|bridge| (bridge.vertices, bridge.support, bridge.status)),
                double: segment.is_double,
            }
        };
        let document = Document {
            version: VERSION,
            parameters: self.parameters.clone(),
            frame: self.graph.frame,
            segments: self.graph.segments.iter().map(&mut entry).collect(),
            tracks: self.tracks.iter().map(|it| (it.route.clone(), it.graph.frame, entry(it.segment()))).collect(),
            crossings: self.graph.crossings.iter().map(|at| [at.x, at.y]).collect(),
            findings: self.findings.stored(),
            spacing: self.spacing,
            extent: self.extent,
            warnings: self.warnings.clone(),
            corrected: self.corrections.count > 0,
            corrections: self.corrections.count,
            run: self.corrections.run,
            names: self.corrections.names.clone(),
            graders: self.corrections.graders.clone(),
            next: [self.corrections.next.segment, self.corrections.next.tree],
            provenance: self.provenance.clone(),
            answer: Some(answer),
        };
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&serde_json::to_vec(&document).map_err(Error::internal)?).map_err(Error::internal)?;
        packer.finish().map_err(Error::internal)
    }

    /// A revision as something to edit.
    pub fn load(document: &[u8], pool: &Pool) -> Result<Self, Error> {
        Document::<IgnoredAny>::read(document)?.tracing(pool).ok_or_else(damaged)
    }
}

impl Stored<'_> {
    /// The answer that it had when it was made.
    pub fn answer(self, pool: &Pool) -> Result<Answer, Error> {
        let mut document = Document::<Answer>::read(self.document)?;
        let (answer, tracing) = (document.answer.take(), document.tracing(pool).ok_or_else(damaged)?);
        let mut answer =
            answer.or_else(|| Some(first_answer(&tracing, Digest::load(self.digest)?))).ok_or_else(damaged)?;
        tracing.fill_in(&mut answer);
        Ok(answer)
    }
}

/// The outline of a revision of version 1.
fn first_answer(tracing: &Tracing, digest: Digest) -> Answer {
    let mut answer = tracing.outline_as(digest.revision);
    (answer.eyes, answer.warnings, answer.measurements) = (Some(digest.eyes), digest.warnings, None);
    answer.features.iter_mut().for_each(|feature| feature.properties.narrowings = None);
    let of_features = answer.features.iter_mut().filter_map(|feature| feature.properties.measurements.as_mut());
    let of_trees = answer.trees.iter_mut().flatten().map(|tree| &mut tree.measurements);
    of_features.chain(of_trees).for_each(|measurements| measurements.keep_only(&OF_FIRST_VERSION));
    answer
}

/// A parser's message may quote a tree's name, which must stay out of the log.
fn damaged() -> Error {
    Error::internal("a stored tracing is damaged")
}

impl<A: DeserializeOwned> Document<A> {
    /// Of any version up to this one.
    fn read(packed: &[u8]) -> Result<Self, Error> {
        let mut json = Vec::new();
        ZlibDecoder::new(packed).read_to_end(&mut json).map_err(|_| damaged())?;
        if let Ok(current @ Self { version: VERSION, .. }) = serde_json::from_slice(&json) {
            return Ok(current);
        }
        let mut members: Map<String, Value> = serde_json::from_slice(&json).map_err(|_| damaged())?;
        match members.get("version").and_then(Value::as_u64) {
            Some(1) => to_second_version(&mut members),
            Some(newer) if newer > u64::from(VERSION) => {
                return Err(Error::Internal(format!(
                    "a stored tracing has version {newer}, from a newer vesseltrack; this one reads up to {VERSION}"
                )));
            }
            _ => return Err(damaged()),
        }
        serde_json::from_value(members.into()).map_err(|_| damaged())
    }

    /// `None` if it breaks a rule of the graph.
    fn tracing(self, pool: &Pool) -> Option<Tracing> {
        let segments =
            self.segments.par_iter().enumerate().map(|(index, entry)| entry.segment(index, self.frame, pool));
        let track = |(route, frame, entry): (Route, Frame, Entry)| {
            Some(Track {
                route,
                graph: Graph { frame, segments: vec![entry.segment(0, frame, pool)?], crossings: Vec::new() },
            })
        };
        Some(Tracing {
            tracks: self.tracks.into_iter().map(track).collect::<Option<_>>()?,
            graph: Graph {
                frame: Some(self.frame).filter(Frame::is_sound)?,
                segments: segments.collect::<Option<_>>()?,
                crossings: self.crossings.iter().map(|&[x, y]| GridPoint::new(x, y)).collect(),
            },
            findings: specialist(self.parameters.subject, &Tuning::default()).restore(self.findings)?,
            provenance: self.provenance,
            parameters: self.parameters,
            spacing: self.spacing,
            extent: self.extent,
            warnings: self.warnings,
            corrections: Corrections {
                count: self.corrections.max(self.corrected.into()),
                run: self.run,
                graders: self.graders,
                verified: None,
                names: self.names,
                next: Numbering { segment: self.next[0], tree: self.next[1] },
            },
        })
    }
}

fn to_second_version(members: &mut Map<String, Value>) {
    let findings = ["eyes", "side"].into_iter().filter_map(|name| members.remove_entry(name)).collect();
    let subject = members.get("parameters").and_then(|it| Deserialize::deserialize(&it["subject"]).ok());
    members.insert("findings".into(), Value::Object(findings));
    members.insert("provenance".into(), serde_json::json!(unstated_provenance(subject, true)));
}

impl Entry {
    fn segment(&self, index: usize, frame: Frame, pool: &Pool) -> Option<Segment> {
        let (poses, widths) = pool.read(self.vertices)?;
        let kind = self.kind.map(|(kind, confidence)| Verdict { kind, confidence });
        let row =
            |start: Option<usize>| start.map_or(Some(vec![0.0; poses.len()]), |start| pool.row(start, poses.len()));
        let (calibres, clarities) = (row(self.calibres)?, row(self.clarities)?);
        let line =
            Line { poses, widths, calibres, clarities, ends: None, support: self.support, status: self.status, kind };
        let bridge = self.bridge.map(|(vertices, support, status)| Bridge { vertices, support, status });
        let is_sound = line.poses.len().saturating_sub(bridge.map_or(0, |it| it.vertices)) >= 2
            && self.parent.is_none_or(|parent| parent < index)
            && frame.is_sound()
            && line.poses.iter().all(|pose| frame.is_near(pose.at) && pose.theta.is_finite());
        let Self { number, tree, parent, double, .. } = *self;
        is_sound.then_some(Segment { line, number, tree, parent, bridge, is_double: double })
    }
}
