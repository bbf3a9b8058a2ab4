//! The report for a person: one page of A4, with whose picture it is, the overlay, the numbers, and who stands for them.

mod changes;
mod contents;
mod typesetting;

use image::{ExtendedColorType, codecs::jpeg::JpegEncoder};
use krilla::geom::{Size, Transform};
use krilla::{Document, image::Image, metadata::Metadata, page::PageSettings};

use self::contents::{Contents, Table};
use self::typesetting::{Style, Typesetter};
use super::{Label, overlay::overlay};
use crate::{Answer, Comparison, Error, Picture};

/// In points, as are all sizes here.
const PAGE: [f32; 2] = [595.0, 842.0];
const MARGIN: f32 = 42.0;
const WIDTH: f32 = PAGE[0] - 2.0 * MARGIN;
const GAP: f32 = 12.0;
/// The overlay takes the room that the text leaves, between these heights.
const OVERLAY: [f32; 2] = [120.0, 400.0];
/// Its longer side in pixels: about 300 for each inch.
const OVERLAY_PIXELS: usize = 1600;

const TITLE: Style = Style { size: 16.0, is_bold: true, grey: 0 };
const HEADING: Style = Style { size: 10.0, is_bold: true, grey: 0 };
const PLAIN: Style = Style { size: 9.0, is_bold: false, grey: 0 };
const QUIET: Style = Style { grey: 90, ..PLAIN };
const SMALL: Style = Style { size: 7.5, ..QUIET };

const NOTICE: &str =
    "Research software, not a medical device. It has had no clinical validation, and is not for diagnosis.";

pub(super) fn pdf(answer: &Answer, picture: &Picture, label: &Label) -> Result<Vec<u8>, Error> {
    page(&Contents::of(answer, picture, label), &overlay(answer, picture)?, answer.provenance().sentence())
}

pub(super) fn of_comparison(
    comparison: &Comparison,
    drawn: &Picture,
    pictures: [&Picture; 2],
    labels: &[Label; 2],
) -> Result<Vec<u8>, Error> {
    page(&changes::contents(comparison, pictures, labels), drawn, comparison.provenance.sentence())
}

fn page(contents: &Contents, drawn: &Picture, creator: String) -> Result<Vec<u8>, Error> {
    let image = Image::from_jpeg(jpeg(drawn)?.into(), true).map_err(Error::internal)?;
    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(contents.title.into()).creator(creator));
    let mut page = document.start_page_with(PageSettings::from_wh(PAGE[0], PAGE[1]).ok_or_else(unfit)?);
    let mut writer = Typesetter::new(page.surface()).ok_or_else(unfit)?;

    // What is long is cut to fewer lines, until there is room for the overlay.
    let mut room_with = |lines| {
        let height = writer.measuring(|it| {
            let top = above(it, contents, lines);
            below(it, contents, top, lines)
        });
        PAGE[1] - MARGIN - GAP - height
    };
    let lines = (1..=4).rev().find(|&lines| room_with(lines) >= OVERLAY[0]).unwrap_or(1);
    let height = room_with(lines).clamp(1.0, OVERLAY[1]);
    let tall = drawn.height as f32 * drawn.aspect().ratio() as f32;
    let scale = (height / tall).min(WIDTH / drawn.width as f32);
    let size = Size::from_wh(scale * drawn.width as f32, scale * tall).ok_or_else(unfit)?;
    let top = above(&mut writer, contents, lines);
    writer.surface.push_transform(&Transform::from_translate(MARGIN + (WIDTH - size.width()) / 2.0, top));
    writer.surface.draw_image(image, size);
    writer.surface.pop();
    below(&mut writer, contents, top + size.height() + GAP, lines);
    drop(writer);
    page.finish();
    document.finish().map_err(|_| unfit())
}

/// Its cause could quote a name.
fn unfit() -> Error {
    Error::internal("the PDF could not be written")
}

fn jpeg(drawn: &Picture) -> Result<Vec<u8>, Error> {
    let (rgb, [width, height]) = drawn.rgb8_within(OVERLAY_PIXELS);
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 90);
    encoder.encode(&rgb, width as u32, height as u32, ExtendedColorType::Rgb8).map_err(Error::internal)?;
    Ok(file)
}

/// Writes what stands above the overlay, with so many `lines` for an entry at most, and gives where that ends.
fn above(writer: &mut Typesetter, contents: &Contents, lines: usize) -> f32 {
    let top = writer.paragraph(contents.title, TITLE, [MARGIN, MARGIN], WIDTH, 1);
    let top = writer.paragraph(NOTICE, QUIET, [MARGIN, top], WIDTH, 2);
    let top = writer.rule(MARGIN, top + 4.0, WIDTH) + 4.0;
    entries(writer, &contents.source, top, lines) + GAP / 2.0
}

/// The same for what stands below it.
fn below(writer: &mut Typesetter, contents: &Contents, top: f32, lines: usize) -> f32 {
    let count = contents.tables.len().max(1) as f32;
    let width = (WIDTH - GAP * (count - 1.0)) / count;
    let lefts = (0..).map(|index| MARGIN + index as f32 * (width + GAP));
    let ends = contents.tables.iter().zip(lefts).map(|(it, left)| table(writer, it, [left, top], width));
    let mut top = ends.fold(top, f32::max);
    top = writer.paragraph(&contents.footnote, SMALL, [MARGIN, top + 2.0], WIDTH, 3) + GAP / 2.0;
    if !contents.warnings.is_empty() {
        top = writer.paragraph("Warnings", HEADING, [MARGIN, top], WIDTH, 1);
    }
    for warning in &contents.warnings {
        writer.paragraph("•", PLAIN, [MARGIN, top], GAP, 1);
        top = writer.paragraph(warning, PLAIN, [MARGIN + GAP, top], WIDTH - GAP, lines);
    }
    let top = writer.rule(MARGIN, top + GAP / 2.0, WIDTH) + 4.0;
    entries(writer, &contents.authors, top, lines)
}

fn entries(writer: &mut Typesetter, entries: &[(&str, String)], top: f32, lines: usize) -> f32 {
    const INDENT: f32 = 90.0;
    entries.iter().fold(top, |top, (name, text)| {
        writer.paragraph(name, QUIET, [MARGIN, top], INDENT, 1);
        writer.paragraph(text, PLAIN, [MARGIN + INDENT, top], WIDTH - INDENT, lines)
    })
}

fn table(writer: &mut Typesetter, table: &Table, [left, top]: [f32; 2], width: f32) -> f32 {
    let top = writer.paragraph(&table.title, HEADING, [left, top], width, 2);
    table.rows.iter().fold(top + 2.0, |top, cells| {
        let columns = [(0.0, 0.38, PLAIN), (0.38, 0.27, Style { is_bold: true, ..PLAIN }), (0.65, 0.35, QUIET)];
        let ends = cells.iter().zip(columns).map(|(cell, (start, share, style))| {
            writer.paragraph(cell, style, [left + start * width, top], share * width - 4.0, 2)
        });
        ends.fold(top, f32::max)
    })
}
