//! The file of `--summary`, which grows an image at a time and is taken up again after an interruption.

use std::collections::{BTreeSet, HashSet};
use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use csv::ByteRecord;

use crate::analysis::{METHOD, unstated_provenance};
use crate::cli::input::Failure;
use crate::export::columns::as_text;
use crate::export::summary::{self, COLUMNS};

pub(super) struct Table {
    file: File,
    /// The cells `image` of the rows that were there.
    done: HashSet<Vec<u8>>,
    /// The methods of those rows, other than today's.
    pub other_methods: BTreeSet<String>,
}

impl Table {
    /// Keeps the rows that are there. It drops one that was cut short, and the errors of the images that are to be `tried`.
    /// The table of an earlier release gains today's columns.
    pub fn open(path: &Path, tried: impl Iterator<Item = String>) -> Result<Self, Failure> {
        let tried = tried.map(|name| as_text(&name).into_bytes()).collect();
        Self::take_up(path, &tried).map_err(|error| format!("cannot write {}: {error}", path.display()).into())
    }

    fn take_up(path: &Path, tried: &HashSet<Vec<u8>>) -> Result<Self, Failure> {
        let (header, mut done, mut other_methods) = (summary::header()?, HashSet::new(), BTreeSet::new());
        let mut old = File::options().read(true).append(true).create(true).open(path)?;
        // A pipe or a terminal has nothing to take up.
        if !old.metadata()?.is_file() || old.metadata()?.len() == 0 {
            old.write_all(&header)?;
            return Ok(Self { file: old, done, other_methods });
        }
        let mut last = [0];
        old.seek(SeekFrom::End(-1)).and_then(|_| old.read_exact(&mut last)).and_then(|()| old.rewind())?;
        let mut rows =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(old).into_byte_records().peekable();
        let columns = rows.next().transpose()?.unwrap_or_default();
        // Every release has kept the columns of the one before, and the first had them up to `error`.
        let (error, method) = (column("error"), column("method"));
        if columns.len() <= error || !columns.iter().eq(COLUMNS.iter().take(columns.len()).map(String::as_bytes)) {
            return Err(
                "it holds something other than a summary with these columns; move it, or give another name".into()
            );
        }

        let mut fresh = path.as_os_str().to_owned();
        fresh.push(".partial");
        let mut out = BufWriter::new(File::create(&fresh)?);
        out.write_all(&header)?;
        let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        while let Some(mut row) = rows.next().transpose()? {
            let is_whole = row.len() == columns.len() && (rows.peek().is_some() || last == *b"\n");
            if is_whole && (row[error].is_empty() || !tried.contains(&row[0])) {
                widen(&mut row);
                writer.write_byte_record(&row)?;
                done.insert(row[0].to_vec());
                other_methods.insert(String::from_utf8_lossy(&row[method]).into_owned());
            }
        }
        other_methods.retain(|method: &String| method.parse().is_ok_and(|method: u32| method != METHOD));
        let file = writer.into_inner().map_err(|error| error.into_error())?.into_inner()?;
        file.sync_all()?;
        std::fs::rename(fresh, path)?;
        Ok(Self { file, done, other_methods })
    }

    pub fn has(&self, image: &str) -> bool {
        self.done.contains(as_text(image).as_bytes())
    }

    /// All the rows of an image go in one write.
    pub fn add(&mut self, rows: &[u8]) -> Result<(), Failure> {
        self.file.write_all(rows).map_err(|error| format!("cannot write the summary: {error}").into())
    }
}

fn column(name: &str) -> usize {
    COLUMNS.iter().position(|column| column == name).unwrap_or_default()
}

/// Gives a row the cells that its release lacked. Those of its provenance follow from their being missing.
fn widen(row: &mut ByteRecord) {
    let subject = std::str::from_utf8(&row[column("subject")]).ok().and_then(|subject| subject.parse().ok());
    let made_by = subject.map(|subject| unstated_provenance(Some(subject), true));
    let cells = summary::provenance_cells(made_by.as_ref());
    cells[row.len()..].iter().for_each(|cell| row.push_field(cell.as_bytes()));
}
