//! All that knows of eyes: the optic disc, and telling arteries from veins.

mod colour;
mod disc;
mod graft;
mod kinds;
#[cfg(test)]
mod tests;
mod tuning;

use crate::Error;
use crate::cost::Crest;
use crate::geometry::Circle;
use crate::geometry::{NewPlane, Pixels};
use crate::options::Polarity;
use crate::picture::reduce;
use crate::tracking::{Gauge, Tracker, auto};
use crate::vessels::{Forest, Pieces};
pub(crate) use tuning::RetinaTuning;

/// An eye's trees with arteries and veins apart, and the ring round its disc where they start.
///
/// `unit` is the working pixels to one pixel of the default grid.
pub(crate) fn trees(
    tracker: &Tracker,
    crests: &[Crest],
    unit: f32,
    tuning: &RetinaTuning,
) -> Result<(Forest, Option<Circle>), Error> {
    let (Gauge { picture, frame, polarity, .. }, map) = (tracker.inspector.gauge, tracker.inspector.map);
    let red = (picture.channels == 3).then(|| {
        let red = reduce(picture, frame.working).swap_remove(0);
        if polarity == Polarity::Bright { red.mapv(|value| 1.0 - value) } else { red }
    });
    let disc = disc::find(map, crests, red.as_ref(), unit);
    tracker.router.control.report(0.45);
    let mut forest = auto::forest(tracker, crests, disc)?;
    if let Some(disc) = disc {
        let bare = map.evidence.peak.mapv(|peak| (1.0 - peak / map.threshold).max(0.0));
        let pieces = Pieces::new(&forest);
        let looks = colour::looks(&forest, &pieces, &map.working.brightness, red.as_ref());
        let kinds = kinds::sort(&forest, &pieces, &looks, tuning, tracker.router.control)?;
        graft::graft(&mut forest, &pieces, &kinds, &looks, &bare, disc, tuning);
    }
    Ok((forest, disc))
}
