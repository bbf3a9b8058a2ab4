//! Pictures whose channels are pages of grey, as ImageJ, OME-TIFF and tifffile describe them.

use serde_json::Value;

use super::directory::Directory;
use crate::picture::decode::raster::Values;
use crate::picture::decode::xml::{self, attribute};

const IMAGEJ_LENGTHS: u16 = 50838;
const IMAGEJ_METADATA: u16 = 50839;

/// The red, green and blue that a channel's white is shown in.
pub(super) type Colour = [u8; 3];

/// ImageJ's colours for channels that name none. It shows no more than seven at once.
const USUAL_COLOURS: [Colour; 7] =
    [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255], [0, 255, 255], [255, 0, 255], [255, 255, 0]];

pub(super) struct Channels {
    pub(super) colours: Vec<Colour>,
    /// The pages from one channel of a picture to its next.
    pub(super) stride: usize,
    /// OME-TIFF may keep each channel in a file of its own.
    pub(super) are_all_in_this_file: bool,
}

impl Channels {
    pub(super) fn described_in(first: Directory) -> Option<Self> {
        let text = &*first.description();
        let is_ome = is_ome(text);
        let (count, stride, named) = match text {
            _ if text.starts_with("ImageJ=") => {
                let count = text.lines().find_map(|line| line.strip_prefix("channels=")?.trim().parse().ok())?;
                (count, 1, imagej_colours(first).unwrap_or_default())
            }
            _ if is_ome => ome(text)?,
            _ => shaped(text)?,
        };
        let usual = USUAL_COLOURS.get(..count).filter(|_| count > 1 && stride > 0)?;
        // Channels that are all shown alike were never meant to be mixed in that colour.
        let is_usable = named.len() == count && named.iter().any(|colour| *colour != named[0]);
        Some(Self { colours: if is_usable { named } else { usual.into() }, stride, are_all_in_this_file: !is_ome })
    }

    /// Whether a page is the first channel of its picture.
    pub(super) fn start_at(&self, page: usize) -> bool {
        (page / self.stride).is_multiple_of(self.colours.len())
    }
}

/// The brightest entry of each look-up table. The first block of the metadata lists the kinds of the others.
fn imagej_colours(first: Directory) -> Option<Vec<Colour>> {
    let mut rest = first.bytes(IMAGEJ_METADATA);
    let mut blocks = first.numbers(IMAGEJ_LENGTHS).map_while(|length| rest.split_off(..usize::try_from(length).ok()?));
    let (magic, kinds) = blocks.next()?.split_first_chunk::<4>()?;
    let number = if magic == b"IJIJ" { u32::from_be_bytes } else { u32::from_le_bytes };
    for [kind, count] in kinds.as_chunks::<4>().0.as_chunks().0 {
        let of_this_kind = blocks.by_ref().take(number(*count) as usize);
        if number(*kind).to_be_bytes() == *b"luts" {
            return of_this_kind.map(|table| Some([*table.get(255)?, *table.get(511)?, *table.get(767)?])).collect();
        }
        of_this_kind.for_each(drop);
    }
    None
}

pub(super) fn is_ome(description: &str) -> bool {
    description.contains("<OME") || description.contains(":OME")
}

/// The count, stride and colours of the first image's channels.
fn ome(text: &str) -> Option<(usize, usize, Vec<Colour>)> {
    let mut tags = xml::tags(text).skip_while(|tag| !xml::starts(tag, "Pixels"));
    let pixels = tags.next()?;
    let size = |axis: char| attribute(pixels, &format!("Size{axis}"))?.parse::<usize>().ok();
    let faster = attribute(pixels, "DimensionOrder")?.strip_prefix("XY")?.split('C').next()?;
    let stride = faster.chars().try_fold(1_usize, |stride, axis| stride.checked_mul(size(axis)?))?;
    let channels = tags.take_while(|tag| !xml::starts(tag, "Pixels")).filter(|tag| xml::starts(tag, "Channel"));
    let colour = |tag| (attribute(tag, "Color")?.parse::<i64>().ok()? as u32).to_be_bytes().first_chunk().copied();
    Some((size('C')?, stride, channels.filter_map(colour).collect()))
}

/// `{"shape": [3, 512, 512], "axes": "CYX"}`.
fn shaped(json: &str) -> Option<(usize, usize, Vec<Colour>)> {
    let description: Value = serde_json::from_str(json).ok()?;
    let axes = description["axes"].as_str()?.strip_suffix("YX")?;
    let sizes = description["shape"].as_array()?.get(axes.find('C')?..axes.len())?;
    let mut sizes = sizes.iter().map(|size| usize::try_from(size.as_u64()?).ok());
    let count = sizes.next()??;
    Some((count, sizes.try_fold(1_usize, |stride, size| stride.checked_mul(size?))?, Vec::new()))
}

/// Channels added up in their colours, as a viewer shows them.
pub(super) struct Mixture {
    rgb: Vec<f32>,
    is_deep: bool,
    is_real: bool,
}

impl Mixture {
    pub(super) fn new(pixels: usize) -> Self {
        Self { rgb: vec![0.0; 3 * pixels], is_deep: false, is_real: false }
    }

    pub(super) fn add(&mut self, channel: &Values, colour: Colour) {
        self.is_deep |= matches!(channel, Values::Sixteen(_));
        self.is_real |= matches!(channel, Values::Real(_));
        for (index, pixel) in self.rgb.chunks_exact_mut(3).enumerate().take(channel.len()) {
            for (sum, share) in pixel.iter_mut().zip(colour) {
                *sum += channel.get(index) * (f32::from(share) / 255.0);
            }
        }
    }

    pub(super) fn finish(self) -> Values {
        match self {
            Self { is_real: true, rgb, .. } => Values::Real(rgb),
            Self { is_deep: true, rgb, .. } => Values::Sixteen(rgb.iter().map(|sum| sum.round() as u16).collect()),
            Self { rgb, .. } => Values::Eight(rgb.iter().map(|sum| sum.round() as u8).collect()),
        }
    }
}
