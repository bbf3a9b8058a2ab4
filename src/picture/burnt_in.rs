//! Text in the pixels, which taking the patient out of a file's attributes leaves where it is.

use dicom_dictionary_std::tags;

use super::{Picture, Samples};

/// The side of a corner that a round field leaves free, as a part of the picture's.
const CORNER: usize = 7;
/// Of 255. Text is brighter than the second in every channel, on a ground that is darker than the first.
const GROUND_AND_INK: [u16; 2] = [40, 150];

impl Picture {
    /// Whether it was de-identified here, and its file or its corners say that it has text.
    pub(crate) fn has_text_left(&self) -> bool {
        let says_so = |dicom: &super::DicomSource| dicom.inherited(tags::BURNED_IN_ANNOTATION) == b"YES";
        self.dicom
            .as_deref()
            .is_some_and(|dicom| dicom.is_deidentified() && (says_so(dicom) || self.has_marked_corner()))
    }

    fn has_marked_corner(&self) -> bool {
        let sample = |index: usize| match &self.samples {
            Samples::Eight(values) => u16::from(values[index]),
            Samples::Sixteen(values) => values[index] >> 8,
        };
        let least = |x, y| (0..self.channels).map(|it| sample((y * self.width + x) * self.channels + it)).min();
        let (across, down, [ground, ink]) = (self.width / CORNER, self.height / CORNER, GROUND_AND_INK);
        let corners = [0, self.width - across].map(|left| [0, self.height - down].map(|top| (left, top)));
        corners.as_flattened().iter().any(|&(left, top)| {
            let values = (0..across * down).filter_map(|at| least(left + at % across, top + at / across));
            let (dark, bright) = values
                .fold((0, 0), |(dark, bright), it| (dark + usize::from(it < ground), bright + usize::from(it > ink)));
            2 * dark > across * down && 500 * bright > across * down
        })
    }
}
