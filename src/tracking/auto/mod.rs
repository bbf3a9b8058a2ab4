//! The whole network with no points given.
//!
//! One front leaves the optic disc along every vessel. The farthest point that it reached is tracked back, then the
//! farthest that is left, each until it meets what is already drawn. Which branch belongs to which tree is therefore
//! first settled by the same geodesics as a click. In an eye, a second pass then parts arteries from veins.

mod colour;
mod crossings;
mod disc;
mod graft;
mod growth;
mod kinds;
mod loose;
mod network;
mod pieces;
mod segments;
#[cfg(test)]
mod tests;
mod trimming;
mod uncross;

use super::Feature;
use super::answer::TreeTotals;
use super::tracer::Tracer;
use crate::Error;
use crate::options::Polarity;
use crate::picture::reduce;

pub(super) fn trees(tracer: &Tracer) -> Result<(Vec<Feature>, Vec<TreeTotals>), Error> {
    let crests = tracer.map.evidence.all_crests(tracer.map.threshold);
    let (picture, is_fundus) = (&tracer.scene.picture, tracer.scene.survey.is_fundus);
    let red = (is_fundus && picture.channels == 3).then(|| {
        let red = reduce(picture, tracer.settings.frame.working).swap_remove(0);
        if tracer.settings.polarity == Polarity::Bright { red.map(|value| 1.0 - value) } else { red }
    });
    let disc = is_fundus.then(|| disc::find(tracer, &crests, red.as_ref())).flatten();
    tracer.control.report(0.45);
    let mut network = growth::grow(tracer, &crests, disc)?;
    uncross::uncross(&mut network);
    if let Some(disc) = disc {
        let bare = tracer.map.evidence.peak.map(|peak| (1.0 - peak / tracer.map.threshold).max(0.0));
        let pieces = pieces::Pieces::new(&network);
        let looks = colour::looks(&network, &pieces, &tracer.map.working.brightness, red.as_ref());
        let kinds = kinds::sort(&network, &pieces, &looks, tracer.control)?;
        graft::graft(&mut network, &pieces, &kinds, &looks, &bare, disc);
    }
    tracer.control.report(0.95);
    segments::describe_all(tracer, &network, disc)
}
