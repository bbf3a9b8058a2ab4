//! A tracing as it is stored. Users keep these bytes, so every later version must read them.
//!
//! A revision is a *document*, which is JSON under zlib, and points into a [`Pool`] of vertices that all revisions of
//! the tracing share. So an edit stores only the vertices that it adds.

use std::collections::BTreeMap;
use std::io::{Read, Write};

use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use serde::{Deserialize, Serialize};

use super::{Corrections, Tracing};
use crate::geometry::polyline::Pose;
use crate::geometry::{Frame, GridPoint};
use crate::options::Options;
use crate::retina::{Findings, Side};
use crate::vessels::{Bridge, Graph, Kind, Line, Numbering, Segment, Status, Verdict};
use crate::warning::Warning;
use crate::{Error, Spacing};

const VERSION: u32 = 1;
/// A vertex is x, y, θ and the width as little-endian `f32`. An unknown width is negative.
const VERTEX: usize = 16;

/// The vertices of a tracing's revisions, one after another. It only ever grows.
#[derive(Clone, Default)]
pub(crate) struct Pool(pub Vec<u8>);

#[derive(Serialize, Deserialize)]
struct Document {
    version: u32,
    parameters: Options,
    frame: Frame,
    segments: Vec<Entry>,
    crossings: Vec<[f32; 2]>,
    eyes: Vec<Findings>,
    spacing: Option<Spacing>,
    side: Option<Side>,
    extent: f64,
    warnings: Vec<Warning>,
    corrected: bool,
    names: BTreeMap<usize, String>,
    /// The numbers of the next segment and the next tree.
    next: [usize; 2],
}

#[derive(Serialize, Deserialize)]
struct Entry {
    number: usize,
    tree: usize,
    /// An index into the entries.
    parent: Option<usize>,
    /// The byte of the pool at which they start, and their count.
    vertices: [usize; 2],
    support: f32,
    status: Status,
    kind: Option<(Kind, f32)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bridge: Option<(usize, f32, Status)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    double: bool,
}

impl Tracing {
    /// The document. Vertices that the pool lacks are added to its end.
    pub fn store(&self, pool: &mut Pool) -> Result<Vec<u8>, Error> {
        let (known, mut likely) = (pool.0.len(), 0);
        let entry = |segment: &Segment| {
            let (line, start) = (&segment.line, pool.keep(&segment.line, known, likely));
            likely = start + VERTEX * line.poses.len();
            Entry {
                number: segment.number,
                tree: segment.tree,
                parent: segment.parent,
                vertices: [start, line.poses.len()],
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
            segments: self.graph.segments.iter().map(entry).collect(),
            crossings: self.graph.crossings.iter().map(|at| [at.x, at.y]).collect(),
            eyes: self.eyes.clone(),
            spacing: self.spacing,
            side: self.side,
            extent: self.extent,
            warnings: self.warnings.clone(),
            corrected: self.corrections.are_any,
            names: self.corrections.names.clone(),
            next: [self.corrections.next.segment, self.corrections.next.tree],
        };
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&serde_json::to_vec(&document).map_err(Error::internal)?).map_err(Error::internal)?;
        packer.finish().map_err(Error::internal)
    }

    /// The inverse of [`Tracing::store`].
    pub fn load(document: &[u8], pool: &Pool) -> Result<Self, Error> {
        // A parser's message may quote a tree's name, which must stay out of the log.
        let damaged = || Error::internal("a stored tracing is damaged, or from a newer version");
        let mut json = Vec::new();
        ZlibDecoder::new(document).read_to_end(&mut json).map_err(|_| damaged())?;
        let it: Document =
            serde_json::from_slice(&json).ok().filter(|it: &Document| it.version == VERSION).ok_or_else(damaged)?;
        let segments = it.segments.iter().enumerate().map(|(index, entry)| entry.segment(index, pool));
        Ok(Self {
            graph: Graph {
                frame: it.frame,
                segments: segments.collect::<Option<_>>().ok_or_else(damaged)?,
                crossings: it.crossings.iter().map(|&[x, y]| GridPoint::new(x, y)).collect(),
            },
            parameters: it.parameters,
            eyes: it.eyes,
            spacing: it.spacing,
            side: it.side,
            extent: it.extent,
            warnings: it.warnings,
            corrections: Corrections {
                are_any: it.corrected,
                names: it.names,
                next: Numbering { segment: it.next[0], tree: it.next[1] },
            },
        })
    }
}

impl Entry {
    /// `None` if it breaks a rule of the graph.
    fn segment(&self, index: usize, pool: &Pool) -> Option<Segment> {
        let [start, count] = self.vertices;
        let bytes = pool.0.get(start..)?.get(..count.checked_mul(VERTEX)?)?;
        let vertex = |bytes: &[u8; VERTEX]| {
            let [x, y, theta, width] = std::array::from_fn(|at| f32::from_le_bytes(bytes.as_chunks().0[at]));
            (Pose { at: GridPoint::new(x, y), theta }, (width >= 0.0).then_some(width))
        };
        let (poses, widths) = bytes.as_chunks().0.iter().map(vertex).unzip();
        let kind = self.kind.map(|(kind, confidence)| Verdict { kind, confidence });
        let line = Line { poses, widths, ends: None, support: self.support, status: self.status, kind };
        let bridge = self.bridge.map(|(vertices, support, status)| Bridge { vertices, support, status });
        let is_sound = count.saturating_sub(bridge.map_or(0, |it| it.vertices)) >= 2
            && self.parent.is_none_or(|parent| parent < index);
        let Self { number, tree, parent, double, .. } = *self;
        is_sound.then_some(Segment { line, number, tree, parent, bridge, is_double: double })
    }
}

impl Pool {
    /// Where a line's vertices are, among the first `known` bytes or else newly at the end. `likely` is tried first.
    fn keep(&mut self, line: &Line, known: usize, likely: usize) -> usize {
        let numbers = |(pose, width): (&Pose, &Option<f32>)| [pose.at.x, pose.at.y, pose.theta, width.unwrap_or(-1.0)];
        let end = self.0.len();
        self.0.extend(line.poses.iter().zip(&line.widths).flat_map(numbers).flat_map(f32::to_le_bytes));
        let (old, new) = (&self.0[..known], &self.0[end..]);
        let is_there = old.get(likely..).is_some_and(|rest| rest.starts_with(new));
        let found = if is_there { Some(likely) } else { memchr::memmem::find(old, new) };
        found.inspect(|_| self.0.truncate(end)).unwrap_or(end)
    }
}
