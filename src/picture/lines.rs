//! Whether a picture's lines are dark or bright, and how wide the strongest are.

use rayon::prelude::*;

use super::reduce::resized;
use crate::geometry::Pixels;
use crate::geometry::{Plane, blur, distance_to, quantile};

/// The two scales at which each level of the pyramid is looked at, in that level's pixels.
const SIGMAS: [f32; 2] = [1.5, 2.12];

/// How much dark and bright line there is at one scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Response {
    /// In pixels of the plane that was surveyed.
    pub sigma: f32,
    pub dark: f64,
    pub bright: f64,
}

/// The responses at half-octave steps, over at most `octaves` levels.
pub(crate) fn survey(plane: &Plane, inside: &Plane<bool>, octaves: u32) -> Vec<Response> {
    let (mut level, mut depth) = (plane.clone(), distance_to(inside, false).mapv(|distance| distance.min(1e6)));
    let mut responses = Vec::new();
    for stride in (0..octaves).map(|octave| (1 << octave) as f32) {
        if stride > 1.0 {
            (level, depth) = rayon::join(|| halved(&level), || halved(&depth));
        }
        if level.width().min(level.height()) < 12 {
            break;
        }
        responses.par_extend(SIGMAS.into_par_iter().map(|sigma| respond(&level, &depth, sigma, stride)));
    }
    responses
}

fn halved(plane: &Plane) -> Plane {
    resized(plane, [plane.width() / 2, plane.height() / 2])
}

fn respond(level: &Plane, depth: &Plane, sigma: f32, stride: f32) -> Response {
    let smooth = blur(level, sigma);
    let mut strengths = Vec::new();
    for y in (2..level.height() - 2).step_by(2) {
        let (above, row, below) = (smooth.row_values(y - 1), smooth.row_values(y), smooth.row_values(y + 1));
        for x in (2..level.width() - 2).filter(|&x| depth.at(x, y) > 4.0 * sigma * stride) {
            let (xx, yy) = (row[x - 1] + row[x + 1] - 2.0 * row[x], above[x] + below[x] - 2.0 * row[x]);
            let xy = 0.25 * (above[x - 1] + below[x + 1] - above[x + 1] - below[x - 1]);
            let slope = 0.5 * ((row[x + 1] - row[x - 1]).powi(2) + (below[x] - above[x]).powi(2)).sqrt();
            // The difference of the Hessian's eigenvalues in size, which a spot lacks, less the slope that an edge has.
            let line = (xx + yy).abs().min(((xx - yy).powi(2) + 4.0 * xy * xy).sqrt());
            strengths.push((sigma * sigma * line - sigma * slope).max(0.0).copysign(xx + yy));
        }
    }
    // A few very strong marks, such as lettering, must not outvote the vessels.
    let most = quantile(&mut strengths.iter().map(|strength| strength.abs()).collect::<Vec<_>>(), 0.995);
    let energy =
        |sign: f32| strengths.iter().map(|strength| f64::from((sign * strength).clamp(0.0, most)).powi(4)).sum::<f64>();
    // A line covers pixels in proportion to its length and to the scale. Of two equal answers the finer is preferred.
    let weight = f64::from(stride / sigma / (sigma * stride).sqrt());
    Response { sigma: sigma * stride, dark: weight * energy(1.0), bright: weight * energy(-1.0) }
}
