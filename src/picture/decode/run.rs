//! A file of many frames, such as an angiogram's run: how long it is, and which frame to trace.

use std::collections::BTreeMap;

use super::filling::Filling;
use super::{DecodeOptions, FileFormat, PictureError, common, dicom, tiff, without_panics};
use crate::picture::Picture;

/// So many frames are looked at first, evenly spread. Dye stays for a good part of a run.
const FIRST_LOOKS: u32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub frames: u32,
    /// DICOM's representative frame, or else the one that is best filled.
    pub best: u32,
}

impl Run {
    pub const STILL: Self = Self { frames: 1, best: 0 };

    /// It holds one frame at a time, within the `limits`. Frames that cannot be read are passed over.
    pub fn of(file: &[u8], limits: &DecodeOptions) -> Result<Self, PictureError> {
        let format = FileFormat::sniff(file)?;
        let (frames, settled) = match format {
            FileFormat::Jpeg | FileFormat::Jpeg2000 => return Ok(Self::STILL),
            FileFormat::Dicom => without_panics(format, || dicom::frames(file))?,
            FileFormat::Tiff => tiff::frames(file),
            _ => {
                let all = without_panics(format, || common::each_frame(file, format, limits, Filling::of))?;
                let best = best(&(0..).zip(all.iter().copied()).collect());
                return Ok(Self { frames: all.len().max(1) as u32, best });
            }
        };
        let filling =
            |frame| Picture::decode(file, &DecodeOptions { frame, ..*limits }).ok().map(|it| Filling::of(&it));
        Ok(Self { frames, best: settled.unwrap_or_else(|| search(frames, filling)) })
    }
}

/// Looks over the whole run, and then ever closer round the best so far.
fn search(frames: u32, filling: impl Fn(u32) -> Option<Filling>) -> u32 {
    if frames < 2 {
        return 0;
    }
    let mut stride = frames.div_ceil(FIRST_LOOKS);
    let look = |frame| Some((frame, filling(frame)?));
    let mut seen: BTreeMap<_, _> = (0..frames).step_by(stride as usize).filter_map(look).collect();
    while stride > 1 {
        stride = stride.div_ceil(2);
        let beside = [best(&seen).saturating_sub(stride), best(&seen).saturating_add(stride).min(frames - 1)];
        let new: Vec<_> = beside.into_iter().filter(|it| !seen.contains_key(it)).filter_map(look).collect();
        seen.extend(new);
    }
    best(&seen)
}

/// The first of those with the most lines. Dye is dark or bright, whichever changes more over the run.
fn best(seen: &BTreeMap<u32, Filling>) -> u32 {
    let fullest = |polarity: usize| {
        let amounts = || seen.iter().map(move |(&frame, filling)| (frame, filling.0[polarity]));
        let (frame, most) = amounts().rev().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        (frame, most - amounts().map(|it| it.1).fold(most, f32::min))
    };
    let [dark, bright] = [0, 1].map(fullest);
    if bright.1 > dark.1 { bright.0 } else { dark.0 }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn the_peak_of_a_long_run_is_found_in_few_looks_past_frames_that_cannot_be_read() {
        for peak in [0, 1, 137, 298, 299] {
            let looks = Cell::new(0);
            let filling = |frame: u32| {
                looks.set(looks.get() + 1);
                (frame != 26).then(|| Filling([(60.0 - frame.abs_diff(peak) as f32).max(0.0), 3.0]))
            };
            assert_eq!(search(300, filling), peak);
            assert!(looks.get() <= 32);
        }
    }
}
