//! Makes a request's edits to a tracing.

use rayon::prelude::*;

use super::search::{Found, mismatch, usable};
use super::{Corrections, Tracing};
use crate::analysis::subjects::specialist;
use crate::analysis::{METHOD, Provenance, Signature, Tuning, warnings};
use crate::geometry::Frame;
use crate::geometry::polyline::Pose;
use crate::options::{Body, Edit, EditsRequest, GivenKind, Point, Request, check_inside, in_edit};
use crate::subject::{Findings, Specialist};
use crate::vessels::{Editor, Graph, Kind, Line, Numbering, Part, Verdict};
use crate::warning::Warning;
use crate::{Error, Spacing};

/// Edits may not make a tracing larger than this, which is some hundred eyes.
const MOST_VERTICES: usize = 2_000_000;

/// What edits need of the picture: to add a vessel, and to bring a tracing of another method up to date.
pub(crate) trait Tools: Sync {
    /// That of all its lines.
    fn frame(&self) -> Frame;

    /// `None` if the tip cannot be reached.
    fn track(&self, seed: Point, via: &[Point], tip: Point) -> Result<Option<Line>, Error>;

    /// A curve with its widths.
    fn gauge(&self, poses: &[Pose]) -> Line;

    fn review(&self, findings: &mut dyn Findings, graph: &Graph);

    fn provenance(&self) -> Provenance;
}

/// What edits need from outside the tracing.
pub(crate) struct Supplies<'a> {
    pub tools: Option<&'a dyn Tools>,
    /// Gives a stored revision, if there is one.
    pub earlier: &'a dyn Fn(u32) -> Result<Option<Tracing>, Error>,
    /// What [`Tracing::searches`] gave, by the index of the edit.
    pub found: &'a [(usize, &'a Found)],
}

impl Supplies<'_> {
    fn tools(&self, frame: Frame) -> Result<&dyn Tools, Error> {
        let tools = self.tools.ok_or(Error::internal("an edit was made without the picture that it needs"))?;
        let detail = "a later edit brings other options, so this one needs a request of its own";
        if tools.frame() == frame { Ok(tools) } else { Err(Error::Invalid(detail.into())) }
    }

    fn revision(&self, number: u32) -> Result<Tracing, Error> {
        (self.earlier)(number)?.ok_or_else(|| Error::Invalid(format!("the tracing has no revision {number}")))
    }

    fn found(&self, edit: usize) -> Result<&Found, Error> {
        self.found.iter().find(|it| it.0 == edit).map(|it| it.1).ok_or_else(mismatch)
    }
}

impl Tracing {
    /// The same with nothing drawn.
    pub fn emptied(mut self) -> Self {
        (self.graph.segments, self.graph.crossings) = (Vec::new(), Vec::new());
        self.findings.clear();
        self
    }

    /// A request with the points of every `add` and the options that the edits leave, from which the tools are planned.
    pub fn request_for(&self, request: &EditsRequest, supplies: &Supplies) -> Result<Request, Error> {
        let (mut seeds, mut waypoints, mut tips) = (Vec::new(), Vec::new(), Vec::new());
        let mut options = self.parameters.clone();
        for (index, edit) in request.edits.iter().enumerate() {
            match *edit {
                Edit::Add { seed, ref via, tip } => {
                    seeds.push(seed);
                    waypoints.extend(via);
                    tips.push(tip);
                }
                Edit::Revert { revision } => {
                    options = (supplies.earlier)(revision)?.map_or(options, |it| it.parameters)
                }
                Edit::Undo { revision } => {
                    let both = (supplies.earlier)(revision)?.zip((supplies.earlier)(revision.saturating_sub(1))?);
                    let retraced = both.filter(|(after, before)| after.corrections.run != before.corrections.run);
                    options = retraced.map_or(options, |(_, before)| before.parameters);
                }
                _ => {
                    if let Ok(Found::Trees(new)) = supplies.found(index) {
                        options = new.parameters.clone();
                    }
                }
            }
        }
        // Whatever the picture is known to be today, the tools must lie on the tracing's own grid.
        options.grid.pixel_aspect.get_or_insert(1.0);
        Ok(Request { body: Body::Tracks { seeds, tips, via: waypoints, resume: false }, options })
    }

    /// The result is of today's method, and comes with a warning if that is a change that was not asked for.
    pub fn edited(mut self, request: &EditsRequest, supplies: &Supplies) -> Result<(Self, Option<Warning>), Error> {
        let mut editor = self.editor(self.corrections.next);
        for (index, edit) in request.edits.iter().enumerate() {
            self.apply(&mut editor, (index, edit), supplies).map_err(|error| in_edit(index, error))?;
        }
        (self.graph, self.corrections.next) = editor.finish();
        if self.vertices() > MOST_VERTICES {
            return Err(Error::TooLarge(format!(
                "the tracing would have more than the limit of {MOST_VERTICES} vertices"
            )));
        }
        let names = std::mem::take(&mut self.corrections.names).into_iter();
        self.corrections.names = names.filter(|(tree, name)| self.has_tree(*tree) && !name.trim().is_empty()).collect();
        let before = self.provenance.method;
        let today = if before == METHOD { Provenance::of([]) } else { self.renew(supplies.tools(self.graph.frame)?) };
        self.provenance.networks.extend(today.networks);
        (self.provenance.version, self.provenance.method) = (today.version, today.method);
        let detail = format!(
            "The numbers are now those of method {}, and were of method {before}; some may differ for that reason alone",
            today.method
        );
        let is_surprise = before != today.method && !request.edits.contains(&Edit::Remeasure {});
        Ok((self, is_surprise.then(|| Warning::new("method-changed", detail))))
    }

    /// Notes who made the edits that it has just had.
    pub fn signed(mut self, request: &EditsRequest, signature: &Signature) -> Self {
        let Corrections { count, graders, verified, .. } = &mut self.corrections;
        if *count == 0 {
            graders.clear();
        } else if request.corrects() && !graders.contains(&signature.name) {
            graders.push(signature.name.clone());
        }
        *verified = request.verifies().then(|| signature.clone());
        self
    }

    /// Takes the widths and the quality from the picture anew. The lines, their kinds and the landmarks stay, as a grader saw them.
    fn renew(&mut self, tools: &dyn Tools) -> Provenance {
        for graph in self.tracks.iter_mut().map(|track| &mut track.graph).chain([&mut self.graph]) {
            let (frame, wanted) = (graph.frame, tools.frame());
            let moved = |&pose: &Pose| {
                let theta = wanted.direction_on_grid(frame.direction_in_image(pose.theta));
                if frame == wanted { pose } else { Pose { at: wanted.to_grid(frame.to_image(pose.at)), theta } }
            };
            graph.segments.par_iter_mut().for_each(|segment| {
                let own = segment.bridge.map_or(0, |bridge| bridge.vertices);
                let gauged = tools.gauge(&segment.line.poses[own..].iter().map(moved).collect::<Vec<_>>());
                segment.line.widths[own..].copy_from_slice(&gauged.widths);
                segment.line.calibres[own..].copy_from_slice(&gauged.calibres);
                segment.line.clarities[own..].copy_from_slice(&gauged.clarities);
            });
        }
        tools.review(&mut *self.findings, &self.graph);
        tools.provenance()
    }

    fn apply(&mut self, editor: &mut Editor, (index, edit): (usize, &Edit), supplies: &Supplies) -> Result<(), Error> {
        self.corrections.count +=
            usize::from(!matches!(edit, Edit::Remeasure {} | Edit::Verify {} | Edit::Undo { .. }));
        match *edit {
            Edit::SetKind { segment, tree, kind } => {
                self.specialist().kinds().ok_or_else(|| lacks("arteries or veins"))?;
                let (part, verdict) = (part(segment, tree)?, verdict(kind));
                match self.track_at(part) {
                    Some(track) => self.tracks[track].graph.segments[0].line.kind = Some(verdict),
                    None => editor.set_kind(part, verdict)?,
                }
            }
            Edit::Remove { segment, tree } => match self.track_at(part(segment, tree)?) {
                Some(track) => drop(self.tracks.remove(track)),
                None => editor.remove(part(segment, tree)?)?,
            },
            Edit::Add { seed, ref via, tip } => {
                editor.add(usable(supplies.tools(self.graph.frame)?.track(seed, via, tip)?)?)
            }
            Edit::AddTrack { ref name, .. } => {
                let track = self.track_of(supplies.found(index)?, editor.reserve())?;
                self.corrections.names.insert(track.segment().tree, name.clone());
                self.tracks.push(track);
            }
            Edit::MoveTrack { segment, .. } => self.move_track(segment, supplies.found(index)?)?,
            Edit::SetParent { segment, parent } => {
                if let Some(track) =
                    parent.into_iter().chain([segment]).find(|&it| self.track_at(Part::Segment(it)).is_some())
                {
                    return Err(Error::Invalid(format!("segment {track} is a track, which joins no tree")));
                }
                match parent {
                    Some(parent) => editor.set_parent(segment, parent)?,
                    None => editor.set_root(segment)?,
                }
            }
            Edit::SetDisc { .. } => self.edit_findings(edit, "disc")?,
            Edit::SetFovea { .. } => self.edit_findings(edit, "fovea")?,
            Edit::SetSide { .. } => self.edit_findings(edit, "side")?,
            Edit::SetSpacing { x, y } => self.set_spacing(Spacing { x, y: y.unwrap_or(x) }),
            Edit::Calibrate { from, to, millimetres } => self.calibrate([from, to], millimetres)?,
            Edit::SetName { tree, ref name } => {
                if self.track_at(Part::Tree(tree)).is_none() {
                    editor.find(Part::Tree(tree))?;
                }
                self.corrections.names.insert(tree, name.clone());
            }
            Edit::Verify {} if self.provenance.method != METHOD => {
                let detail = "the numbers would change with today's method; send remeasure, and verify what it gives";
                return Err(Error::Invalid(detail.into()));
            }
            Edit::Remeasure {} | Edit::Verify {} => {}
            Edit::Retrace { .. } => self.retrace(editor, supplies.found(index)?)?,
            Edit::Revert { revision } => {
                *self = supplies.revision(revision)?;
                *editor = self.editor(editor.numbering());
            }
            Edit::Undo { revision: 1 } => {
                return Err(Error::Invalid("revision 1 is the start, and cannot be undone".into()));
            }
            Edit::Undo { revision } => {
                let (mut after, mut before) =
                    (supplies.revision(revision)?, supplies.revision(revision.saturating_sub(1))?);
                (self.graph, self.corrections.next) =
                    std::mem::replace(editor, self.editor(Numbering::default())).finish();
                // Widths of another method must not look like a change that someone made.
                for tracing in [&mut *self, &mut after, &mut before] {
                    if let Some(tools) =
                        supplies.tools(tracing.graph.frame).ok().filter(|_| tracing.provenance.method != METHOD)
                    {
                        tracing.renew(tools);
                    }
                }
                self.take_back(&after, &before)?;
                *editor = self.editor(self.corrections.next);
            }
        }
        Ok(())
    }

    /// The index of the track that a part is.
    fn track_at(&self, part: Part) -> Option<usize> {
        self.tracks.iter().position(|track| part.holds(track.segment()))
    }

    pub(super) fn has_tree(&self, tree: usize) -> bool {
        self.segments().any(|(segment, _)| segment.tree == tree)
    }

    pub(super) fn vertices(&self) -> usize {
        self.segments().map(|(segment, _)| segment.line.poses.len()).sum()
    }

    /// An editor that holds the segments until it is finished.
    pub(super) fn editor(&mut self, used: Numbering) -> Editor {
        let segments = std::mem::take(&mut self.graph.segments);
        Editor::new(Graph { segments, ..self.graph.clone() }, used)
    }

    pub(super) fn set_findings(&mut self, stored: serde_json::Value) -> Result<(), Error> {
        self.findings = self.specialist().restore(stored).ok_or(Error::internal("findings were not restored"))?;
        Ok(())
    }

    /// `what` is the thing that the edit is about.
    fn edit_findings(&mut self, edit: &Edit, what: &str) -> Result<(), Error> {
        if self.findings.edit(edit, self.graph.frame)? { Ok(()) } else { Err(lacks(what)) }
    }

    /// Pixels keep their shape.
    fn calibrate(&mut self, ends: [Point; 2], millimetres: f64) -> Result<(), Error> {
        let [from, to] = ends.map(|end| end.position());
        check_inside(from, self.size(), || "from".into())?;
        check_inside(to, self.size(), || "to".into())?;
        if (to.x - from.x).hypot(to.y - from.y) < 1.0 {
            return Err(Error::Invalid("from and to must be at least a pixel apart".into()));
        }
        let height = self.spacing.map_or(self.graph.frame.aspect.ratio(), |it| it.y / it.x);
        let x = millimetres / (to.x - from.x).hypot(height * (to.y - from.y));
        self.set_spacing(Spacing { x, y: height * x });
        Ok(())
    }

    pub(super) fn set_spacing(&mut self, spacing: Spacing) {
        self.spacing = Some(spacing);
        self.warnings.retain(|warning| !warnings::ABOUT_SPACING.contains(&&*warning.code));
        self.warnings.extend(self.specialist().doubt(spacing, self.extent));
    }

    fn specialist(&self) -> Box<dyn Specialist> {
        specialist(self.parameters.subject, &Tuning::default())
    }

    pub(super) fn size(&self) -> [f64; 2] {
        self.graph.frame.image.map(|side| side as f64)
    }
}

fn lacks(what: &str) -> Error {
    Error::Invalid(format!("the picture was not traced as a retina, so it has no {what}"))
}

fn verdict(kind: GivenKind) -> Verdict {
    Verdict::given(match kind {
        GivenKind::Artery => Kind::Artery,
        GivenKind::Vein => Kind::Vein,
        GivenKind::Unknown => Kind::Unknown,
    })
}

fn part(segment: Option<usize>, tree: Option<usize>) -> Result<Part, Error> {
    match (segment, tree) {
        (Some(segment), None) => Ok(Part::Segment(segment)),
        (None, Some(tree)) => Ok(Part::Tree(tree)),
        _ => Err(Error::Invalid("give either segment or tree".into())),
    }
}
