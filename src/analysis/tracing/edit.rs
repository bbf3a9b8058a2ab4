//! Makes a request's edits to a tracing.

use std::collections::HashMap;

use super::{Answer, Tracing};
use crate::analysis::plan::check_inside;
use crate::analysis::warnings;
use crate::geometry::{Circle, ImagePoint};
use crate::options::{Body, Edit, EditsRequest, GivenKind, Request, in_edit};
use crate::retina::eye_of;
use crate::vessels::{Editor, Graph, Kind, Line, Numbering, Part};
use crate::{Error, Spacing};

/// Edits may not make a tracing larger than this, which is some hundred eyes.
const MOST_VERTICES: usize = 2_000_000;

/// What edits need from outside the tracing.
struct Supplies<'a, F> {
    /// The track of each `add`, by the edit's index. One that is missing could not be found.
    tracks: &'a HashMap<usize, Line>,
    earlier: F,
}

impl Tracing {
    /// The same with nothing drawn: no vessels and no disc.
    pub fn emptied(mut self) -> Self {
        (self.graph.segments, self.graph.crossings) = (Vec::new(), Vec::new());
        self.eyes.iter_mut().for_each(|eye| eye.disc = None);
        self
    }

    /// The answer of a stored revision.
    pub fn answer_as(&self, revision: u32) -> Answer {
        let mut answer = self.answer();
        (answer.revision, answer.corrected) = (Some(revision), Some(self.corrections.are_any));
        answer.pixel_spacing_mm = self.spacing;
        answer
    }

    /// A request with the points of every `add` and this tracing's options, from which their tracking is planned.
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

    /// `tracks` has the line of each `add` by its index, and `earlier` gives a stored revision if there is one.
    pub fn edited(
        mut self,
        request: &EditsRequest,
        tracks: &HashMap<usize, Line>,
        earlier: impl Fn(u32) -> Result<Option<Self>, Error>,
    ) -> Result<Self, Error> {
        let (supplies, mut editor) = (Supplies { tracks, earlier }, self.editor(self.corrections.next));
        for (index, edit) in request.edits.iter().enumerate() {
            self.apply(&mut editor, index, edit, &supplies).map_err(|error| in_edit(index, error))?;
        }
        (self.graph, self.corrections.next) = editor.finish();
        if self.graph.segments.iter().map(|segment| segment.line.poses.len()).sum::<usize>() > MOST_VERTICES {
            return Err(Error::TooLarge(format!(
                "the tracing would have more than the limit of {MOST_VERTICES} vertices"
            )));
        }
        self.corrections.names.retain(|&tree, _| self.graph.segments.iter().any(|segment| segment.tree == tree));
        Ok(self)
    }

    fn apply(
        &mut self,
        editor: &mut Editor,
        index: usize,
        edit: &Edit,
        supplies: &Supplies<impl Fn(u32) -> Result<Option<Self>, Error>>,
    ) -> Result<(), Error> {
        self.corrections.are_any = true;
        match *edit {
            Edit::SetKind { segment, tree, kind } => {
                self.need_retina("arteries or veins")?;
                let kind = match kind {
                    GivenKind::Artery => Kind::Artery,
                    GivenKind::Vein => Kind::Vein,
                    GivenKind::Unknown => Kind::Unknown,
                };
                editor.set_kind(part(segment, tree)?, kind)?;
            }
            Edit::Remove { segment, tree } => editor.remove(part(segment, tree)?)?,
            Edit::Add { .. } => {
                let track = supplies
                    .tracks
                    .get(&index)
                    .ok_or(Error::Invalid("no way leads from the seed to the tip".into()))?;
                if track.length() < 1.0 {
                    return Err(Error::Invalid("the seed and the tip are at the same place".into()));
                }
                editor.add(track.clone());
            }
            Edit::SetParent { segment, parent: Some(parent) } => editor.set_parent(segment, parent)?,
            Edit::SetParent { segment, parent: None } => editor.set_root(segment)?,
            Edit::SetDisc { x, y, radius } => self.set_disc(ImagePoint { x, y }, radius)?,
            Edit::SetSpacing { x, y } => self.set_spacing(Spacing { x, y: y.unwrap_or(x) }),
            Edit::SetName { tree, ref name } => {
                editor.find(Part::Tree(tree))?;
                self.corrections.names.insert(tree, name.clone());
                self.corrections.names.retain(|_, name| !name.trim().is_empty());
            }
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

    fn set_disc(&mut self, centre: ImagePoint, radius: f64) -> Result<(), Error> {
        self.need_retina("disc")?;
        let (frame, [width, height]) = (self.graph.frame, self.size());
        check_inside(centre, [width, height], || "the disc's centre".into())?;
        let most = width.max(height) / 2.0;
        if !(1.0..=most).contains(&radius) {
            return Err(Error::Invalid(format!("radius is {radius:?}; it must be from 1 to {most} pixels")));
        }
        let disc = Circle { centre: frame.to_grid(centre), radius: radius as f32 / frame.pixel_size() };
        let eye = eye_of(&self.eyes, disc.centre);
        self.eyes[eye].place_disc(disc);
        Ok(())
    }

    fn set_spacing(&mut self, spacing: Spacing) {
        self.spacing = Some(spacing);
        self.warnings.retain(|warning| !warnings::ABOUT_SPACING.contains(&&*warning.code));
        self.warnings.extend(warnings::about_spacing(spacing, self.extent).filter(|_| !self.eyes.is_empty()));
    }

    fn need_retina(&self, what: &str) -> Result<(), Error> {
        if self.eyes.is_empty() {
            return Err(Error::Invalid(format!("the picture was not traced as a retina, so it has no {what}")));
        }
        Ok(())
    }

    fn size(&self) -> [f64; 2] {
        self.graph.frame.image.map(|side| side as f64)
    }
}

fn part(segment: Option<usize>, tree: Option<usize>) -> Result<Part, Error> {
    match (segment, tree) {
        (Some(segment), None) => Ok(Part::Segment(segment)),
        (None, Some(tree)) => Ok(Part::Tree(tree)),
        _ => Err(Error::Invalid("give either segment or tree".into())),
    }
}
