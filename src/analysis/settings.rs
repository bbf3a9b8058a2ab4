//! A request's options with every default filled in.

use std::sync::Arc;

use super::subjects::{Row, specialist};
use super::survey::{Certainty, Survey};
use super::tuning::Tuning;
use crate::cost::{RIDGE_SCALES, Source};
use crate::geometry::{Frame, Grid};
use crate::metric::LeftInvariant;
use crate::nets::Weights;
use crate::options::{
    Channel, CostKind, CostOptions, Gear, GridOptions, KindRule, ModelKind, ModelOptions, Options, Polarity, Subject,
};
use crate::picture::Picture;
use crate::tracking::TrackingTuning;

/// The defaults that depend on the kind of cost.
struct Defaults {
    scales: [f64; 2],
    contrast: f64,
    power: f64,
    stiffness: f64,
    reverse: f64,
    /// The shares of the contrast and of the power in step 1 of `two-step`. A twig is faint and winds, and on a steep
    /// cost its tip would sooner be reached by a long way round on strong vessels.
    twig_contrast: f64,
    twig_power: f64,
}

impl Defaults {
    /// The paper's costs come with the paper's values; ours with those that measure best.
    fn of(kind: CostKind, weights: Weights, tuning: &TrackingTuning) -> Self {
        let paper = Self {
            scales: [1.0, 2.0],
            contrast: 200.0,
            power: 2.0,
            stiffness: 0.1,
            reverse: 0.1,
            twig_contrast: 1.0,
            twig_power: 1.0,
        };
        match kind {
            CostKind::Score | CostKind::Uniform => paper,
            CostKind::Vesselness => Self { contrast: 1000.0, ..paper },
            CostKind::Learned => Self {
                contrast: 600.0,
                power: 1.5,
                // A retina's vessels cross, so a turn must be dear. In a mesh, a long way round is the greater danger.
                stiffness: if weights == Weights::Lines { 0.2 } else { 0.055 },
                reverse: 0.03,
                twig_contrast: tuning.learned_twig_contrast.into(),
                twig_power: tuning.learned_twig_power.into(),
                ..paper
            },
            CostKind::Ridge | CostKind::Auto => Self {
                scales: RIDGE_SCALES,
                contrast: 100.0,
                stiffness: 0.055,
                twig_contrast: tuning.ridge_twig_contrast.into(),
                twig_power: tuning.ridge_twig_power.into(),
                ..paper
            },
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub survey: Arc<Survey>,
    /// The scale that the subject has by default.
    pub usual_scale: f64,
    pub scale: f64,
    pub frame: Frame,
    pub grid: Grid,
    /// In image pixels.
    pub snap: f64,
    pub channel: Channel,
    pub polarity: Polarity,
    pub source: Source,
    pub contrast: f32,
    pub power: f32,
    /// The source, contrast and power in step 1 of `two-step`.
    twigs: (Source, f32, f32),
    /// The network that tells the subject's kinds of vessel apart, if it has kinds.
    pub kinds: Option<Weights>,
    pub model: ModelKind,
    pub metric: LeftInvariant,
    /// λ; 0 in the left-invariant model.
    pub data_weight: f64,
    pub fade: bool,
    pub exact: bool,
    /// The same as options, for the answer.
    pub parameters: Options,
}

impl Settings {
    pub fn resolve(options: &Options, picture: &Picture, survey: Arc<Survey>, tuning: &Tuning) -> Self {
        let (cost, model) = (&options.cost, &options.model);
        let (subject, row) = (survey.subject, Row::of(&survey, picture.channels == 3, tuning));
        let is_given = options.subject.is_some_and(|subject| subject != Subject::Auto);
        let is_bare = survey.certainty == Certainty::Nothing && options.skip_unlikely.unwrap_or(!is_given);
        let scale = options.grid.scale.unwrap_or(row.scale);
        let orientations = options.grid.orientations.unwrap_or(32.0);
        let frame = Frame::new([picture.width, picture.height], survey.aspect, scale);
        let is_oblong = !(frame.aspect.is_square() && picture.aspect().is_square());
        let pixel_aspect = is_oblong.then(|| frame.aspect.ratio());
        let snap =
            options.snap.unwrap_or((100.0 * f64::from(tuning.tracking.snap_radius) / scale).round().min(1e6) / 100.0);

        let kinds = specialist(Some(subject), tuning).kinds();
        let kind = cost.kind.filter(|&kind| kind != CostKind::Auto).unwrap_or(row.cost);
        let channel = cost.channel.filter(|&channel| channel != Channel::Auto).unwrap_or(row.channel);
        let polarity = cost.polarity.filter(|&polarity| polarity != Polarity::Auto).unwrap_or(row.polarity);
        let usual = Defaults::of(kind, row.weights, &tuning.tracking);
        let scales = cost.scales.clone().unwrap_or(usual.scales.to_vec());
        let twig_scales = cost.twig_scales.clone().unwrap_or(usual.scales[..1].to_vec());
        let (contrast, power) = (cost.contrast.unwrap_or(usual.contrast), cost.power.unwrap_or(usual.power));

        let (model_kind, gear) = (model.kind.unwrap_or(ModelKind::LeftInvariant), model.gear.unwrap_or(Gear::Forward));
        let (stiffness, sideways) = (model.xi.unwrap_or(usual.stiffness), model.zeta.unwrap_or(0.1));
        let (reverse, data_weight) = (model.epsilon.unwrap_or(usual.reverse), model.lambda.unwrap_or(20.0));
        let fade = model.fade.unwrap_or(kind != CostKind::Uniform);
        let exact = options.exact.unwrap_or(false);
        Self {
            scale,
            frame,
            grid: Grid { width: frame.working[0], height: frame.working[1], orientations: orientations as usize },
            snap,
            channel,
            polarity,
            source: source(kind, row.weights, &scales),
            twigs: (
                source(kind, row.weights, &twig_scales),
                (usual.twig_contrast * contrast) as f32,
                (usual.twig_power * power) as f32,
            ),
            kinds,
            survey,
            usual_scale: row.scale,
            contrast: contrast as f32,
            power: power as f32,
            model: model_kind,
            metric: LeftInvariant { stiffness, sideways, reverse: if gear == Gear::Symmetric { 1.0 } else { reverse } },
            data_weight: if model_kind == ModelKind::LeftInvariant { 0.0 } else { data_weight },
            fade,
            exact,
            parameters: Options {
                subject: Some(subject),
                region: options.region.clone(),
                snap: Some(snap),
                kind: Some(options.kind.unwrap_or(if kinds.is_some() && kind == CostKind::Learned {
                    KindRule::Auto
                } else {
                    KindRule::Any
                })),
                bifurcations: options.bifurcations.clone(),
                crossings: options.crossings.clone(),
                grid: GridOptions { scale: Some(scale), orientations: Some(orientations), pixel_aspect },
                cost: CostOptions {
                    kind: Some(kind),
                    polarity: Some(polarity),
                    channel: Some(channel),
                    scales: Some(scales),
                    contrast: Some(contrast),
                    power: Some(power),
                    twig_scales: Some(twig_scales),
                },
                model: ModelOptions {
                    kind: Some(model_kind),
                    gear: Some(gear),
                    xi: Some(stiffness),
                    zeta: Some(sideways),
                    epsilon: Some(reverse),
                    lambda: Some(data_weight),
                    fade: Some(fade),
                },
                exact: Some(exact),
                skip_unlikely: is_bare.then_some(true),
                frame: picture.frame,
            },
        }
    }

    /// Whether the picture seems to hold nothing, and the request did not insist.
    pub fn is_bare(&self) -> bool {
        self.parameters.skip_unlikely == Some(true)
    }

    /// The networks behind the survey and the cost map.
    pub fn networks(&self) -> impl Iterator<Item = Weights> {
        let learned = if let Source::Learned(weights) = self.source { Some(weights) } else { None };
        self.survey.networks.iter().copied().chain(learned).chain(self.kinds)
    }

    /// The same with the thin-vessel cost, for step 1 of `two-step`.
    pub fn for_twigs(&self) -> Self {
        let (source, contrast, power) = self.twigs.clone();
        Self { source, contrast, power, ..self.clone() }
    }

    /// The same with another size of grid, for estimates of memory.
    pub fn at_scale(&self, scale: f64) -> Self {
        let frame = Frame::new(self.frame.image, self.frame.aspect, scale);
        Self {
            scale,
            frame,
            grid: Grid { width: frame.working[0], height: frame.working[1], ..self.grid },
            ..self.clone()
        }
    }
}

fn source(kind: CostKind, weights: Weights, scales: &[f64]) -> Source {
    let thousandths = scales.iter().map(|scale| (scale * 1000.0).round() as u32).collect();
    match kind {
        CostKind::Ridge | CostKind::Auto => Source::Ridge(thousandths),
        CostKind::Vesselness => Source::Vesselness(thousandths),
        CostKind::Score => Source::Score,
        CostKind::Uniform => Source::Uniform,
        CostKind::Learned => Source::Learned(weights),
    }
}
