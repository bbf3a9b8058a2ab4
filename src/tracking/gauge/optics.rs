//! How blurred a picture is, from the steepest walls of its wide vessels; and how cluttered, from what lies beside them.

use rayon::prelude::*;

use super::fit::{Prior, Shape, fit};
use super::profile::{Profile, SIDE, mean_round};
use super::{Gauge, Lumen};
use crate::cost::{CostMap, Crest};
use crate::geometry::polyline::Pose;
use crate::geometry::{GridPoint, quantile};

/// The most places that are looked at, and the fewest that must show sharp walls.
const MOST_PLACES: usize = 400;
const FEWEST_PLACES: usize = 6;
/// Clutter is a sample's departure from those this far to each side, which is about a vessel's width.
const CLUTTER_REACH: usize = 6;

/// What limits the measuring of a picture.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Optics {
    /// The σ of its blur, in image pixels.
    pub blur: f32,
    /// The usual depth of what looks like a vessel and is none, in the levels of a profile.
    pub clutter: f32,
}

impl Gauge<'_> {
    /// The retina's network reads a little of the blur as width. This is the share of its width that is the vessel's.
    pub(super) fn unblurred_share(&self) -> f32 {
        let blur = if self.lumen == Lumen::Blood { self.optics.blur / self.frame.pixel_size() } else { 0.0 };
        1.0 / (1.0 + self.tuning.blur_widening * blur.powi(2))
    }

    /// Those of its picture, whatever its own are.
    pub fn find_optics(&self, map: &CostMap) -> Optics {
        let grid = map.evidence.grid;
        let crests = map.evidence.crests_among(map.convincing, |x, y| (x + y) % 2 == 0);
        let sharp = Self { optics: Optics { blur: self.tuning.least_blur, clutter: 0.0 }, ..*self };
        let cut = |crest: &Crest| {
            let theta = grid.theta(crest.node.k);
            let stretch = [-1.5, 0.0, 1.5].map(|by| Pose { at: crest.at + GridPoint::heading(theta) * by, theta });
            let profiles = self.paths(&stretch, 1);
            let profile = mean_round(&profiles, 1, &[1.0; 3]);
            let is_square = slant(&profiles) < self.tuning.most_slant;
            (profile, is_square.then(|| sharp.prior(&profile, self.expected_width(&stretch, 1))))
        };
        let cuts: Vec<_> = crests.par_iter().step_by(crests.len() / MOST_PLACES + 1).map(cut).collect();
        let outer = cuts.iter().flat_map(|(profile, _)| {
            [0, 3, 2 * (SIDE - CLUTTER_REACH) - 3, 2 * (SIDE - CLUTTER_REACH)]
                .map(|at| (profile[at + CLUTTER_REACH] - 0.5 * (profile[at] + profile[at + 2 * CLUTTER_REACH])).abs())
        });
        let clutter = quantile(&mut outer.collect::<Vec<_>>(), 0.5).max(self.tuning.least_clutter);
        Optics { blur: self.blur_of(&cuts).max(self.tuning.least_blur), clutter }
    }

    /// A picture with no line that is wide for its blur is taken to be sharp, since a blurred thin line and a soft wide one
    /// look the same. A retina's trunks have walls, so there it is the blur.
    fn blur_of(&self, cuts: &[(Profile, Option<Prior>)]) -> f32 {
        let tuning = self.tuning;
        let shape = |(profile, prior): &(Profile, Option<Prior>)| {
            let prior = prior.as_ref()?;
            let free = Prior { blur: ((0.3 * prior.first_half).max(prior.blur.0), 1.0), ..*prior };
            fit(profile, &free, tuning).filter(|shape| shape.closeness > tuning.close_fit)
        };
        let mut shapes: Vec<_> = cuts.par_iter().filter_map(shape).collect();
        // A fit can trade softness for width. To rank by `half` would pick those that did, and find too little blur.
        let spread = |shape: &Shape| shape.half.powi(2) / 3.0 + shape.softness.powi(2);
        shapes.sort_by(|a, b| spread(b).total_cmp(&spread(a)));
        shapes.truncate((shapes.len() / 3).max(2 * FEWEST_PLACES));
        let mut openness: Vec<f32> = shapes.iter().map(|it| it.half / it.softness).collect();
        let is_resolved = self.lumen == Lumen::Blood || quantile(&mut openness, 0.5) >= tuning.resolved;
        if shapes.len() < FEWEST_PLACES || !is_resolved {
            return 0.0;
        }
        let own = |half: f32| self.roundness() * half;
        let mut variances: Vec<f32> = shapes.iter().map(|it| it.softness.powi(2) - own(it.half).powi(2)).collect();
        self.step() * quantile(&mut variances, tuning.blur_quantile).max(0.0).sqrt()
    }
}

/// The tangent of the angle by which a cut is not square to its line, from three profiles that span six samples.
/// A slanting cut has soft walls in a sharp picture.
fn slant(profiles: &[Profile]) -> f32 {
    let near = || SIDE / 2..3 * SIDE / 2;
    let along: f32 = near().map(|at| (profiles[2][at] - profiles[0][at]).powi(2)).sum();
    let across: f32 = near().map(|at| (profiles[1][at + 3] - profiles[1][at - 3]).powi(2)).sum();
    (along / across).sqrt()
}
