//! A table as Excel opens it rightly: with a byte-order mark, and the name first.

use super::columns::written;
use crate::{Error, Format};

/// Without it, Excel reads a table in the machine's own code page.
pub(crate) const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Rewrites one of our tables, which may come in pages of whole rows.
#[derive(Default)]
pub(crate) struct ForExcel {
    /// The index of the column that goes first, once the header has been seen.
    first: Option<usize>,
}

impl ForExcel {
    pub fn check(format: Format) -> Result<(), Error> {
        let detail = || format!("excel is for the formats csv and summary, and the format is {format}");
        if matches!(format, Format::Csv | Format::Summary) { Ok(()) } else { Err(Error::Invalid(detail())) }
    }

    pub fn page(&mut self, page: &[u8]) -> Result<Vec<u8>, Error> {
        let (mark, mut rows) = (if self.first.is_none() { BYTE_ORDER_MARK } else { "" }, Vec::new());
        for row in csv::ReaderBuilder::new().has_headers(false).from_reader(page).deserialize() {
            // The reader's message could quote a name.
            let mut row: Vec<String> = row.map_err(|_| Error::internal("a table could not be rewritten"))?;
            let first = *self.first.get_or_insert_with(|| name_among(&row));
            row.get_mut(..=first).into_iter().for_each(|cells| cells.rotate_right(1));
            rows.push(row);
        }
        Ok([mark.as_bytes(), &written(rows)?].concat())
    }
}

/// The index of the column that Excel is to show first.
pub(crate) fn name_among(columns: &[String]) -> usize {
    columns.iter().position(|column| column == "name").unwrap_or(0)
}
