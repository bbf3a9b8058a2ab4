//! PNG, BMP, WebP, GIF and PNM, through the `image` crate.

use std::io::{Cursor, ErrorKind};

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::metadata::Orientation;
use image::{AnimationDecoder, ImageDecoder, ImageError, ImageFormat, ImageReader, ImageResult, Limits};

use super::raster::{Raster, Values};
use super::{DecodeOptions, FileFormat, PictureError, Probe, notes, png_chunks};
use crate::picture::{Calibration, Picture};

/// What a decoder may take for compressed text and colour profiles, which no header announces.
const METADATA_BYTES: u64 = 64 << 20;
/// An animation's frame is drawn on all earlier ones, so reaching it may cost this many times the pixel limit.
const ANIMATION_WORK: u64 = 4;
/// No more of its frames are counted.
const MOST_FRAMES: u64 = 10_000;

pub(super) fn probe(file: &[u8], format: FileFormat, options: &DecodeOptions) -> Result<Probe, PictureError> {
    let decoder = open(file, format, METADATA_BYTES).map_err(|error| explain(format, error))?;
    let stored = u64::from(decoder.color_type().bytes_per_pixel());
    let bytes_per_pixel = if options.frame > 0 { 16 } else { 2 * stored + 2 };
    let probe = options.admit(format, decoder.dimensions(), bytes_per_pixel)?;
    let pixels = u64::from(probe.width) * u64::from(probe.height);
    if pixels.saturating_mul(options.frame.into()) > options.max_pixels.saturating_mul(ANIMATION_WORK) {
        let last = options.max_pixels.saturating_mul(ANIMATION_WORK) / pixels;
        let frame = options.frame;
        return Err(PictureError::Invalid(format!("frame is {frame}; at this size it can be {last} at most")));
    }
    Ok(probe)
}

pub(super) fn decode(file: &[u8], format: FileFormat, options: &DecodeOptions) -> Result<Picture, PictureError> {
    let allowance = probe(file, format, options)?.peak_bytes.saturating_add(METADATA_BYTES);
    let failed = |error| explain(format, error);
    let mut decoder = open(file, format, allowance).map_err(failed)?;
    let own = decoder.exif_metadata().ok().flatten().and_then(|exif| Orientation::from_exif_chunk(&exif));
    let (calibration, noted) = match format {
        FileFormat::Png => (png_chunks::calibration(file), png_chunks::noted_orientation(file)),
        FileFormat::Webp => {
            let exif = decoder.exif_metadata().ok().flatten().and_then(|exif| notes::of_exif(&exif));
            (Calibration::default(), exif.or_else(|| notes::of_xmp(&decoder.xmp_metadata().ok()??)))
        }
        _ => Default::default(),
    };
    let raster = match options.frame {
        0 => still(decoder).map_err(failed)?,
        _ => later_frame(file, format, options, allowance)?,
    };
    let has_second = || matches!(animation(file, format, allowance).map(|it| it?.nth(1)), Ok(Some(Ok(_))));
    let frame = (options.frame > 0 || has_second()).then_some(options.frame);
    Ok(Picture { frame, ..raster.into_picture()?.calibrated(calibration).upright(own, || noted) })
}

/// What `look` makes of each frame of an animation, as far as they can be reached. A still picture has none.
pub(super) fn each_frame<T>(
    file: &[u8],
    format: FileFormat,
    options: &DecodeOptions,
    look: impl Fn(&Picture) -> T,
) -> Result<Vec<T>, PictureError> {
    let Ok(probe) = probe(file, format, &DecodeOptions { frame: 1, ..*options }) else { return Ok(Vec::new()) };
    let last = options.max_pixels.saturating_mul(ANIMATION_WORK) / (u64::from(probe.width) * u64::from(probe.height));
    let frames = animation(file, format, probe.peak_bytes.saturating_add(METADATA_BYTES));
    let frames = frames.map_err(|error| explain(format, error))?.into_iter().flatten().map_while(Result::ok);
    frames.take(MOST_FRAMES.min(last + 1) as usize).map(|frame| Ok(look(&drawn(frame).into_picture()?))).collect()
}

fn drawn(frame: image::Frame) -> Raster {
    let frame = frame.into_buffer();
    let (width, height) = (frame.width() as usize, frame.height() as usize);
    Raster { width, height, channels: 4, values: Values::Eight(frame.into_raw()) }
}

fn limits(allowance: u64) -> Limits {
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(allowance);
    limits
}

fn open(file: &[u8], format: FileFormat, allowance: u64) -> ImageResult<impl ImageDecoder> {
    let format = match format {
        FileFormat::Bmp => ImageFormat::Bmp,
        FileFormat::Webp => ImageFormat::WebP,
        FileFormat::Gif => ImageFormat::Gif,
        FileFormat::Pnm => ImageFormat::Pnm,
        _ => ImageFormat::Png,
    };
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(limits(allowance));
    reader.into_decoder()
}

fn still(decoder: impl ImageDecoder) -> ImageResult<Raster> {
    let (width, height) = decoder.dimensions();
    let colour = decoder.color_type();
    let channels = usize::from(colour.channel_count());
    let count = width as usize * height as usize * channels;
    let values = if colour.bytes_per_pixel() == colour.channel_count() {
        let mut values = vec![0; count];
        decoder.read_image(&mut values)?;
        Values::Eight(values)
    } else {
        let mut values = vec![0_u16; count];
        decoder.read_image(bytemuck::cast_slice_mut(&mut values))?;
        Values::Sixteen(values)
    };
    Ok(Raster { width: width as usize, height: height as usize, channels, values })
}

fn later_frame(
    file: &[u8],
    format: FileFormat,
    options: &DecodeOptions,
    allowance: u64,
) -> Result<Raster, PictureError> {
    let mut count = 0;
    for frame in animation(file, format, allowance).map_err(|error| explain(format, error))?.into_iter().flatten() {
        let frame = frame.map_err(|error| explain(format, error))?;
        if count == options.frame {
            return Ok(drawn(frame));
        }
        count += 1;
    }
    options.check_frame(count)?;
    Err(PictureError::cut_short(format.title()))
}

fn animation(file: &[u8], format: FileFormat, allowance: u64) -> ImageResult<Option<image::Frames<'_>>> {
    let file = Cursor::new(file);
    Ok(match format {
        FileFormat::Gif => {
            let mut decoder = GifDecoder::new(file)?;
            decoder.set_limits(limits(allowance))?;
            Some(decoder.into_frames())
        }
        FileFormat::Webp => Some(WebPDecoder::new(file)?).filter(|webp| webp.has_animation()).map(|w| w.into_frames()),
        FileFormat::Png => Some(PngDecoder::with_limits(file, limits(allowance))?.apng()?.into_frames()),
        _ => None,
    })
}

fn explain(format: FileFormat, error: ImageError) -> PictureError {
    let format = format.title();
    match error {
        ImageError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => PictureError::cut_short(format),
        ImageError::Limits(_) => PictureError::TooLarge(format!("the {format} file needs more memory than the limit")),
        ImageError::Unsupported(cause) => PictureError::unsupported(format, cause),
        cause => PictureError::damaged(format, format_args!("it is cut short or corrupt ({cause})")),
    }
}
