//! Which pages make the picture that is asked for: not a thumbnail, and all the channels of a composite.

use std::iter::successors;

use super::channels::{Channels, Colour};
use super::directory::Directory;
use super::page::NAME;
use crate::picture::{DecodeOptions, PictureError};

const NEW_SUBFILE_TYPE: u16 = 254;
const SUBFILE_TYPE: u16 = 255;
const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
const PHOTOMETRIC: u16 = 262;
const SAMPLES: u16 = 277;
const SUB_DIRECTORIES: u16 = 330;
const DNG_VERSION: u16 = 50706;
/// The photometric interpretations of a colour filter array and of linear sensor data.
const SENSOR_DATA: [u64; 2] = [32803, 34892];

/// How many pages, and how many sub-directories of the first, are searched for the full picture.
const SEARCHED: usize = 8;
/// A first page that is not marked as a thumbnail is taken for one only up to this size.
const LARGEST_THUMBNAIL: u64 = 320;
/// Directories may point at each other in a circle, so a walk needs an end.
const MAX_PAGES: usize = 1 << 16;

/// The offsets of the directories to read.
pub(super) enum Selection {
    Page(u64),
    Composite(Vec<(u64, Colour)>),
}

pub(super) fn select(file: &[u8], options: &DecodeOptions) -> Result<Selection, PictureError> {
    let first = Directory::first(file).filter(|first| first.entries().is_some());
    let first = first.ok_or_else(|| PictureError::cut_short(NAME))?;
    let pages = || successors(Some(first), |page| page.next()).take(MAX_PAGES);
    let below = first.numbers(SUB_DIRECTORIES).take(SEARCHED).map(|offset| first.at(offset));
    let nearby: Vec<_> = pages().take(SEARCHED).chain(below).collect();
    if is_raw(file, &nearby) {
        let advice = "it holds a camera's raw data (DNG, NEF, CR2 or the like); develop it, and export TIFF or PNG";
        return Err(PictureError::unsupported(NAME, advice));
    }

    let frame = options.frame as usize;
    let Some(page) = pages().nth(frame) else {
        options.check_frame(pages().count() as u32)?;
        return Err(PictureError::cut_short(NAME));
    };
    if let Some(channels) = Channels::described_in(first).filter(|channels| channels.start_at(frame)) {
        let members = pages().skip(frame).step_by(channels.stride).take(channels.colours.len());
        let members: Vec<_> = members.filter(|member| member.entries().is_some()).collect();
        if members.iter().all(|member| size(*member) == size(page) && is_grey(*member)) {
            if members.len() < channels.colours.len() && channels.are_all_in_this_file {
                return Err(PictureError::cut_short(NAME));
            }
            if members.len() == channels.colours.len() {
                return Ok(Selection::Composite(members.iter().map(|it| it.offset).zip(channels.colours).collect()));
            }
        }
    }
    Ok(Selection::Page(if frame == 0 { full_picture(first, &nearby)? } else { page }.offset))
}

/// How many pages the file has; and frame 0 as the one to trace, unless they are a run: of one size, and no channels.
pub(in crate::picture::decode) fn frames(file: &[u8]) -> (u32, Option<u32>) {
    let Some(first) = Directory::first(file) else { return (1, Some(0)) };
    let pages = || successors(Some(first), |page| page.next()).take(MAX_PAGES).take_while(|it| it.entries().is_some());
    let is_run =
        Channels::described_in(first).is_none() && pages().take(SEARCHED).all(|page| size(page) == size(first));
    (pages().count().max(1) as u32, (!is_run).then_some(0))
}

fn is_raw(file: &[u8], directories: &[Directory]) -> bool {
    let holds_sensor_data = |page: &Directory| {
        page.number(DNG_VERSION).is_some() || page.number(PHOTOMETRIC).is_some_and(|it| SENSOR_DATA.contains(&it))
    };
    file.get(..11).is_some_and(|header| header == b"II*\0\x10\0\0\0CR\x02") || directories.iter().any(holds_sensor_data)
}

fn size(page: Directory) -> (u64, u64) {
    (page.number(WIDTH).unwrap_or(0), page.number(HEIGHT).unwrap_or(0))
}

fn is_grey(page: Directory) -> bool {
    page.number(SAMPLES).unwrap_or(1) == 1 && page.number(PHOTOMETRIC).unwrap_or(1) == 1
}

/// The first page, or the picture that it is a thumbnail of.
fn full_picture<'a>(first: Directory<'a>, nearby: &[Directory<'a>]) -> Result<Directory<'a>, PictureError> {
    let kind = |page: Directory| page.number(NEW_SUBFILE_TYPE).unwrap_or(0);
    let is_marked = kind(first) & 1 != 0 || first.number(SUBFILE_TYPE) == Some(2);
    let (width, height) = size(first);
    if !is_marked && width.max(height) > LARGEST_THUMBNAIL {
        return Ok(first);
    }
    let is_its_original = |page: &Directory| {
        let (across, down) = (size(*page).0 as f64 / width as f64, size(*page).1 as f64 / height as f64);
        // Cameras fit every thumbnail into 4:3, so the shapes may differ a little.
        let is_enlarged = across.min(down) >= 2.0 && (across / down).ln().abs() < 0.3;
        let is_mask = kind(*page) & 4 != 0;
        !is_mask && if is_marked { across * down > 1.0 } else { is_enlarged }
    };
    let pixels = |page: &Directory| size(*page).0.saturating_mul(size(*page).1);
    match nearby.iter().copied().filter(is_its_original).rev().max_by_key(pixels) {
        Some(original) => Ok(original),
        None if nearby.iter().any(|page| page.entries().is_none()) && is_marked => Err(PictureError::cut_short(NAME)),
        None => Ok(first),
    }
}
