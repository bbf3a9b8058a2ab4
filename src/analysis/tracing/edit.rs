//! Makes a request's edits to a tracing.

use rayon::prelude::*;

use super::Tracing;
use crate::analysis::subjects::specialist;
use crate::analysis::{METHOD, Provenance, Tuning, warnings};
use crate::geometry::polyline::Pose;
use crate::options::{Body, Edit, EditsRequest, GivenKind, Point, Request, check_inside, in_edit};
use crate::subject::{Findings, Specialist};
use crate::vessels::{Editor, Graph, Kind, Line, Numbering, Part};
use crate::warning::Warning;
use crate::{Error, Spacing};

/// Edits may not make a tracing larger than this, which is some hundred eyes.
const MOST_VERTICES: usize = 2_000_000;

/// What edits need of the picture: to add a vessel, and to bring a tracing of another method up to date.
pub(crate) trait Tools: Sync {
    /// `None` if the tip cannot be reached.
    fn track(&self, seed: Point, via: &[Point], tip: Point) -> Result<Option<Line>, Error>;

    /// A curve with its widths.
    fn gauge(&self, poses: &[Pose]) -> Line;

    fn review(&self, findings: &mut dyn Findings, graph: &Graph);

    fn provenance(&self) -> Provenance;
}

/// What edits need from outside the tracing.
struct Supplies<'a, F> {
    tools: Option<&'a dyn Tools>,
    earlier: F,
}

impl<F> Supplies<'_, F> {
    fn tools(&self) -> Result<&dyn Tools, Error> {
        self.tools.ok_or(Error::internal("an edit was made without the picture that it needs"))
    }
}

impl Tracing {
    /// The same with nothing drawn.
    pub fn emptied(mut self) -> Self {
        (self.graph.segments, self.graph.crossings) = (Vec::new(), Vec::new());
        self.findings.clear();
        self
    }

    /// A request with the points of every `add` and this tracing's options, from which the tools are planned.
    pub fn request_for(&self, request: &EditsRequest) -> Result<Request, Error> {
        let (mut seeds, mut waypoints, mut tips) = (Vec::new(), Vec::new(), Vec::new());
        for (index, seed, via, tip) in request.additions() {
            let named = via.iter().enumerate().map(|(index, &point)| (format!("via[{index}]"), point));
            for (member, point) in [("seed".into(), seed), ("tip".into(), tip)].into_iter().chain(named) {
                check_inside(point.position(), self.size(), || format!("edits[{index}]: {member}"))?;
            }
            seeds.push(seed);
            waypoints.extend(via);
            tips.push(tip);
        }
        let body = Body::Tracks { seeds, tips, via: waypoints, resume: false };
        Ok(Request { body, options: self.parameters.clone() })
    }

    /// `earlier` gives a stored revision if there is one. The result is of today's method, and comes with a warning if
    /// that is a change that was not asked for.
    pub fn edited(
        mut self,
        request: &EditsRequest,
        tools: Option<&dyn Tools>,
        earlier: impl Fn(u32) -> Result<Option<Self>, Error>,
    ) -> Result<(Self, Option<Warning>), Error> {
        let (supplies, mut editor) = (Supplies { tools, earlier }, self.editor(self.corrections.next));
        for (index, edit) in request.edits.iter().enumerate() {
            self.apply(&mut editor, edit, &supplies).map_err(|error| in_edit(index, error))?;
        }
        (self.graph, self.corrections.next) = editor.finish();
        if self.graph.segments.iter().map(|segment| segment.line.poses.len()).sum::<usize>() > MOST_VERTICES {
            return Err(Error::TooLarge(format!(
                "the tracing would have more than the limit of {MOST_VERTICES} vertices"
            )));
        }
        self.corrections.names.retain(|&tree, _| self.graph.segments.iter().any(|segment| segment.tree == tree));
        let before = self.provenance.method;
        let today = if before == METHOD { Provenance::of([]) } else { self.renew(supplies.tools()?) };
        self.provenance.networks.extend(today.networks);
        (self.provenance.version, self.provenance.method) = (today.version, today.method);
        let detail = format!(
            "The numbers are now those of method {}, and were of method {before}; some may differ for that reason alone",
            today.method
        );
        let is_surprise = before != today.method && !request.edits.contains(&Edit::Remeasure {});
        Ok((self, is_surprise.then(|| Warning::new("method-changed", detail))))
    }

    /// Takes the widths and the quality from the picture anew. The lines, their kinds and the landmarks stay, as a grader saw them.
    fn renew(&mut self, tools: &dyn Tools) -> Provenance {
        self.graph.segments.par_iter_mut().for_each(|segment| {
            let own = segment.bridge.map_or(0, |bridge| bridge.vertices);
            let gauged = tools.gauge(&segment.line.poses[own..]);
            segment.line.widths[own..].copy_from_slice(&gauged.widths);
            segment.line.calibres[own..].copy_from_slice(&gauged.calibres);
            segment.line.clarities[own..].copy_from_slice(&gauged.clarities);
        });
        tools.review(&mut *self.findings, &self.graph);
        tools.provenance()
    }

    fn apply(
        &mut self,
        editor: &mut Editor,
        edit: &Edit,
        supplies: &Supplies<impl Fn(u32) -> Result<Option<Self>, Error>>,
    ) -> Result<(), Error> {
        self.corrections.are_any |= *edit != Edit::Remeasure {};
        match *edit {
            Edit::SetKind { segment, tree, kind } => {
                self.specialist().kinds().ok_or_else(|| lacks("arteries or veins"))?;
                let kind = match kind {
                    GivenKind::Artery => Kind::Artery,
                    GivenKind::Vein => Kind::Vein,
                    GivenKind::Unknown => Kind::Unknown,
                };
                editor.set_kind(part(segment, tree)?, kind)?;
            }
            Edit::Remove { segment, tree } => editor.remove(part(segment, tree)?)?,
            Edit::Add { seed, ref via, tip } => {
                let track = supplies.tools()?.track(seed, via, tip)?;
                let track = track.ok_or(Error::Invalid("no way leads from the seed to the tip".into()))?;
                if track.length() < 1.0 {
                    return Err(Error::Invalid("the seed and the tip are at the same place".into()));
                }
                editor.add(track);
            }
            Edit::SetParent { segment, parent: Some(parent) } => editor.set_parent(segment, parent)?,
            Edit::SetParent { segment, parent: None } => editor.set_root(segment)?,
            Edit::SetDisc { .. } => self.edit_findings(edit, "disc")?,
            Edit::SetFovea { .. } => self.edit_findings(edit, "fovea")?,
            Edit::SetSide { .. } => self.edit_findings(edit, "side")?,
            Edit::SetSpacing { x, y } => self.set_spacing(Spacing { x, y: y.unwrap_or(x) }),
            Edit::Calibrate { from, to, millimetres } => self.calibrate([from, to], millimetres)?,
            Edit::SetName { tree, ref name } => {
                editor.find(Part::Tree(tree))?;
                self.corrections.names.insert(tree, name.clone());
                self.corrections.names.retain(|_, name| !name.trim().is_empty());
            }
            Edit::Remeasure {} => {}
            Edit::Revert { revision } => {
                let missing = || Error::Invalid(format!("the tracing has no revision {revision}"));
                *self = (supplies.earlier)(revision)?.ok_or_else(missing)?;
                *editor = self.editor(editor.numbering());
            }
        }
        Ok(())
    }

    /// An editor that holds the segments until it is finished.
    fn editor(&mut self, used: Numbering) -> Editor {
        let segments = std::mem::take(&mut self.graph.segments);
        Editor::new(Graph { segments, ..self.graph.clone() }, used)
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
        let height = self.spacing.map_or(1.0, |it| it.y / it.x);
        let x = millimetres / (to.x - from.x).hypot(height * (to.y - from.y));
        self.set_spacing(Spacing { x, y: height * x });
        Ok(())
    }

    fn set_spacing(&mut self, spacing: Spacing) {
        self.spacing = Some(spacing);
        self.warnings.retain(|warning| !warnings::ABOUT_SPACING.contains(&&*warning.code));
        self.warnings.extend(self.specialist().doubt(spacing, self.extent));
    }

    fn specialist(&self) -> Box<dyn Specialist> {
        specialist(self.parameters.subject, &Tuning::default())
    }

    fn size(&self) -> [f64; 2] {
        self.graph.frame.image.map(|side| side as f64)
    }
}

fn lacks(what: &str) -> Error {
    Error::Invalid(format!("the picture was not traced as a retina, so it has no {what}"))
}

fn part(segment: Option<usize>, tree: Option<usize>) -> Result<Part, Error> {
    match (segment, tree) {
        (Some(segment), None) => Ok(Part::Segment(segment)),
        (None, Some(tree)) => Ok(Part::Tree(tree)),
        _ => Err(Error::Invalid("give either segment or tree".into())),
    }
}
