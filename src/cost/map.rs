//! All that is worked out once for a picture and a kind of cost.

use super::arms::Meeting;
use super::levelling::levelled;
use super::parting::parted;
use super::predicted::predicted;
use super::ridge::{RIDGE_SCALES, ridge};
use super::score::score;
use super::vesselness::vesselness;
use super::{Junctions, LineMap, Turning};
use crate::geometry::{Grid, GridPoint};
use crate::picture::Working;
use crate::{Control, Error};

/// How the raw V of a cost that saturates is read.
struct Calibration {
    /// From this a line counts as a vessel.
    threshold: f32,
    /// From this it is worth reporting unasked.
    convincing: f32,
    /// At this a levelled crest is a half.
    knee: f32,
    /// The share of it that levelling leaves as it is.
    rest: f32,
}

const LEARNED: Calibration = Calibration { threshold: 0.25, convincing: 0.53, knee: 0.22, rest: 0.42 };
const RIDGE: Calibration = Calibration { threshold: 0.5, convincing: 0.49, knee: 0.52, rest: 0.55 };

/// How far a bifurcation that a request marks may be from where the centrelines meet, in working pixels.
const MARKED_RADIUS: f32 = 3.0;

/// Where V comes from. Scales are in thousandths of a working pixel, so that this can be part of a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Ridge(Vec<u32>),
    Vesselness(Vec<u32>),
    Score,
    Uniform,
    Learned,
}

impl Source {
    /// Whether V is near 1 on every vessel, however faint. Only then can a threshold on it tell vessel from background.
    pub fn saturates(&self) -> bool {
        matches!(self, Self::Ridge(_) | Self::Learned)
    }
}

pub(crate) struct CostMap {
    pub working: Working,
    /// V of a cost that saturates. It says where vessels are, whatever cost the front moves through.
    pub evidence: LineMap,
    /// The evidence from which a line counts as a vessel.
    pub threshold: f32,
    /// The evidence from which a line is worth reporting unasked.
    pub convincing: f32,
    /// V of the cost that was asked for, before turning is made cheap at bifurcations.
    pub lines: LineMap,
    /// The paper's costs are left as the paper has them.
    heeds_junctions: bool,
    pub junctions: Junctions,
    /// What likely bifurcations change in V.
    pub turning: Turning,
}

impl CostMap {
    pub fn new(working: Working, grid: Grid, source: &Source, control: &Control) -> Result<Self, Error> {
        let pixels = |scales: &[u32]| scales.iter().map(|&scale| scale as f32 / 1000.0).collect::<Vec<_>>();
        let (evidence, opinion) = match source {
            Source::Learned => predicted(&working, grid, control).map(|(lines, opinion)| (lines, Some(opinion)))?,
            Source::Ridge(scales) => (ridge(&working, grid, &pixels(scales), control)?, None),
            _ => (ridge(&working, grid, &RIDGE_SCALES.map(|scale| scale as f32), control)?, None),
        };
        let Calibration { threshold, convincing, knee, rest } = if opinion.is_some() { LEARNED } else { RIDGE };
        let level = levelled(&evidence, &working.inside, knee, rest);
        let meetings = Meeting::all(&level, |x, y| opinion.as_ref().is_none_or(|it| it.allows(x, y)), control)?;
        let (junctions, heeds_junctions) = (Junctions::detect(&level, &meetings, opinion.as_ref()), source.saturates());
        let turning = match &opinion {
            Some(opinion) => Turning::aided(&level, &meetings, opinion),
            // Unaided, a pixel beside a crossing sees three arms.
            None if heeds_junctions => {
                Turning::unaided(&level, &meetings).knowing(&junctions.bifurcations, 0.0, &junctions.crossings)
            }
            None => Turning::nowhere(&level),
        };
        control.report(0.3);
        let lines = match source {
            Source::Ridge(_) | Source::Learned => match opinion {
                Some(opinion) => parted(level, &opinion.crossing),
                None => level,
            },
            Source::Vesselness(scales) => vesselness(&working, grid, &pixels(scales), control)?,
            Source::Score => score(&working, grid, control)?,
            Source::Uniform => LineMap::from_rows(grid, &working.inside, |_, _| ()),
        };
        Ok(Self { working, evidence, threshold, convincing, lines, heeds_junctions, junctions, turning })
    }

    /// What bifurcations change in V, if a request marks junctions. Its bifurcations replace those that are likely.
    pub fn turning_with(&self, bifurcations: Option<&[GridPoint]>, crossings: &[GridPoint]) -> Turning {
        match bifurcations {
            Some(marked) if self.heeds_junctions => Turning::nowhere(&self.lines).knowing(marked, MARKED_RADIUS, &[]),
            _ => self.turning.clone().knowing(&[], 0.0, crossings),
        }
    }

    pub fn bytes(&self) -> usize {
        let Working { brightness, contrast, inside } = &self.working;
        let planes = brightness.bytes() + contrast.bytes() + inside.bytes();
        planes + self.evidence.bytes() + self.lines.bytes() + self.turning.0.bytes()
    }
}
