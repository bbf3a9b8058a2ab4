//! Turns a picture the way that its file says it is displayed.

use image::metadata::Orientation;
use rayon::prelude::*;

use super::{Picture, Samples, Spacing};
use crate::geometry::Aspect;

/// Rows are turned in bands, so that a quarter turn reads whole cache lines.
const BAND_ROWS: usize = 32;

/// An orientation that a file keeps in XMP or a text chunk, where release 0.1.0 did not look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NotedTurn {
    None,
    Made(Orientation),
    /// The picture was stored unturned, and coordinates that users keep refer to it so.
    Omitted,
}

impl Picture {
    /// Turned by the orientation in its file's own field for that, or else by one that is `noted` beside it.
    pub(super) fn upright(self, own: Option<Orientation>, noted: impl FnOnce() -> Option<Orientation>) -> Self {
        match own.ok_or_else(noted) {
            Ok(own) => self.oriented(own),
            Err(None | Some(Orientation::NoTransforms)) => self,
            Err(Some(noted)) => Self { note: NotedTurn::Made(noted), ..self.oriented(noted) },
        }
    }

    /// As release 0.1.0 read it.
    #[cfg(feature = "server")]
    pub(crate) fn without_noted_turn(self) -> Self {
        let back = match self.note {
            NotedTurn::Made(Orientation::Rotate90) => Orientation::Rotate270,
            NotedTurn::Made(Orientation::Rotate270) => Orientation::Rotate90,
            NotedTurn::Made(own_inverse) => own_inverse,
            _ => return self,
        };
        Self { note: NotedTurn::Omitted, ..self.oriented(back) }
    }

    fn oriented(self, orientation: Orientation) -> Self {
        let (width, height) = (self.width as isize, self.height as isize);
        let (right, bottom) = (width - 1, (height - 1) * width);
        // The stored pixel that is shown first, and the steps to those shown right of it and below it.
        let (first, across, down) = match orientation {
            Orientation::NoTransforms => return self,
            Orientation::FlipHorizontal => (right, -1, width),
            Orientation::Rotate180 => (bottom + right, -1, -width),
            Orientation::FlipVertical => (bottom, 1, -width),
            Orientation::Rotate90FlipH => (0, width, 1),
            Orientation::Rotate90 => (bottom, -width, 1),
            Orientation::Rotate270FlipH => (bottom + right, -width, -1),
            Orientation::Rotate270 => (right, width, -1),
        };
        let on_its_side = orientation.to_exif() > 4;
        let (width, height) = if on_its_side { (self.height, self.width) } else { (self.width, self.height) };
        let walk = Walk { width, first, across, down };
        let samples = match (&self.samples, self.channels) {
            (Samples::Eight(values), 1) => Samples::Eight(walk.apply::<_, 1>(values)),
            (Samples::Eight(values), _) => Samples::Eight(walk.apply::<_, 3>(values)),
            (Samples::Sixteen(values), 1) => Samples::Sixteen(walk.apply::<_, 1>(values)),
            (Samples::Sixteen(values), _) => Samples::Sixteen(walk.apply::<_, 3>(values)),
        };
        let alpha = self.alpha.as_deref().map(|alpha| walk.apply::<_, 1>(alpha));
        let spacing = self.spacing.map(|it| if on_its_side { Spacing { x: it.y, y: it.x } } else { it });
        let turned = |it: Aspect| if on_its_side { Aspect::new(it.ratio().recip()) } else { Some(it) };
        Self { width, height, samples, alpha, spacing, stated_aspect: self.stated_aspect.and_then(turned), ..self }
    }
}

struct Walk {
    width: usize,
    first: isize,
    across: isize,
    down: isize,
}

impl Walk {
    fn apply<T: Copy + Default + Send + Sync, const CHANNELS: usize>(&self, stored: &[T]) -> Vec<T> {
        let mut shown = vec![T::default(); stored.len()];
        let stored = stored.as_chunks::<CHANNELS>().0;
        shown.as_chunks_mut().0.par_chunks_mut(self.width * BAND_ROWS).enumerate().for_each(|(band, pixels)| {
            let rows = pixels.len() / self.width;
            for x in 0..self.width {
                let top = self.first + x as isize * self.across + (band * BAND_ROWS) as isize * self.down;
                for y in 0..rows {
                    pixels[y * self.width + x] = stored[(top + y as isize * self.down) as usize];
                }
            }
        });
        shown
    }
}
