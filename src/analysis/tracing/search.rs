//! The edits that run a request of their own on the picture: a track, and tracing anew.

use super::{Tracing, Track};
use crate::analysis::Provenance;
use crate::analysis::answer::Route;
use crate::geometry::{Aspect, Frame};
use crate::options::{Edit, EditsRequest, Request, check_inside, in_edit};
use crate::vessels::{Editor, Graph, Line, Numbering, Segment, Verdict};
use crate::{Error, Spacing};

/// What the request of such an edit gave.
pub(crate) enum Found {
    /// With no line, the tip cannot be reached.
    Track {
        route: Box<Route>,
        line: Box<Option<Line>>,
        frame: Frame,
        provenance: Provenance,
    },
    Trees(Box<Tracing>),
}

impl Found {
    pub fn bytes(&self) -> usize {
        let vertices = match self {
            Self::Track { line, .. } => line.iter().map(|line| line.poses.len()).sum(),
            Self::Trees(tracing) => tracing.vertices(),
        };
        32 * vertices
    }
}

impl Tracing {
    /// The request of each edit that has one, with the edit's index. It also checks the points of every edit.
    pub fn searches(&self, request: &EditsRequest) -> Result<Vec<(usize, Request)>, Error> {
        let (mut searches, mut aspect) = (Vec::new(), self.spacing.and_then(Spacing::aspect));
        for (index, edit) in request.edits.iter().enumerate() {
            if let Some((seed, via, tip)) = edit.stops() {
                let named = via.iter().enumerate().map(|(index, &point)| (format!("via[{index}]"), point));
                for (member, point) in [("seed".into(), seed), ("tip".into(), tip)].into_iter().chain(named) {
                    check_inside(point.position(), self.size(), || format!("edits[{index}]: {member}"))?;
                }
            }
            if let &Edit::SetSpacing { x, y } = edit {
                aspect = Spacing { x, y: y.unwrap_or(x) }.aspect();
            }
            // What is traced from now on has the pixels that the spacing says.
            let mut parameters = self.parameters.clone();
            parameters.grid.pixel_aspect = aspect.map(Aspect::ratio).or(parameters.grid.pixel_aspect);
            if let Some(mut search) = edit.search(&parameters).map_err(|error| in_edit(index, error))? {
                let own = &mut search.options.grid.pixel_aspect;
                *own = own.or(aspect.map(Aspect::ratio));
                searches.push((index, search));
            }
        }
        Ok(searches)
    }

    /// The track that was found, under some numbers.
    pub(super) fn track_of(&mut self, found: &Found, numbers: Numbering) -> Result<Track, Error> {
        let Found::Track { route, line, frame, provenance } = found else { return Err(mismatch()) };
        let line = Line { ends: None, ..usable(Option::clone(line))? };
        self.provenance.networks.extend(provenance.networks.clone());
        let segments = vec![Segment::new(line, numbers.segment, numbers.tree, None)];
        Ok(Track { route: Route::clone(route), graph: Graph { frame: *frame, segments, crossings: Vec::new() } })
    }

    pub(super) fn move_track(&mut self, number: usize, found: &Found) -> Result<(), Error> {
        let index = self.tracks.iter().position(|track| track.segment().number == number);
        let index =
            index.ok_or_else(|| Error::Invalid(format!("the tracing has no track that is segment {number}")))?;
        let Segment { tree, line: Line { kind, .. }, .. } = *self.tracks[index].segment();
        self.tracks[index] = self.track_of(found, Numbering { segment: number, tree })?;
        if kind.is_some_and(|verdict| verdict == Verdict::given(verdict.kind)) {
            self.tracks[index].graph.segments[0].line.kind = kind;
        }
        Ok(())
    }

    /// The new trees get numbers that no others have had, so that no edit that was meant for an old one can land on them.
    pub(super) fn retrace(&mut self, editor: &mut Editor, found: &Found) -> Result<(), Error> {
        let Found::Trees(new) = found else { return Err(mismatch()) };
        editor.reserve();
        let (first, mut graph) = (editor.numbering(), new.graph.clone());
        for segment in &mut graph.segments {
            (segment.number, segment.tree) = (first.segment + segment.number, first.tree + segment.tree);
        }
        (self.parameters, self.graph, self.extent) = (new.parameters.clone(), graph, new.extent);
        (self.warnings, self.corrections.run) = (new.warnings.clone(), first.segment);
        self.set_findings(new.findings.stored())?;
        let given = self.spacing.filter(|_| self.spacing != new.spacing);
        given.into_iter().for_each(|spacing| self.set_spacing(spacing));
        self.corrections.count = self.tracks.len() + usize::from(given.is_some());
        // Tracks of another method are still to be brought up to date.
        if self.tracks.is_empty() {
            self.provenance = new.provenance.clone();
        }
        self.provenance.networks.extend(new.provenance.networks.clone());
        *editor = self.editor(first);
        Ok(())
    }
}

/// A line that an edit can store.
pub(super) fn usable(line: Option<Line>) -> Result<Line, Error> {
    let line = line.ok_or(Error::Invalid("no way leads from the seed to the tip".into()))?;
    if line.length() < 1.0 {
        return Err(Error::Invalid("the seed and the tip are at the same place".into()));
    }
    Ok(line)
}

pub(super) fn mismatch() -> Error {
    Error::internal("an edit was made without what its search finds")
}
