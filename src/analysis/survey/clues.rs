//! A retina's polarity and size, from all that the survey has seen.

use super::fields::Part;
use super::glance::Glance;
use super::size::{First, Size, settled};
use super::small::Small;
use super::span::Span;
use super::{ByDisc, FIELD, SurveyTuning, by_lines};
use crate::Error;
use crate::nets::Weights;
use crate::options::{Channel, Polarity};
use crate::picture::{FieldOfView, Working};

pub(super) struct Clues<'a> {
    pub small: &'a Small<'a>,
    pub field: &'a FieldOfView,
    pub gain: f32,
    pub parts: &'a [Part],
    pub largest: Option<&'a Part>,
    /// False if the field is a region, whose shape says nothing.
    pub is_whole: bool,
    /// Whether the glance was at the picture's negative.
    pub is_negative: bool,
    /// If it saw a retina.
    pub glance: Option<&'a Glance>,
    pub span: Option<Span>,
}

impl Clues<'_> {
    /// `None` if no network has seen a retina. It adds to the `networks` that were asked.
    pub fn weigh(
        &self,
        unit_by_disc: ByDisc,
        networks: &mut Vec<Weights>,
        tuning: &SurveyTuning,
    ) -> Result<Option<(Polarity, Size)>, Error> {
        let (seems_bright, first) = match (self.glance.map(Glance::retina), self.span) {
            (Some((seems_bright, guess)), _) => {
                (seems_bright, self.aperture(guess).map_or(First::Glance(guess), First::Aperture))
            }
            (None, Some(span)) => (false, First::Vessels(span.diameter)),
            (None, None) => return Ok(None),
        };
        // Bright vessels are rare and a wrong polarity loses every one, so the finest lines must agree.
        let green = || self.gain * Channel::Green.mix(&self.small.planes);
        let lines_agree = || by_lines(&green(), &self.field.inside, 1, tuning).0 == Polarity::Bright;
        let is_bright = seems_bright && (self.is_negative || lines_agree());
        let polarity = if is_bright != self.is_negative { Polarity::Bright } else { Polarity::Dark };
        let disc = |diameter| {
            networks.push(Weights::Landmarks);
            self.disc_at(diameter, polarity, unit_by_disc)
        };
        Ok(Some((polarity, settled(first, self.span, disc, tuning)?)))
    }

    /// A round field is measured better than the glance can guess, unless it is far from 45°. One that is no true
    /// circle may be a square with dark corners, so it must agree more closely.
    fn aperture(&self, guess: f32) -> Option<f32> {
        let part = self.largest.filter(|part| self.is_whole && part.is_round)?;
        let agreeing = if part.is_circle { 0.6..1.7 } else { 0.8..1.25 };
        agreeing.contains(&(part.extent / guess)).then_some(part.extent)
    }

    /// The size of a disc over the usual one, if one shows when 45° are taken to be so many pixels.
    fn disc_at(&self, diameter: f32, polarity: Polarity, unit_by_disc: ByDisc) -> Result<Option<f32>, Error> {
        let Small { picture, frame, .. } = *self.small;
        let scale = FIELD / 2.0 / (f64::from(frame.pixel_size()) * f64::from(diameter));
        let half = self.small.frame_at(scale.min(frame.aspect.finest()));
        let working = Working::new(picture, self.field, self.gain, half, Channel::Green, polarity);
        let centres: Vec<_> = self.parts.iter().map(|part| half.to_grid(frame.to_image(part.centre))).collect();
        let unit = diameter / FIELD as f32 * frame.pixel_size() / half.pixel_size();
        Ok(unit_by_disc(&working, &centres, unit)?.map(|found| found / unit))
    }
}
