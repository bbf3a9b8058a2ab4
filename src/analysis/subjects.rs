//! The defaults of each subject. A new subject is a row here, and perhaps a network.

use super::survey::Survey;
use crate::nets::Weights;
use crate::options::{Channel, CostKind, Polarity, Subject};

/// The working pixels across an X-ray angiogram that the network learned at.
const XRAY_SIDE: f64 = 330.0;
/// An OCT angiogram has a pixel for each scan, so it is reduced only if it is very large.
const OCTA_SIDE: f64 = 640.0;
/// A picture of a crack is reduced to about this many working pixels across, unless its lines are wider than that allows.
const CRACK_SIDE: f64 = 800.0;

pub(super) struct Row {
    pub cost: CostKind,
    /// The network of the cost `learned`.
    pub weights: Weights,
    pub channel: Channel,
    pub polarity: Polarity,
    pub scale: f64,
}

impl Row {
    pub fn of(subject: Subject, survey: &Survey, is_colour: bool) -> Self {
        // A picture that is little larger is tracked as it is.
        let reduced_to = |side: f64| if survey.extent > 1.3 * side { side / survey.extent } else { 1.0 };
        let (cost, weights, polarity, scale) = match subject {
            Subject::Retina => (CostKind::Learned, Weights::Retina, survey.polarity, survey.retina_scale),
            Subject::Octa => (CostKind::Learned, Weights::Lines, Polarity::Bright, reduced_to(OCTA_SIDE)),
            Subject::XRay => (CostKind::Learned, Weights::Lines, Polarity::Dark, reduced_to(XRAY_SIDE)),
            Subject::Crack => {
                (CostKind::Learned, Weights::Lines, Polarity::Dark, reduced_to(CRACK_SIDE).min(survey.line_scale))
            }
            Subject::Lines | Subject::Auto => (CostKind::Ridge, Weights::Retina, survey.polarity, survey.line_scale),
        };
        let channel = if subject == Subject::Retina && is_colour { Channel::Green } else { Channel::Grey };
        Self { cost, weights, channel, polarity, scale: tidy(scale) }
    }
}

/// Resampling blurs, so a picture that is nearly the right size is left alone.
pub(super) fn tidy(scale: f64) -> f64 {
    if (0.92..1.08).contains(&scale) { 1.0 } else { (scale * 1e4).ceil() / 1e4 }
}
