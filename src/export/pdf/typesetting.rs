//! Sets text in any script. DejaVu Sans has the alphabets, also those that run from the right. What it lacks, such as
//! Chinese, is drawn from the dots of Unifont, since outlines for all of that would double the program's size.

use krilla::geom::{PathBuilder, Point, Rect};
use krilla::text::{Font, GlyphId, KrillaGlyph, TextDirection};
use krilla::{color::luma, paint::Fill, surface::Surface};
use rustybuzz::{Face, UnicodeBuffer};
use unicode_bidi::{Level, ParagraphBidiInfo};

/// A line is this many times as high as its letters.
const LEADING: f32 = 1.4;
/// No entry has room for more letters.
const LONGEST: usize = 600;
/// A letter of Unifont is so many dots high, and so many of them stand above the line.
const DOTS: [usize; 2] = [16, 14];

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub size: f32,
    pub is_bold: bool,
    pub grey: u8,
}

pub(super) struct Typesetter<'a> {
    pub surface: Surface<'a>,
    /// The regular and the bold.
    fonts: [(Font, Face<'static>); 2],
    is_measuring: bool,
}

impl<'a> Typesetter<'a> {
    pub fn new(surface: Surface<'a>) -> Option<Self> {
        let font = |file: &'static [u8]| Font::new(file.into(), 0).zip(Face::from_slice(file, 0));
        Some(Self {
            surface,
            fonts: [font(dejavu::sans::regular())?, font(dejavu::sans::bold())?],
            is_measuring: false,
        })
    }

    /// Does some work with nothing drawn.
    pub fn measuring(&mut self, work: impl FnOnce(&mut Self) -> f32) -> f32 {
        self.is_measuring = true;
        let end = work(self);
        self.is_measuring = false;
        end
    }

    /// Writes from a top left corner, and gives the bottom. Text that needs more than so many `lines` ends in an ellipsis.
    pub fn paragraph(&mut self, text: &str, style: Style, [left, mut top]: [f32; 2], width: f32, lines: usize) -> f32 {
        let text: String = text.chars().filter(|letter| !letter.is_control()).take(LONGEST).collect();
        let mut rest = text.trim();
        for left_over in (0..lines).rev() {
            let end = self.fitting(rest, style, width - if left_over == 0 { style.size } else { 0.0 });
            let is_cut = left_over == 0 && self.width(rest, style) > width;
            let line = if is_cut {
                format!("{}…", &rest[..end])
            } else {
                rest[..if left_over == 0 { rest.len() } else { end }].into()
            };
            self.line(&line, style, [left, top + style.size]);
            (rest, top) = (rest[end..].trim_start(), top + LEADING * style.size);
            if rest.is_empty() {
                break;
            }
        }
        top
    }

    pub fn rule(&mut self, left: f32, top: f32, width: f32) -> f32 {
        self.ink(160);
        self.fill(Rect::from_xywh(left, top, width, 0.5));
        top
    }

    /// How many bytes go on one line: up to a space if there is one, and at least one letter.
    fn fitting(&self, text: &str, style: Style, width: f32) -> usize {
        let ends: Vec<usize> = text.char_indices().map(|(at, letter)| at + letter.len_utf8()).collect();
        let count = ends.partition_point(|&end| self.width(&text[..end], style) <= width).max(1);
        match ends.get(count - 1) {
            Some(&end) if end < text.len() => text[..end].rfind(' ').filter(|&at| 2 * at > end).unwrap_or(end),
            _ => text.len(),
        }
    }

    /// The stretches that the font has, and the single letters that it lacks.
    fn pieces<'t>(&self, text: &'t str, style: Style) -> Vec<(&'t str, Option<&'static unifont::Glyph>)> {
        let (face, mut pieces, mut start) = (&self.fonts[usize::from(style.is_bold)].1, Vec::new(), 0);
        for (at, letter) in text.char_indices().filter(|&(_, letter)| face.glyph_index(letter).is_none()) {
            let end = at + letter.len_utf8();
            let dots = unifont::get_glyph(letter).or(unifont::get_glyph(char::REPLACEMENT_CHARACTER));
            pieces.extend([(&text[start..at], None), (&text[at..end], dots)]);
            start = end;
        }
        pieces.push((&text[start..], None));
        pieces.retain(|piece| !piece.0.is_empty());
        pieces
    }

    fn width(&self, text: &str, style: Style) -> f32 {
        let face = &self.fonts[usize::from(style.is_bold)].1;
        let ems = |(piece, dots): (&str, Option<&unifont::Glyph>)| match dots {
            Some(dots) => dots.get_width() as f32 / DOTS[0] as f32,
            None => {
                let mut buffer = UnicodeBuffer::new();
                buffer.push_str(piece);
                let shaped = rustybuzz::shape(face, &[], buffer);
                shaped.glyph_positions().iter().map(|it| it.x_advance).sum::<i32>() as f32 / face.units_per_em() as f32
            }
        };
        style.size * self.pieces(text, style).into_iter().map(ems).sum::<f32>()
    }

    fn line(&mut self, text: &str, style: Style, [mut x, y]: [f32; 2]) {
        if self.is_measuring || text.is_empty() {
            return;
        }
        self.ink(style.grey);
        let (levels, runs) = ParagraphBidiInfo::new(text, Some(Level::ltr())).visual_runs(0..text.len());
        for run in runs {
            let (is_reversed, mut pieces) = (levels[run.start].is_rtl(), self.pieces(&text[run], style));
            if is_reversed {
                pieces.reverse();
            }
            for (piece, dots) in pieces {
                let font = self.fonts[usize::from(style.is_bold)].0.clone();
                let way = if is_reversed { TextDirection::RightToLeft } else { TextDirection::LeftToRight };
                match dots {
                    Some(dots) => self.dotted(piece, dots, style, [x, y]),
                    None => self.surface.draw_text(Point::from_xy(x, y), font, style.size, piece, false, way),
                }
                x += self.width(piece, style);
            }
        }
    }

    fn dotted(&mut self, letter: &str, dots: &unifont::Glyph, style: Style, [x, y]: [f32; 2]) {
        let (side, columns) = (style.size / DOTS[0] as f32, dots.get_width());
        let inked =
            (0..columns * DOTS[0]).map(|at| (at % columns, at / columns)).filter(|it| dots.get_pixel(it.0, it.1));
        // Dots that overlap a little print as strokes.
        let square = |(column, row): (usize, usize)| {
            Rect::from_xywh(
                x + column as f32 * side,
                y + (row as f32 - DOTS[1] as f32) * side,
                1.15 * side,
                1.15 * side,
            )
        };
        self.fill(inked.filter_map(square));
        // A blank that stands for the letter lets it be found and copied.
        let (font, face) = &self.fonts[0];
        let blank = GlyphId::new(face.glyph_index('\u{a0}').map_or(0, |it| it.0.into()));
        let glyph = KrillaGlyph::new(blank, columns as f32 / DOTS[0] as f32, 0.0, 0.0, 0.0, 0..letter.len(), None);
        self.surface.draw_glyphs(Point::from_xy(x, y), &[glyph], font.clone(), letter, style.size, false);
    }

    fn ink(&mut self, grey: u8) {
        self.surface.set_fill(Some(Fill { paint: luma::Color::new(grey).into(), ..Fill::default() }));
    }

    fn fill(&mut self, squares: impl IntoIterator<Item = Rect>) {
        let mut path = PathBuilder::new();
        squares.into_iter().for_each(|square| path.push_rect(square));
        if let Some(path) = path.finish().filter(|_| !self.is_measuring) {
            self.surface.draw_path(&path);
        }
    }
}
