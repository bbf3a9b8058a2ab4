//! TIFF and BigTIFF.

mod calibration;
mod channels;
mod directory;
mod grey;
mod page;
mod selection;

use channels::{Colour, Mixture};
use directory::Directory;
use grey::read_as_grey;
use image::metadata::Orientation;
use page::{NAME, Page};
pub(super) use selection::frames;
use selection::{Selection, select};
use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

use super::colour::YcbcrRange;
use super::raster::{Raster, Values};
use super::{DecodeOptions, FileFormat, PictureError, Probe, notes};
use crate::picture::Picture;

const WHITE_IS_ZERO: u32 = 0;
const BLACK_IS_ZERO: u32 = 1;
const RGB: u32 = 2;
const PALETTE: u32 = 3;
const CMYK: u32 = 5;
const YCBCR: u32 = 6;
const REFERENCE_BLACK_WHITE: u16 = 532;
const XMP: u16 = 700;
/// The sums of a composite's three colours, and their values as whole numbers.
const MIXING_BYTES_PER_PIXEL: u64 = 3 * (4 + 2);

pub(super) fn probe(file: &[u8], options: &DecodeOptions) -> Result<Probe, PictureError> {
    let (mut probe, mixing) = match select(file, options)? {
        Selection::Page(directory) => (Page::open(file, directory)?.admit(options)?, 0),
        Selection::Composite(channels) => {
            let probes = channels.iter().map(|(directory, _)| Page::open(file, *directory)?.admit(options));
            let probes = probes.collect::<Result<Vec<_>, _>>()?;
            let dearest = probes.into_iter().max_by_key(|probe| probe.peak_bytes);
            (dearest.ok_or_else(|| PictureError::cut_short(NAME))?, MIXING_BYTES_PER_PIXEL)
        }
    };
    let size = (probe.width, probe.height);
    let own = probe.peak_bytes / (u64::from(size.0) * u64::from(size.1));
    options.admit(FileFormat::Tiff, size, own + mixing)?;
    probe.peak_bytes += u64::from(size.0) * u64::from(size.1) * mixing + file.len() as u64;
    Ok(probe)
}

pub(super) fn decode(file: &[u8], options: &DecodeOptions) -> Result<Picture, PictureError> {
    let (picture, directory) = match select(file, options)? {
        Selection::Page(directory) => (single_page(file, directory)?, directory),
        Selection::Composite(channels) => (composite(file, &channels)?, channels[0].0),
    };
    let code = Page::open(file, directory)?.number(Tag::Orientation);
    let orientation = code.and_then(|code| Orientation::from_exif(code.try_into().ok()?));
    let frame = (frames(file).0 > 1).then_some(options.frame);
    let first = Directory::first(file).ok_or_else(|| PictureError::cut_short(NAME))?;
    let (page, size) = (first.at(directory), [picture.width, picture.height]);
    let noted = || [page, first].into_iter().find_map(|it| notes::of_xmp(it.bytes(XMP)));
    Ok(Picture { frame, ..picture.calibrated(calibration::of(first, page, size)).upright(orientation, noted) })
}

/// Pages of grey, all of one size, as one picture in colour.
fn composite(file: &[u8], channels: &[(u64, Colour)]) -> Result<Picture, PictureError> {
    let (width, height) = Page::open(file, channels[0].0)?.size;
    let (width, height) = (width as usize, height as usize);
    let mut mixture = Mixture::new(width * height);
    for &(directory, colour) in channels {
        let mut page = Page::open(file, directory)?;
        page.check_chunks(file)?;
        let mut values = bands(file, &mut page, 1)?;
        if page.bits < 8 {
            values.fill_byte(page.bits);
        }
        mixture.add(&values, colour);
    }
    Raster { width, height, channels: 3, values: mixture.finish() }.into_picture()
}

fn single_page(file: &[u8], directory: u64) -> Result<Picture, PictureError> {
    let mut page = Page::open(file, directory)?;
    page.check_chunks(file)?;
    let model = page.number(Tag::PhotometricInterpretation).unwrap_or(BLACK_IS_ZERO);
    let has_alpha = matches!(page.number(Tag::ExtraSamples), Some(1 | 2));
    let colours = match (model, page.samples) {
        // Scientific software saves colour as three bands of grey.
        (BLACK_IS_ZERO, 3) | (RGB | YCBCR, 3..) => 3,
        (WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE, _) => 1,
        (CMYK, 4..) => 4,
        _ => return Err(PictureError::unsupported(NAME, format_args!("photometric interpretation {model}"))),
    };
    let mut channels = colours + usize::from(has_alpha && model != PALETTE && page.samples as usize > colours);
    let mut values = match page.numbers::<u32>(Tag::ChromaSubsampling)[..] {
        _ if model != YCBCR || page.is_jpeg => bands(file, &mut page, channels)?,
        [1, 1] => bands(file, &mut page, channels)?,
        [across, down] => subsampled(file, &mut page, (across, down))?,
        _ => subsampled(file, &mut page, (2, 2))?,
    };
    match model {
        YCBCR => values.ycbcr_to_rgb(channels, page.bits, ycbcr_range(&mut page)),
        CMYK => {
            values.cmyk_to_rgb(channels, false);
            channels -= 1;
        }
        PALETTE => (values, channels) = (through_palette(&values, &page.numbers(Tag::ColorMap))?, 3),
        _ if page.bits < 8 => values.fill_byte(page.bits),
        _ => {}
    }
    let picture =
        Raster { width: page.size.0 as usize, height: page.size.1 as usize, channels, values }.into_picture()?;
    Ok(if model == WHITE_IS_ZERO { picture.inverted() } else { picture })
}

/// The first `kept` samples of each pixel, interleaved.
fn bands(file: &[u8], page: &mut Page, kept: usize) -> Result<Values, PictureError> {
    // The crate overruns the last tiles of every plane but the first, unless the rows fill them.
    let whole_tiles = page.tiled_size().filter(|_| page.is_planar).map(|size| (Tag::ImageLength, size.1));
    let values = read_as_grey(file, page, Vec::from_iter(whole_tiles))?;
    let (pixels, samples) = (page.size.0 as usize * page.size.1 as usize, page.samples as usize);
    let plane = values.len() / samples;
    Ok(match page.is_planar {
        true => values.gather(pixels, kept, |pixel, channel| channel * plane + pixel),
        false if kept == samples => values,
        false => values.gather(pixels, kept, |pixel, channel| pixel * samples + channel),
    })
}

/// YCbCr stored in units: the luma of a block of pixels, then the block's two colour differences.
fn subsampled(file: &[u8], page: &mut Page, (across, down): (u32, u32)) -> Result<Values, PictureError> {
    if page.is_planar || page.samples != 3 || page.bits != 8 || ![across, down].iter().all(|n| (1..=4).contains(n)) {
        return Err(PictureError::unsupported(NAME, "this arrangement of subsampled YCbCr"));
    }
    let unit = across * down + 2;
    let mut changes = vec![(Tag::SamplesPerPixel, 1), (Tag::BitsPerSample, 8), (Tag::SampleFormat, 1)];
    for tag in [Tag::ImageWidth, Tag::TileWidth] {
        changes.extend(page.number(tag).map(|columns| (tag, columns.div_ceil(across).saturating_mul(unit))));
    }
    for tag in [Tag::ImageLength, Tag::TileLength, Tag::RowsPerStrip] {
        changes.extend(page.number(tag).map(|rows| (tag, rows.div_ceil(down))));
    }
    let units = read_as_grey(file, page, changes)?;
    let [width, height, across, down, unit] = [page.size.0, page.size.1, across, down, unit].map(|n| n as usize);
    Ok(units.gather(width * height, 3, |pixel, channel| {
        let (x, y) = (pixel % width, pixel / width);
        let start = (y / down * width.div_ceil(across) + x / across) * unit;
        start + if channel == 0 { y % down * across + x % across } else { unit - 3 + channel }
    }))
}

fn through_palette(indices: &Values, map: &[u16]) -> Result<Values, PictureError> {
    let entries = map.len() / 3;
    let colours = indices.through_palette([0, 1, 2].map(|colour| &map[colour * entries..][..entries]), 0);
    colours.ok_or_else(|| PictureError::damaged(NAME, "its palette is missing"))
}

fn ycbcr_range(page: &mut Page) -> YcbcrRange {
    let tag = Tag::from_u16_exhaustive(REFERENCE_BLACK_WHITE);
    let Ok(Some(Value::List(levels))) = page.decoder.find_tag(tag) else { return YcbcrRange::FULL };
    let levels = levels.iter().filter_map(|level| match *level {
        Value::Rational(numerator, denominator @ 1..) => Some(numerator as f32 / denominator as f32),
        _ => None,
    });
    match <[f32; 6]>::try_from(levels.collect::<Vec<_>>()) {
        Ok(levels) if page.bits == 8 && levels.chunks(2).all(|pair| pair[0] < pair[1]) && levels[2] > 0.0 => {
            YcbcrRange(levels)
        }
        _ => YcbcrRange::FULL,
    }
}
