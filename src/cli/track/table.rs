//! The file of `--summary`, which grows an image at a time and is taken up again after an interruption.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::cli::input::Failure;
use crate::export::summary;

pub(super) struct Table {
    file: File,
    /// The cells `image` of the rows that were there.
    done: HashSet<Vec<u8>>,
}

impl Table {
    /// Keeps the rows that are there. It drops one that was cut short, and the errors of the images that are to be `tried`.
    pub fn open(path: &Path, tried: impl Iterator<Item = String>) -> Result<Self, Failure> {
        let tried = tried.map(|name| summary::as_text(&name).into_bytes()).collect();
        Self::take_up(path, &tried).map_err(|error| format!("cannot write {}: {error}", path.display()).into())
    }

    fn take_up(path: &Path, tried: &HashSet<Vec<u8>>) -> Result<Self, Failure> {
        let (header, mut done) = (summary::header()?, HashSet::new());
        let mut old = File::options().read(true).append(true).create(true).open(path)?;
        // A pipe or a terminal has nothing to take up.
        if !old.metadata()?.is_file() || old.metadata()?.len() == 0 {
            old.write_all(&header)?;
            return Ok(Self { file: old, done });
        }
        let mut last = [0];
        old.seek(SeekFrom::End(-1)).and_then(|_| old.read_exact(&mut last)).and_then(|()| old.rewind())?;
        let (mut old, mut first) = (BufReader::new(old), Vec::new());
        (&mut old).take(header.len() as u64).read_until(b'\n', &mut first)?;
        if first != header {
            return Err(
                "it holds something other than a summary with these columns; move it, or give another name".into()
            );
        }

        let mut fresh = path.as_os_str().to_owned();
        fresh.push(".partial");
        let mut out = BufWriter::new(File::create(&fresh)?);
        out.write_all(&header)?;
        let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        let mut rows =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(old).into_byte_records().peekable();
        let columns = header.split(|&byte| byte == b',').count();
        while let Some(row) = rows.next().transpose()? {
            let is_whole = row.len() == columns && (rows.peek().is_some() || last == *b"\n");
            if is_whole && (row[columns - 1].is_empty() || !tried.contains(&row[0])) {
                writer.write_byte_record(&row)?;
                done.insert(row[0].to_vec());
            }
        }
        let file = writer.into_inner().map_err(|error| error.into_error())?.into_inner()?;
        file.sync_all()?;
        std::fs::rename(fresh, path)?;
        Ok(Self { file, done })
    }

    pub fn has(&self, image: &str) -> bool {
        self.done.contains(summary::as_text(image).as_bytes())
    }

    /// All the rows of an image go in one write.
    pub fn add(&mut self, rows: &[u8]) -> Result<(), Failure> {
        self.file.write_all(rows).map_err(|error| format!("cannot write the summary: {error}").into())
    }
}
