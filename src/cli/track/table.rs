//! The file of `--summary`, which grows an image at a time and is taken up again after an interruption.

use std::collections::{BTreeSet, HashSet};
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::dialect::{Dialect, Saved, paths_in};
use super::sources::Source;
use crate::analysis::{METHOD, unstated_provenance};
use crate::cli::input::Failure;
use crate::export::excel::name_among;
use crate::export::summary::{self, COLUMNS};

pub(super) struct Table {
    file: File,
    layout: Layout,
    /// The files of the rows that were there.
    done: HashSet<PathBuf>,
    /// The methods of those rows, other than today's.
    pub other_methods: BTreeSet<String>,
}

/// A table keeps the form in which a spreadsheet saved it, and any columns that its owner moved or added.
struct Layout {
    dialect: Dialect,
    columns: Vec<String>,
    has_decimal_commas: bool,
}

impl Table {
    /// Keeps the rows that are there. It drops one that was cut short, and the errors of the images that are to be `tried`.
    /// The table of an earlier release gains today's columns.
    pub fn open(path: &Path, tried: &[Source], excel: bool) -> Result<Self, Failure> {
        let tried = tried.iter().map(|source| whole(source.name().as_ref())).collect();
        Self::take_up(path, &tried, excel).map_err(|error| format!("cannot write {}: {error}", path.display()).into())
    }

    fn take_up(path: &Path, tried: &HashSet<PathBuf>, excel: bool) -> Result<Self, Failure> {
        let (mut file, mut bytes) = (File::options().read(true).append(true).create(true).open(path)?, Vec::new());
        // A pipe or a terminal has nothing to take up.
        if file.metadata()?.is_file() {
            file.read_to_end(&mut bytes)?;
        }
        let saved = Saved::read(&bytes, "image")?;
        let (mut layout, mut rows) = Layout::of(&saved)?;
        let (mut done, mut other_methods) = (HashSet::new(), BTreeSet::new());
        let ([image, error, method], place) = (["image", "error", "method"].map(|it| layout.column(it)), whole(path));
        let files: Vec<PathBuf> = rows.iter().map(|row| file_of(&row[image], &place)).collect();
        if saved.is_guessed && rows.iter().zip(&files).any(|(row, file)| !row[image].is_ascii() && !file.exists()) {
            return Err("its encoding is not known; in Excel, save it as CSV UTF-8".into());
        }
        let mut files = files.into_iter();
        rows.retain(|row| {
            let kept = files.next().filter(|file| row[error].is_empty() || !tried.contains(file));
            kept.map(|file| done.insert(file)).is_some()
        });
        let methods = rows.iter().map(|row| row[method].clone());
        other_methods.extend(methods.filter(|method| method.parse().is_ok_and(|method: u32| method != METHOD)));
        if excel {
            let name = name_among(&layout.columns);
            rows.iter_mut().chain([&mut layout.columns]).for_each(|row| row[..=name].rotate_right(1));
            layout.dialect.has_mark = true;
        }

        let dialect = layout.dialect;
        let text = [dialect.start().into(), dialect.written([&layout.columns].into_iter().chain(&rows))?].concat();
        if bytes.is_empty() {
            file.write_all(&text)?;
        } else {
            let fresh = place.with_added_extension("partial");
            file = File::create(&fresh)?;
            file.write_all(&text).and_then(|()| file.sync_all())?;
            std::fs::rename(fresh, place)?;
        }
        Ok(Self { file, layout, done, other_methods })
    }

    pub fn has(&self, source: &Source) -> bool {
        self.done.contains(&whole(source.name().as_ref()))
    }

    /// All the rows of an image go in one write. They come in the order of [`COLUMNS`].
    pub fn add(&mut self, rows: &[Vec<String>]) -> Result<(), Failure> {
        let rows: Vec<_> = rows.iter().map(|row| self.layout.arranged(row)).collect();
        let text = self.layout.dialect.written(&rows)?;
        self.file.write_all(&text).map_err(|error| format!("cannot write the summary: {error}").into())
    }
}

impl Layout {
    /// With the whole rows, each with a cell for every column.
    fn of(saved: &Saved) -> Result<(Self, Vec<Vec<String>>), Failure> {
        let mut rows = saved.rows().map(|row| row.map(|row| row.1)).collect::<Result<Vec<_>, _>>()?;
        let mut columns = if rows.is_empty() { COLUMNS.clone() } else { rows.remove(0) };
        if columns.iter().any(|column| column.starts_with(' ')) {
            rows.iter_mut().flatten().for_each(|cell| *cell = cell.trim().into());
        }
        for column in &mut columns {
            if let Some(own) = COLUMNS.iter().find(|own| own.eq_ignore_ascii_case(column.trim())) {
                column.clone_from(own);
            }
        }
        // Every release has kept the columns of the one before, and the first had them up to `error`.
        if !COLUMNS.iter().take_while(|it| *it != "version").all(|it| columns.contains(it)) {
            return Err(
                "it holds something other than a summary with these columns; move it, or give another name".into()
            );
        }
        rows.pop_if(|last| last.len() < columns.len() && !saved.ends_its_last_line());
        // A spreadsheet may leave out the empty cells that end a row, also the header's.
        let own = rows.iter().map(Vec::len).fold(columns.len(), usize::max);
        columns.resize(own, String::new());
        columns.extend(COLUMNS.iter().filter(|it| !columns.contains(it)).cloned().collect::<Vec<_>>());

        let has = |point: char| {
            let mut cells = rows.iter().flat_map(|row| row.iter().zip(&columns));
            cells.any(|(cell, column)| is_of_numbers(column) && is_fraction(cell, point))
        };
        let has_decimal_commas = has(',') || (saved.dialect.delimiter == b';' && !has('.'));
        let layout = Self { dialect: saved.dialect, columns, has_decimal_commas };
        for row in &mut rows {
            row.resize(own, String::new());
            // The provenance of a row follows from its columns' being missing.
            let made_by = row[layout.column("subject")].parse().ok().map(|it| unstated_provenance(Some(it), true));
            row.extend(layout.arranged(&summary::provenance_cells(made_by.as_ref())).split_off(own));
        }
        Ok((layout, rows))
    }

    fn column(&self, name: &str) -> usize {
        self.columns.iter().position(|column| column == name).unwrap_or_default()
    }

    /// From the order of [`COLUMNS`].
    fn arranged(&self, row: &[String]) -> Vec<String> {
        let cell = |column: &String| {
            let cell = COLUMNS.iter().zip(row).find(|it| it.0 == column).map_or("", |it| it.1);
            let is_number = is_of_numbers(column) && is_fraction(cell, '.');
            if is_number && self.has_decimal_commas { cell.replace('.', ",") } else { cell.into() }
        };
        self.columns.iter().map(cell).collect()
    }
}

/// Whether it is one of our columns, and what looks like a number in it is one.
fn is_of_numbers(column: &String) -> bool {
    COLUMNS.contains(column) && !["image", "name", "error"].contains(&&**column) && !column.ends_with("_uid")
}

fn is_fraction(cell: &str, point: char) -> bool {
    cell.contains(point) && cell.replace(point, ".").parse::<f64>().is_ok()
}

/// One spelling for each file, even if it is missing.
fn whole(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}

/// The file that a row is of. The command may have been run here, or in a folder that holds the `table`.
fn file_of(cell: &str, table: &Path) -> PathBuf {
    let (paths, folders) = (paths_in(cell), [Path::new("")].into_iter().chain(table.ancestors().skip(1)));
    let mut places = folders.flat_map(|folder| paths.iter().map(move |path| folder.join(path)));
    whole(&places.find(|place| place.is_file()).unwrap_or_else(|| paths[0].clone().into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_known_in_capitals_and_with_spaces() {
        let text = format!("{}, Site\na.jpg, 0\n", COLUMNS.join(", ").to_uppercase());
        let (layout, rows) = Layout::of(&Saved::read(text.as_bytes(), "image").unwrap()).unwrap();
        assert_eq!((&layout.columns[..COLUMNS.len()], layout.columns.len()), (&COLUMNS[..], COLUMNS.len() + 1));
        assert_eq!(rows[0][..2], ["a.jpg", "0"]);
    }
}
