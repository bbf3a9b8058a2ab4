//! A retina's size in its picture, from its aperture or a glance unless its own vessels and disc say otherwise.

use super::SurveyTuning;
use super::span::Span;
use crate::Error;

/// The pixels that a 45° field would be across, as first taken.
#[derive(Clone, Copy)]
pub(super) enum First {
    Aperture(f32),
    Glance(f32),
    /// Only the vessels have told.
    Vessels(f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Size {
    pub diameter: f32,
    /// Whether the vessels speak of another size, and no disc settles it for them.
    pub is_doubtful: bool,
}

/// `disc` looks for one at a diameter, and gives its size there over the usual one. Most pictures need no such look.
pub(super) fn settled(
    first: First,
    span: Option<Span>,
    mut disc: impl FnMut(f32) -> Result<Option<f32>, Error>,
    tuning: &SurveyTuning,
) -> Result<Size, Error> {
    let (First::Aperture(taken) | First::Glance(taken) | First::Vessels(taken)) = first;
    // It grows by degrees, so that two photographs of one camera never get very different sizes.
    let say = |diameter: f32| {
        let narrow = match first {
            First::Aperture(_) => tuning.narrow_aperture,
            First::Glance(_) => tuning.narrow_glance,
            First::Vessels(_) => return 1.0,
        };
        let excess = (diameter / taken - narrow).max(taken / diameter - tuning.wide_field);
        (excess / tuning.overruling).clamp(0.0, 1.0)
    };
    // The square in a strip of a picture may hold too little to go by.
    let is_heeded = |span: &Span| span.is_retina > tuning.maybe_retina || !matches!(first, First::Glance(_));
    let Some(Span { diameter: by_vessels, .. }) = span.filter(|it| is_heeded(it) && say(it.diameter) > 0.0) else {
        return Ok(Size { diameter: taken, is_doubtful: false });
    };
    let mut agreeing =
        |diameter, leeway| Ok::<_, Error>(disc(diameter)?.filter(|size| size.max(size.recip()) < leeway));
    let (own, is_doubtful) = match agreeing(by_vessels, tuning.agreeing_disc)? {
        Some(size) => (by_vessels * size.powf(tuning.disc_weight), false),
        None if by_vessels != taken
            && by_vessels < tuning.cup * taken
            && agreeing(taken, tuning.usual_disc)?.is_some() =>
        {
            (taken, say(by_vessels) == 1.0)
        }
        None => (by_vessels, true),
    };
    Ok(Size { diameter: taken * (own / taken).powf(say(own)), is_doubtful })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of a picture whose vessels give one diameter, and whose disc, if it has one, gives another.
    fn size(first: First, by_vessels: f32, by_disc: Option<f32>) -> (f32, bool) {
        let (span, disc) = (Span { diameter: by_vessels, is_retina: 1.0 }, |at| Ok(by_disc.map(|it| it / at)));
        let Size { diameter, is_doubtful } = settled(first, Some(span), disc, &SurveyTuning::default()).unwrap();
        (diameter.round(), is_doubtful)
    }

    #[test]
    fn an_aperture_stands_unless_the_vessels_are_clearly_of_another_size_and_no_disc_speaks_for_it() {
        let aperture = First::Aperture(500.0);
        assert_eq!(size(aperture, 600.0, None), (500.0, false));
        assert_eq!(size(aperture, 350.0, Some(350.0)), (500.0, false));
        assert_eq!(size(aperture, 200.0, Some(200.0)), (200.0, false));
        assert_eq!(size(aperture, 200.0, None), (200.0, true));
        assert_eq!(size(aperture, 1100.0, Some(1100.0)), (1100.0, false));
        assert_eq!(size(aperture, 1100.0, None), (1100.0, true));
        assert_eq!(size(aperture, 800.0, Some(500.0)), (500.0, true));
        assert_eq!(size(First::Glance(500.0), 250.0, Some(250.0)), (250.0, false));
        assert_eq!(size(First::Vessels(900.0), 900.0, None), (900.0, true));
    }

    #[test]
    fn the_size_does_not_jump() {
        for (given, step) in [(500..1000, 5.0), (150..500, 10.0)] {
            let sizes: Vec<_> = given.map(|it| size(First::Aperture(500.0), it as f32, Some(it as f32)).0).collect();
            assert!(sizes.windows(2).all(|pair| (0.0..=step).contains(&(pair[1] - pair[0]))));
        }
    }
}
