//! CSV as spreadsheets save it.

use encoding_rs::WINDOWS_1252;
use unicode_normalization::UnicodeNormalization;

use crate::cli::input::Failure;
use crate::export::excel::BYTE_ORDER_MARK;

const DELIMITERS: [u8; 3] = *b",;\t";

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dialect {
    pub delimiter: u8,
    pub has_mark: bool,
    /// Whether its first line is such as `sep=;`, which tells Excel the delimiter.
    names_delimiter: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { delimiter: b',', has_mark: false, names_delimiter: false }
    }
}

/// A table's text, without what its dialect says.
pub(super) struct Saved {
    pub dialect: Dialect,
    text: String,
    /// Whether it was no Unicode, and has been taken for the code page of Western Europe.
    pub is_guessed: bool,
}

impl Saved {
    /// The delimiter is the one that makes a `column` of the first row.
    pub fn read(bytes: &[u8], column: &str) -> Result<Self, Failure> {
        // An interruption may have cut the last line within a letter.
        let whole_lines = || crate::text::decode(&bytes[..=bytes.iter().rposition(|&it| it == b'\n')?]).ok();
        let cut_short = str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none());
        let (mut text, is_guessed) = match crate::text::decode(bytes) {
            Ok(text) => (text, false),
            Err(error) if bytes.contains(&0) || bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) && !cut_short => {
                return Err(error.into());
            }
            Err(_) => match whole_lines().filter(|_| cut_short) {
                Some(text) => (text, false),
                None => (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), true),
            },
        };
        let has_mark = is_guessed || bytes.contains(&0) || bytes.starts_with(BYTE_ORDER_MARK.as_bytes());
        let names_delimiter = text.trim_start_matches('"').starts_with("sep=");
        if names_delimiter {
            text.drain(..text.find('\n').unwrap_or(text.len()));
        }
        let mut saved = Self { dialect: Dialect { has_mark, names_delimiter, delimiter: b',' }, text, is_guessed };
        let fits = |&delimiter: &u8| {
            let header = rows(&saved.text, delimiter).next().and_then(Result::ok);
            header.is_some_and(|header| header.1.iter().any(|it| it.trim().eq_ignore_ascii_case(column)))
        };
        saved.dialect.delimiter = DELIMITERS.into_iter().find(fits).unwrap_or(b',');
        Ok(saved)
    }

    /// Those that are not blank, each with the number of its line. The first is the header.
    pub fn rows(&self) -> impl Iterator<Item = csv::Result<(u64, Vec<String>)>> {
        rows(&self.text, self.dialect.delimiter)
    }

    pub fn ends_its_last_line(&self) -> bool {
        self.text.ends_with(['\n', '\r'])
    }
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<(u64, Vec<String>)>> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let rows = reader.into_records().filter(|row| !row.as_ref().is_ok_and(|row| row.as_slice().trim().is_empty()));
    rows.map(|row| row.map(|row| (row.position().map_or(0, |it| it.line()), row.iter().map(String::from).collect())))
}

impl Dialect {
    /// What comes before the header.
    pub fn start(self) -> String {
        let line = if self.names_delimiter { format!("sep={}\r\n", char::from(self.delimiter)) } else { String::new() };
        format!("{}{line}", if self.has_mark { BYTE_ORDER_MARK } else { "" })
    }

    pub fn written<'a>(self, rows: impl IntoIterator<Item = &'a Vec<String>>) -> Result<Vec<u8>, Failure> {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(self.delimiter)
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::new());
        rows.into_iter().try_for_each(|row| writer.write_record(row))?;
        Ok(writer.into_inner().map_err(|error| error.into_error())?)
    }
}

/// The paths that a cell may stand for. One that Excel read with no byte-order mark has its UTF-8 spelled out.
pub(super) fn paths_in(cell: &str) -> Vec<String> {
    // A summary puts an apostrophe before a name that looks like a formula.
    let plain = cell.strip_prefix('\'').filter(|plain| crate::export::columns::as_text(plain) == cell).unwrap_or(cell);
    let (bytes, _, is_beyond) = WINDOWS_1252.encode(plain);
    let mended = str::from_utf8(&bytes).ok().filter(|_| !is_beyond);
    let paths = [plain].into_iter().chain(mended).flat_map(|it| [it.into(), it.replace('\\', "/")]);
    // macOS parts an accent from its letter, and pasted text may have spaces that do not break.
    let spellings = |it: String| [it.clone(), it.nfc().collect(), it.nfd().collect(), it.replace('\u{a0}', " ")];
    let mut paths: Vec<String> = paths.flat_map(spellings).collect();
    paths.dedup();
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_as_another_system_spells_it() {
        for cell in ["a b/Zoe\u{308}", "a\u{a0}b/Zoë", "a b\\ZoÃ«"] {
            assert!(paths_in(cell).contains(&"a b/Zoë".into()), "{cell}");
        }
        assert!(paths_in("Zoë").contains(&"Zoe\u{308}".into()));
    }
}
