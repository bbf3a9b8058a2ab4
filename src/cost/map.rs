//! All that is worked out once for a picture and a kind of cost.

use std::sync::Arc;

use super::arms::Meeting;
use super::learned::{Prediction, predicted};
use super::levelling::levelled;
use super::parting::parted;
use super::ridge::{RIDGE_SCALES, ridge};
use super::score::magnitude;
use super::vesselness::vesselness;
use super::{CostTuning, Faint, Junctions, KindMap, LineMap, Turning};
use crate::geometry::Pixels;
use crate::geometry::{Grid, GridPoint, Plane};
use crate::lift::Score;
use crate::nets::Weights;
use crate::picture::Working;
use crate::{Control, Error};

/// Where V comes from. Scales are in thousandths of a working pixel, so that this can be part of a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Ridge(Vec<u32>),
    Vesselness(Vec<u32>),
    Score,
    Uniform,
    Learned(Weights),
}

impl Source {
    /// Whether V is near 1 on every vessel, however faint. Only then can a threshold on it tell vessel from background.
    pub fn saturates(&self) -> bool {
        matches!(self, Self::Ridge(_) | Self::Learned(_))
    }

    /// All but a network are made from the orientation score, or take their evidence from it.
    pub fn needs_score(&self) -> bool {
        !matches!(self, Self::Learned(_))
    }
}

pub(crate) struct CostMap {
    pub working: Arc<Working>,
    /// V of a cost that saturates. It says where vessels are, whatever cost the front moves through.
    pub evidence: LineMap,
    /// The evidence from which a line counts as a vessel.
    pub threshold: f32,
    /// The evidence from which a line is worth reporting unasked.
    pub convincing: f32,
    /// V of the cost that was asked for, before turning is made cheap at bifurcations.
    pub lines: LineMap,
    /// Where a leashed front finds any line.
    pub faint: Faint,
    /// False for the paper's costs, which are left as the paper has them.
    pub saturates: bool,
    /// Whether a network made it.
    pub is_learned: bool,
    pub junctions: Junctions,
    /// What likely bifurcations change in V.
    pub turning: Turning,
    /// Where the subject has kinds, whatever the cost.
    pub kinds: Option<KindMap>,
    /// The widths that a network expects, in working pixels; 0 away from any centreline.
    pub widths: Option<Plane>,
    tuning: CostTuning,
}

impl CostMap {
    /// `of_kinds` is the network that tells kinds apart, if there are any. `score` may be left out unless the source needs it.
    pub fn new(
        working: Arc<Working>,
        grid: Grid,
        source: &Source,
        of_kinds: Option<Weights>,
        score: Option<&Score>,
        tuning: &CostTuning,
        control: &Control,
    ) -> Result<Self, Error> {
        let score = || score.ok_or(Error::internal("a cost map was made without its score"));
        let pixels = |scales: &[u32]| scales.iter().map(|&scale| scale as f32 / 1000.0).collect::<Vec<_>>();
        let ridge = |scales: &[f32]| ridge(score()?, &working, grid, scales, tuning, control);
        let predict = |weights: Weights| predicted(weights, &working, grid, tuning, control);
        let (evidence, opinion, widths, kinds) = if let Source::Learned(weights) = source {
            let Prediction { lines, opinion, widths, kinds } = predict(*weights)?;
            (lines, Some(opinion), Some(widths), of_kinds.and(Some(kinds)))
        } else {
            let scales = if let Source::Ridge(scales) = source {
                pixels(scales)
            } else {
                RIDGE_SCALES.map(|scale| scale as f32).into()
            };
            let seen = of_kinds.map(|weights| predict(weights).map(|it| (it.widths, it.kinds))).transpose()?;
            let (widths, kinds) = seen.unzip();
            (ridge(&scales)?, None, widths, kinds)
        };
        let [threshold, convincing, knee, rest] = match source {
            Source::Learned(weights) => {
                let convincing =
                    if *weights == Weights::Lines { tuning.lines_convincing } else { tuning.learned_convincing };
                [tuning.learned_threshold, convincing, tuning.learned_knee, tuning.learned_rest]
            }
            _ => [tuning.ridge_threshold, tuning.ridge_convincing, tuning.ridge_knee, tuning.ridge_rest],
        };
        let level = levelled(&evidence, &working.inside, [knee, rest], tuning);
        let meetings =
            Meeting::all(&level, |x, y| opinion.as_ref().is_none_or(|it| it.allows(x, y, tuning)), tuning, control)?;
        let junctions = Junctions::detect(&level, &meetings, opinion.as_ref(), tuning);
        let (saturates, is_learned) = (source.saturates(), opinion.is_some());
        let turning = match &opinion {
            Some(opinion) => Turning::aided(&level, &meetings, opinion, tuning),
            // Unaided, a pixel beside a crossing sees three arms.
            None if saturates => Turning::unaided(&level, &meetings, tuning).knowing(
                &junctions.bifurcations,
                0.0,
                &junctions.crossings,
                tuning,
            ),
            None => Turning::nowhere(&level),
        };
        control.report(0.3);
        let lines = match source {
            Source::Ridge(_) | Source::Learned(_) => match opinion {
                Some(opinion) => parted(level, &opinion.crossing, tuning),
                None => level,
            },
            Source::Vesselness(scales) => vesselness(score()?, &working, grid, &pixels(scales), control)?,
            Source::Score => magnitude(score()?, &working, grid),
            Source::Uniform => LineMap::from_rows(grid, &working.inside, |_, _| ()),
        };
        let least = if is_learned { tuning.learned_faint } else { tuning.ridge_faint };
        Ok(Self {
            faint: Faint::of(if saturates { &lines } else { &evidence }, least),
            working,
            evidence,
            threshold,
            convincing,
            lines,
            saturates,
            is_learned,
            junctions,
            turning,
            kinds,
            widths,
            tuning: *tuning,
        })
    }

    /// What bifurcations change in V if a request marks junctions, and the bifurcations that then hold.
    ///
    /// Marked bifurcations replace those that are likely.
    pub fn with_junctions(&self, marked: Option<Vec<GridPoint>>, crossings: &[GridPoint]) -> (Turning, Vec<GridPoint>) {
        let tuning = &self.tuning;
        let turning = match &marked {
            Some(marked) if self.saturates => {
                Turning::nowhere(&self.lines).knowing(marked, tuning.marked_radius, &[], tuning)
            }
            _ => self.turning.clone().knowing(&[], 0.0, crossings, tuning),
        };
        (turning, marked.unwrap_or_else(|| self.junctions.bifurcations_apart_from(crossings, tuning)))
    }

    pub fn bytes(&self) -> usize {
        self.working.bytes()
            + self.evidence.bytes()
            + self.lines.bytes()
            + self.faint.sectors.bytes()
            + self.turning.0.bytes()
            + self.kinds.as_ref().map_or(0, KindMap::bytes)
            + self.widths.as_ref().map_or(0, |widths| widths.bytes())
    }
}
