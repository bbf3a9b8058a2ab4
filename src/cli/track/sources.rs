//! From the command's arguments to image files, and a name for each one's result that leaves no doubt of its source.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use crate::FileFormat;
use crate::cli::input::Failure;

/// The endings of images. In a folder, a file with another counts only if it starts as an image does.
const ENDINGS: [&str; 21] = [
    "bmp", "dcm", "dicom", "dng", "gif", "heic", "heif", "j2c", "j2k", "jp2", "jpeg", "jpg", "pam", "pbm", "pgm",
    "png", "pnm", "ppm", "tif", "tiff", "webp",
];

pub(super) struct Source {
    pub path: PathBuf,
    /// Its path below the folder that was given, or else its file's name.
    relative: PathBuf,
}

impl Source {
    /// Its path as text. Bytes that are not UTF-8 are escaped, so that two names stay two.
    pub fn name(&self) -> String {
        let bytes = self.path.as_os_str().as_encoded_bytes();
        self.path.to_str().map_or_else(|| bytes.escape_ascii().to_string(), String::from)
    }
}

/// Each image once, in the order of the arguments and then of names. A folder of `results` is not searched.
pub(super) fn find(arguments: &[PathBuf], results: Option<&Path>) -> Result<Vec<Source>, Failure> {
    let (mut sources, results) = (Vec::new(), results.and_then(|folder| folder.canonicalize().ok()));
    for argument in arguments {
        let before = sources.len();
        let pattern = argument.to_str().filter(|text| !argument.exists() && text.contains(['*', '?', '[']));
        let matches =
            pattern.and_then(|pattern| glob::glob(pattern).ok()).map(|paths| paths.flatten().collect::<Vec<_>>());
        for path in matches.unwrap_or_else(|| vec![argument.clone()]) {
            if path.is_dir() {
                sources.extend(in_folder(&path, results.as_deref()));
            } else if pattern.is_none() || is_image(&path) {
                sources.push(Source { relative: path.file_name().unwrap_or_default().into(), path });
            }
        }
        if sources.len() == before {
            return Err(format!("{} has no image", argument.display()).into());
        }
    }
    let mut seen = HashSet::new();
    sources.retain(|source| seen.insert(source.path.canonicalize().unwrap_or_else(|_| source.path.clone())));
    Ok(sources)
}

/// What cannot be searched is given too, so that it fails in the open.
fn in_folder(folder: &Path, results: Option<&Path>) -> impl Iterator<Item = Source> {
    let is_wanted = move |entry: &walkdir::DirEntry| {
        let is_results =
            entry.file_type().is_dir() && entry.path().canonicalize().is_ok_and(|path| Some(&*path) == results);
        entry.depth() == 0
            || !(is_results
                || entry.file_name().as_encoded_bytes().starts_with(b".")
                || entry.file_name() == "DICOMDIR")
    };
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted);
    let paths = entries.filter_map(|entry| match entry {
        Ok(entry) => (entry.file_type().is_file() && is_image(entry.path())).then(|| entry.into_path()),
        Err(error) => error.path().filter(|_| error.loop_ancestor().is_none()).map(Path::to_owned),
    });
    paths.map(move |path| Source { relative: path.strip_prefix(folder).unwrap_or(&path).into(), path })
}

fn has_image_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

fn is_image(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
    has_image_ending(path) || read().is_err() || FileFormat::sniff(&start).is_ok()
}

/// A file in `folder` for each image's result. No two are the same, and none is one of the images.
///
/// It is the image's name without its ending; where that is not enough, with its ending; and then with its folders.
pub(super) fn result_paths(sources: &[Source], folder: &Path, ending: &str) -> Vec<PathBuf> {
    let whole = |source: &Source| source.path.canonicalize().unwrap_or_else(|_| source.path.clone());
    let images: HashSet<PathBuf> = sources.iter().map(whole).collect();
    let shared = |depth: &usize| {
        images.iter().map(|path| path.parent().and_then(|it| it.iter().nth(*depth))).collect::<HashSet<_>>()
    };
    let common = (0..).take_while(|depth| matches!(Vec::from_iter(shared(depth))[..], [Some(_)])).count();
    let result = |source: &Source, level: usize| {
        let mut name: OsString = match level {
            0 if has_image_ending(&source.relative) => source.relative.with_extension("").into(),
            0 | 1 => source.relative.clone().into(),
            _ => whole(source)
                .components()
                .skip(common)
                .filter(|part| matches!(part, Component::Normal(_)))
                .collect::<PathBuf>()
                .into(),
        };
        // Only names that differ in nothing but case come this far.
        (3..=level).for_each(|_| name.push("_"));
        name.push(format!(".{ending}"));
        folder.join(name)
    };
    let mut levels = vec![0; sources.len()];
    loop {
        let paths: Vec<PathBuf> = sources.iter().zip(&levels).map(|(source, &level)| result(source, level)).collect();
        // Compared without regard to case, as some file systems do.
        let mut users: HashMap<OsString, Vec<usize>> = HashMap::new();
        paths
            .iter()
            .enumerate()
            .for_each(|(index, path)| users.entry(path.as_os_str().to_ascii_lowercase()).or_default().push(index));
        let clashes = |&index: &usize| {
            let users = &users[&paths[index].as_os_str().to_ascii_lowercase()];
            (users.len() > 1 && (levels[index] < 2 || users[0] != index))
                || paths[index].canonicalize().is_ok_and(|path| images.contains(&path))
        };
        let clashing: Vec<usize> = (0..sources.len()).filter(clashes).collect();
        if clashing.is_empty() {
            return paths;
        }
        clashing.into_iter().for_each(|index| levels[index] += 1);
    }
}
