//! A second look at a two-click track that goes a long way round.
//!
//! A steep cost keeps a track on its vessel at crossings, but one faint stretch or sharp bend can then cost more than a
//! tour of the strong vessels nearby. A gentle cost has the opposite faults, so it is asked only about such tours.

use super::{Answer, Feature};
use crate::Error;
use crate::vessels::Status;

/// The arc-chord ratio above which a track may be a detour.
const ROUNDABOUT: f64 = 1.5;
/// The longest chord, in working pixels. Over more, a vessel may well bend that much, as an arcade does.
const NEARBY: f64 = 160.0;
/// The share of its length that another way must stay under to replace it.
const MUCH_SHORTER: f64 = 0.8;

/// What `retry` finds, if `first` is one roundabout track and that is a much shorter way along vessels.
pub(super) fn shorter_way(
    first: &Answer,
    scale: f64,
    retry: impl FnOnce() -> Result<Answer, Error>,
) -> Result<Option<Answer>, Error> {
    let is_detour = |&(arc, chord): &(f64, f64)| arc > ROUNDABOUT * chord && chord * scale <= NEARBY;
    let Some((arc, _)) = arc_and_chord(first).filter(is_detour) else { return Ok(None) };
    Ok(Some(retry()?).filter(|second| arc_and_chord(second).is_some_and(|(other, _)| other < MUCH_SHORTER * arc)))
}

/// Those of a single track which is not weak, in image pixels.
fn arc_and_chord(answer: &Answer) -> Option<(f64, f64)> {
    let [Feature { properties, .. }] = &answer.features[..] else { return None };
    let measured = properties.measurements.as_ref().filter(|_| properties.status == Some(Status::Ok))?;
    Some((measured.length_px?, measured.length_px? / measured.arc_chord_ratio?))
}
