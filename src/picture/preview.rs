//! A picture in 8 bits, for people to look at.

use std::borrow::Cow;

use png::{BitDepth, ColorType, Compression, Encoder, Filter};
use rayon::prelude::*;

use super::{Picture, PictureError, Samples, Window};

impl Picture {
    /// Red, green and blue for each pixel in row order, with transparent parts on black.
    pub fn to_rgb8(&self) -> Vec<u8> {
        let mut rgb = match self.channels {
            1 => self.eight_bits(None).iter().map(|&grey| [grey; 3]).collect::<Vec<_>>().into_flattened(),
            _ => self.eight_bits(None).into_owned(),
        };
        for (pixel, &opacity) in rgb.chunks_exact_mut(3).zip(self.alpha.iter().flatten()) {
            pixel.iter_mut().for_each(|value| *value = (u16::from(*value) * u16::from(opacity) / 255) as u8);
        }
        rgb
    }

    /// The same with its size, shrunk if its longer side is over `max` pixels.
    pub(crate) fn rgb8_within(&self, max: usize) -> (Vec<u8>, [usize; 2]) {
        let longer = self.width.max(self.height);
        let [width, height] = [self.width, self.height].map(|full| (full * max.min(longer) / longer).max(1));
        (shrink(&self.to_rgb8(), 3, (self.width, self.height), (width, height)), [width, height])
    }

    /// The picture as an 8-bit PNG, shrunk if its longer side is over `max` pixels.
    pub fn preview_png(&self, max: Option<u32>) -> Result<Vec<u8>, PictureError> {
        self.png(max, None)
    }

    /// The same, through a window if there is one.
    #[cfg(feature = "server")]
    pub(crate) fn windowed_png(&self, max: Option<u32>, window: Option<Window>) -> Result<Vec<u8>, PictureError> {
        self.png_of(self.eight_bits(window), max, None)
    }

    /// The same, with a line in ASCII on the `software` that made it.
    pub(crate) fn png(&self, max: Option<u32>, software: Option<String>) -> Result<Vec<u8>, PictureError> {
        self.png_of(self.eight_bits(None), max, software)
    }

    fn png_of(
        &self,
        mut values: Cow<[u8]>,
        max: Option<u32>,
        software: Option<String>,
    ) -> Result<Vec<u8>, PictureError> {
        let mut channels = self.channels;
        if let Some(alpha) = &self.alpha {
            let pixels = values.chunks_exact(channels).zip(alpha);
            values = pixels.flat_map(|(colour, opacity)| colour.iter().chain([opacity])).copied().collect();
            channels += 1;
        }
        let (mut size, longer) = ((self.width, self.height), self.width.max(self.height));
        if let Some(max) = max.map(|max| max as usize).filter(|&max| max < longer) {
            let side = |full: usize| ((full * max + longer / 2) / longer).max(1);
            size = (side(self.width), side(self.height));
            values = shrink(&values, channels, (self.width, self.height), size).into();
        }
        encode(&values, channels, size, software).map_err(|cause| PictureError::Invalid(format!("no preview: {cause}")))
    }

    fn eight_bits(&self, window: Option<Window>) -> Cow<'_, [u8]> {
        let table = |window, most: u32| -> Vec<u8> {
            (0..=most).map(|value| self.levels.through(window, f64::from(value) / f64::from(most))).collect()
        };
        match (&self.samples, window) {
            (Samples::Eight(values), None) => values.into(),
            (Samples::Sixteen(values), None) => {
                values.iter().map(|&value| ((u32::from(value) + 128) / 257) as u8).collect()
            }
            (Samples::Eight(values), Some(window)) => looked_up(values, &table(window, 255)),
            (Samples::Sixteen(values), Some(window)) => looked_up(values, &table(window, 65535)),
        }
    }
}

fn looked_up(values: &[impl Copy + Into<usize>], table: &[u8]) -> Cow<'static, [u8]> {
    values.iter().map(|&value| table[value.into()]).collect()
}

/// Each new pixel is the mean of the box of old ones that it covers, so that thin vessels fade and do not break up.
fn shrink(values: &[u8], channels: usize, from: (usize, usize), to: (usize, usize)) -> Vec<u8> {
    let span = |index: usize, old: usize, new: usize| index * old / new..(index + 1) * old / new;
    let stride = from.0 * channels;
    let mut shrunk = vec![0; to.0 * to.1 * channels];
    shrunk.par_chunks_mut(to.0 * channels).enumerate().for_each(|(y, row)| {
        let rows = span(y, from.1, to.1);
        let mut sums = vec![0_u64; stride];
        for old in values[rows.start * stride..rows.end * stride].chunks_exact(stride) {
            sums.iter_mut().zip(old).for_each(|(sum, &value)| *sum += u64::from(value));
        }
        for (x, pixel) in row.chunks_exact_mut(channels).enumerate() {
            let columns = span(x, from.0, to.0);
            let count = (columns.len() * rows.len()) as u64;
            for (channel, value) in pixel.iter_mut().enumerate() {
                let sum: u64 = columns.clone().map(|column| sums[column * channels + channel]).sum();
                *value = ((sum + count / 2) / count) as u8;
            }
        }
    });
    shrunk
}

fn encode(
    values: &[u8],
    channels: usize,
    (width, height): (usize, usize),
    software: Option<String>,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::with_capacity(values.len() / 2);
    let mut encoder = Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color([ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba][channels - 1]);
    encoder.set_depth(BitDepth::Eight);
    // Someone is waiting to see this: stronger settings take ten times as long.
    encoder.set_compression(Compression::Fast);
    encoder.set_filter(Filter::Paeth);
    software.into_iter().try_for_each(|text| encoder.add_text_chunk("Software".into(), text))?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(values)?;
    writer.finish()?;
    Ok(file)
}
