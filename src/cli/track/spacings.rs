//! The file of `--spacing-file`: a size of pixel for each image.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::dialect::{Saved, paths_in};
use super::sources::Source;
use crate::Spacing;
use crate::cli::input::{Failure, read};

const COLUMNS: [&str; 2] = ["image", "pixel_spacing_mm"];

/// The spacing of each image that a row names, by the image's path.
pub(super) fn read_for(path: &Path, sources: &[Source]) -> Result<HashMap<PathBuf, Spacing>, Failure> {
    let rows = rows(&read(path)?).map_err(|error| format!("{}: {error}", path.display()))?;
    let whole = |path: &Path| path.canonicalize().ok();
    let (mut by_file, mut by_ending) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
    for source in sources {
        by_file.entry(whole(&source.path)).or_default().push(source);
        let (parts, stem) = (source.path.iter().collect::<Vec<_>>(), source.path.file_stem().map(PathBuf::from));
        let endings = (0..parts.len()).map(|first| parts[first..].iter().collect::<PathBuf>());
        endings
            .chain(stem.filter(|_| source.path.extension().is_some()))
            .for_each(|it| by_ending.entry(it).or_default().push(source));
    }
    let mut found = HashMap::new();
    for (name, spacing) in rows {
        // It may be a path from here or from the file, or else the end of one: a file's name, even without its ending.
        let mut files = [whole(&name), whole(&path.with_file_name(&name))].into_iter().filter(Option::is_some);
        let refusal = |why: &str| Err(format!("{}: {} {why}", path.display(), name.display()).into());
        match files.find_map(|file| by_file.get(&file)).or(by_ending.get(&name)).map_or(&[][..], Vec::as_slice) {
            [] => {}
            [source] if *found.entry(source.path.clone()).or_insert(spacing) == spacing => {}
            [_] => return refusal("has two different spacings"),
            _ => return refusal("fits several images; give its folder too"),
        }
    }
    Ok(found)
}

/// A row with no spacing is left out.
fn rows(file: &[u8]) -> Result<Vec<(PathBuf, Spacing)>, Failure> {
    let saved = Saved::read(file, COLUMNS[0])?;
    let mut table = saved.rows();
    let (_, header) = table.next().transpose()?.unwrap_or_default();
    let only = |name: &str| {
        let mut found = (0..header.len()).filter(|&index| header[index].trim().eq_ignore_ascii_case(name));
        found.next().filter(|_| found.next().is_none())
    };
    let [Some(image), Some(size)] = COLUMNS.map(only) else {
        return Err(format!("its first line must name the columns {}, each once", COLUMNS.join(" and ")).into());
    };
    let mut rows = Vec::new();
    for row in table {
        let (line, row) = row?;
        let [name, text] = [image, size].map(|column| row.get(column).map_or("", |cell| cell.trim()));
        let named = header.iter().rposition(|it| !it.trim().is_empty()).unwrap_or(0);
        if row.iter().skip(named + 1).any(|cell| !cell.trim().is_empty()) {
            return Err(
                format!("line {line} has more cells than the first; put a spacing with a comma in quotes").into()
            );
        }
        if !text.is_empty() {
            let spacing =
                spacing(text).map_err(|allowed| format!("line {line} has the spacing {text:?}; {allowed}"))?;
            rows.extend(paths_in(name).into_iter().map(|path| (path.into(), spacing)));
        }
    }
    Ok(rows)
}

/// One comma between digits, with no point, is a decimal comma: no pixel is whole millimetres across.
fn spacing(text: &str) -> Result<Spacing, &'static str> {
    let is_decimal_comma =
        !text.contains('.') && text.matches(',').count() == 1 && text.matches(['e', 'E']).count() < 2;
    super::values::spacing(&if is_decimal_comma { text.replace(',', ".") } else { text.into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_read_as_spreadsheets_write_it_or_refused() {
        let one = |text: &str| {
            rows(text.as_bytes()).map(|rows| {
                rows.into_iter().last().into_iter().map(|(name, it)| (name, it.x, it.y)).collect::<Vec<_>>()
            })
        };
        for text in [
            "image,pixel_spacing_mm\na/b.jpg,0.009\nc.jpg,\n",
            "Pixel_Spacing_mm;site;image\r\n0,009;x;a\\b.jpg\r\n;;\r\n",
            "\nimage\tpixel_spacing_mm\n a/b.jpg \t9e-3",
            "sep=;\r\nimage;pixel_spacing_mm;a,b\r\na/b.jpg;0,009",
            "image,pixel_spacing_mm,\"a;b\"\ra/b.jpg,0.009",
            "image,pixel_spacing_mm\na/b.jpg,\"0.009, 0.009\"",
        ] {
            assert_eq!(one(text).unwrap(), [("a/b.jpg".into(), 0.009, 0.009)], "{text}");
        }
        for (text, words) in [
            ("image,mm\na,1", "name the columns"),
            ("image,pixel_spacing_mm\na,0.01,0.02", "line 2 has more cells"),
            ("image,pixel_spacing_mm\na,1\nb,9 um", "line 3 has the spacing \"9 um\""),
            ("image,pixel_spacing_mm\na,0", "above 0"),
        ] {
            assert!(one(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
