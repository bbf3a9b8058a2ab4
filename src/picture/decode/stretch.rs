//! Chooses the black and the white of samples that are deeper than 8 bits, and spreads them over 16.
//!
//! Zero stays black where it can, which keeps ratios of brightness. But a sensor's offset, or a range that is a small part
//! of the type's, would leave the picture flat, and unlike the same picture in 8 bits.

use crate::picture::Levels;

/// So many samples are looked at.
const LOOKED_AT: usize = 250_000;
/// The share of samples at each end that may be dead or hot pixels.
const STRAYS: f64 = 1e-4;
/// Samples within this share of the range from the darkest are its floor.
const FLOOR: f64 = 0.04;
/// A floor that holds such a share of the samples, and a corner, is the surround of a field of view, and so is black.
const SURROUND: std::ops::Range<f64> = 0.05..0.7;

/// The white of the fewest bits that hold every value: 4095 for 12 bits in a 16-bit file.
pub(super) fn full_scale(values: impl Iterator<Item = u16>) -> u32 {
    (u32::from(values.fold(1, |bits, value| bits | value)) + 1).next_power_of_two() - 1
}

pub(super) fn whole(values: &mut [u16]) -> Levels {
    let full = full_scale(values.iter().copied());
    let is_widened_byte = values.iter().all(|value| value % 257 == 0);
    let [black, most] = if is_widened_byte { [0.0, full.into()] } else { bounds(values) };
    // What is left of a full scale above the brightest value is the exposure's, unless it is most of the scale.
    let white = if black == 0.0 && 4.0 * most > full.into() { full.into() } else { most };
    let levels = Levels { black, white, window: None };
    if [black, white] != [0.0, 65535.0] {
        let table: Vec<u16> = (0..=full).map(|value| spread(levels, value.into())).collect();
        values.iter_mut().for_each(|value| *value = table[usize::from(*value)]);
    }
    levels
}

pub(super) fn real(values: &[f32]) -> (Vec<u16>, Levels) {
    let [black, white] = bounds(values);
    let levels = Levels { black, white, window: None };
    (values.iter().map(|&value| spread(levels, value.into())).collect(), levels)
}

fn spread(Levels { black, white, .. }: Levels, value: f64) -> u16 {
    ((value - black) * 65535.0 / (white - black) + 0.5) as u16
}

/// The value that is black, and the brightest. The second is the greater.
fn bounds(values: &[impl Copy + Into<f64>]) -> [f64; 2] {
    let numbers = |step| values.iter().step_by(step).map(|&value| value.into()).filter(|value| value.is_finite());
    // A step that 2 and 3 do not divide meets every colour.
    let mut sample: Vec<f64> = numbers(values.len() / LOOKED_AT / 6 * 6 + 1).collect();
    sample.sort_unstable_by(f64::total_cmp);
    let strays = (STRAYS * sample.len() as f64) as usize;
    let Some((&low, &high)) = sample.get(strays).zip(sample.iter().nth_back(strays)) else { return [0.0, 1.0] };
    let (mut least, mut most) =
        numbers(1).fold((low, high), |(least, most), value| (least.min(value), most.max(value)));
    if low < high && 4.0 * (high - low) < most - least {
        (least, most) = (low, high);
    }
    let range = most - least;
    if range == 0.0 {
        return [least.min(0.0), if most > 0.0 { most } else { most + 1.0 }];
    }
    let floor = sample.partition_point(|&value| value <= low + FLOOR * range) as f64 / sample.len() as f64;
    let is_in_a_corner =
        [values.first(), values.last()].into_iter().flatten().any(|&it| it.into() <= low + FLOOR * range);
    let is_offset = SURROUND.contains(&floor) && is_in_a_corner && least > FLOOR * range;
    // With no surround to tell the black, the darkest sample is at most half as bright as the brightest.
    [if least < 0.0 || is_offset { least } else { (least - range).max(0.0) }, most]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A ramp of bytes. A fifth of it is a black surround.
    fn in_a_surround() -> impl Iterator<Item = u16> {
        (0..20_000u16).map(|index| if index % 5 == 0 { 0 } else { index % 256 })
    }

    fn as_bytes(mut values: Vec<u16>) -> Vec<u16> {
        whole(&mut values);
        values.into_iter().map(|value| ((u32::from(value) + 128) / 257) as u16).collect()
    }

    #[test]
    fn a_picture_with_a_surround_is_its_bytes_again_after_any_offset_and_gain() {
        for (offset, gain) in [(0, 1), (0, 257), (1000, 1), (500, 16), (30_000, 4), (32_768, 128), (65_280, 1)] {
            let deep = in_a_surround().map(|byte| offset + gain * byte).collect();
            assert!(as_bytes(deep).into_iter().eq(in_a_surround()), "{offset} + {gain} v");
        }
    }

    #[test]
    fn a_dead_and_a_hot_pixel_do_not_flatten_it() {
        let mut deep: Vec<u16> = in_a_surround().map(|byte| 30_000 + 4 * byte).collect();
        (deep[0], deep[1]) = (0, 65535);
        assert!(as_bytes(deep).into_iter().eq(in_a_surround().enumerate().map(|(at, it)| if at == 1 {
            255
        } else {
            it
        })));
    }

    #[test]
    fn with_no_surround_zero_stays_black_unless_the_picture_would_be_flat() {
        let levels = |values: std::ops::RangeInclusive<u16>| whole(&mut values.collect::<Vec<_>>());
        assert_eq!(levels(800..=3000), Levels::from_zero_to(4095.0));
        assert_eq!(levels(30_000..=31_000), Levels { black: 29_000.0, white: 31_000.0, window: None });
    }
}
