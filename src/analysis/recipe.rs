//! The expensive part of a request, which does not depend on its seeds and tips.

use std::sync::Arc;

use super::settings::Settings;
use super::survey::{Outlook, Survey};
use crate::cost::{CostMap, CostTuning, Source, learned};
use crate::geometry::{Frame, Grid, GridPoint, Node, Pixels};
use crate::lift::Score;
use crate::marching::Scheme;
use crate::metric::{DataTerm, Hessian, LeftInvariant, crossing_share};
use crate::nets::Weights;
use crate::options::{Channel, ModelKind, Polarity};
use crate::picture::Working;
use crate::tracking::{KeptFronts, Optics};
use crate::{Control, Error};

/// What to prepare for an image. Requests with equal recipes can share one [`Prepared`], so this is a cache's key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe {
    pub(super) cost: CostRecipe,
    pub(super) data: Option<DataRecipe>,
}

/// How a picture is laid on the working grid, which is all that its orientation score depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub outlook: Outlook,
    pub frame: Frame,
    pub grid: Grid,
    pub channel: Channel,
    pub polarity: Polarity,
}

impl View {
    /// An estimate of the most memory that lifting takes. The transforms are padded, which counts on a thin strip.
    pub fn lifting_bytes(&self) -> usize {
        let planes = (self.grid.width + 80).saturating_mul(self.grid.height + 80).saturating_mul(64);
        self.grid.pixels().saturating_mul(4 * self.grid.layers()).saturating_add(planes)
    }
}

/// An orientation score, and the planes that it was made from.
pub(crate) struct Lifted {
    pub(super) score: Arc<Score>,
    #[cfg_attr(not(feature = "server"), expect(dead_code, reason = "it is held so that the scene finds it"))]
    pub(super) working: Arc<Working>,
}

#[cfg(feature = "server")]
impl Lifted {
    pub fn bytes(&self) -> usize {
        self.score.bytes() + self.working.bytes()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct CostRecipe {
    pub view: View,
    pub source: Source,
    pub kinds: Option<Weights>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct DataRecipe {
    /// The bits of ξ, ζ, ε and λ.
    weights: [u64; 4],
    fade: bool,
    exact: bool,
    /// The pixels round which the data term is left out; `None` for the detected crossings.
    crossings: Option<Vec<(usize, usize)>>,
}

/// A cost map and, for a data-driven metric, its stencils.
pub struct Prepared {
    pub(super) recipe: Recipe,
    pub(super) map: Arc<CostMap>,
    pub(super) scheme: Option<Scheme>,
    pub(super) fronts: KeptFronts,
    pub(super) optics: Optics,
    /// Held so that the scene finds it again.
    pub(super) survey: Arc<Survey>,
}

impl Prepared {
    /// The memory that it holds. It grows, by 100 MB at most, when a request with `resume` leaves a front in it.
    pub fn bytes(&self) -> usize {
        self.map.bytes() + self.scheme.as_ref().map_or(0, Scheme::bytes) + self.fronts.bytes() + self.survey.bytes()
    }
}

impl Recipe {
    pub(super) fn new(settings: &Settings) -> Self {
        let Settings { frame, grid, channel, polarity, metric, data_weight, fade, exact, .. } = *settings;
        let crossings = match &settings.parameters.crossings {
            _ if settings.model != ModelKind::Mixed => Some(Vec::new()),
            Some(given) => Some(given.iter().map(|point| grid.pixel(frame.to_grid(point.position()))).collect()),
            None => None,
        };
        let weights = [metric.stiffness, metric.sideways, metric.reverse, data_weight].map(f64::to_bits);
        Self {
            cost: CostRecipe {
                view: View { outlook: Outlook::of(&settings.parameters), frame, grid, channel, polarity },
                source: settings.source.clone(),
                kinds: settings.kinds,
            },
            data: (data_weight > 0.0).then_some(DataRecipe { weights, fade, exact, crossings }),
        }
    }

    /// The view whose orientation score it is made from, if it needs one.
    pub(crate) fn lifted_view(&self) -> Option<View> {
        (self.cost.source.needs_score() || self.data.is_some()).then(|| self.cost.view.clone())
    }

    /// An estimate of the most memory that preparing it takes.
    pub fn peak_bytes(&self) -> usize {
        let grid = self.cost.view.grid;
        let per_stored_node = match (&self.cost.source, &self.data) {
            (_, Some(DataRecipe { fade: false, .. })) => 170,
            (_, Some(_)) => 30,
            (Source::Vesselness(_), None) => 24,
            (_, None) => 8,
        };
        let network = if self.cost.source.needs_score() && self.cost.kinds.is_none() {
            0
        } else {
            learned::peak_bytes(grid.width, grid.height)
        };
        let lifting = self.lifted_view().map_or(grid.pixels().saturating_mul(64), |view| view.lifting_bytes());
        grid.pixels().saturating_mul(grid.layers() * per_stored_node).saturating_add(lifting).saturating_add(network)
    }
}

impl DataRecipe {
    pub fn hessian(
        &self,
        score: &Score,
        map: &CostMap,
        tuning: &CostTuning,
        control: &Control,
    ) -> Result<Hessian, Error> {
        let blur = [tuning.hessian_blur, tuning.hessian_angular_blur];
        Hessian::new(score, &map.working.contrast, map.evidence.grid, f64::from_bits(self.weights[0]), blur, control)
    }

    pub fn scheme(
        &self,
        hessian: Hessian,
        map: &CostMap,
        tuning: &CostTuning,
        control: &Control,
    ) -> Result<Scheme, Error> {
        let [stiffness, sideways, reverse, data_weight] = self.weights.map(f64::from_bits);
        let grid = map.evidence.grid;
        let given: Option<Vec<_>> =
            self.crossings.as_ref().map(|pixels| pixels.iter().map(|&(x, y)| GridPoint::of_pixel(x, y)).collect());
        let crossing = crossing_share(grid, given.as_ref().unwrap_or(&map.junctions.crossings));
        // N is normalised, so noise has as strong a one as a vessel. Fading it out there is safe, and much faster.
        let (from, to) = (map.threshold, map.threshold + tuning.data_fade);
        let term = |node: Node| {
            let strength = map.evidence.at(node.x, node.y, node.k);
            let fade = if self.fade { ((strength - from) / (to - from)).min(1.0) } else { 1.0 };
            let share = fade * (1.0 - crossing.at(node.x, node.y)).max(0.0);
            (share > 1e-5).then(|| hessian.normalised(node) * (data_weight * f64::from(share)))
        };
        let data = DataTerm::new(grid, grid.layers(), control, term)?;
        drop(hessian);
        Scheme::left_invariant(grid, LeftInvariant { stiffness, sideways, reverse })
            .with_data_term(data, self.exact, control)
    }
}
