//! The data folder: its format version, and the lock that keeps a second process out.

use std::{
    fs::{self, File, TryLockError},
    io::{self, Write},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use super::{
    disk::Ballast,
    error::{Result, StoreError},
};

/// Raise this when an older version would misread the folder.
const FORMAT_VERSION: u32 = 1;
const VERSION_FILE: &str = "format-version";

pub(super) struct Folder {
    root: PathBuf,
}

impl Folder {
    /// Opens the folder, making it if need be.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let folder = Self { root: create_private(path).map_err(|error| unusable(path, error))? };
        match fs::read_to_string(folder.root.join(VERSION_FILE)) {
            Ok(text) => check_version(text.trim()).map_err(|reason| unusable(path, reason))?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                folder.write_version().map_err(|error| unusable(path, error))?;
            }
            Err(error) => return Err(unusable(path, error)),
        }
        Ok(folder)
    }

    pub(super) fn exists(path: &Path) -> bool {
        path.join(VERSION_FILE).is_file()
    }

    pub(super) fn database(&self) -> PathBuf {
        self.root.join("records.sqlite")
    }

    pub(super) fn ballast(&self) -> Ballast {
        Ballast(self.root.join("ballast"))
    }

    pub(super) fn blobs(&self) -> PathBuf {
        self.root.join("blobs")
    }

    /// Takes the folder until the file is dropped, waiting a little for a process that is on its way out.
    pub(super) async fn lock(&self) -> Result<File> {
        let file = File::create(self.root.join("lock")).map_err(|error| unusable(&self.root, error))?;
        let deadline = Instant::now() + Duration::from_secs(2);
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(file),
                Err(TryLockError::WouldBlock) if Instant::now() < deadline => {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
                Err(TryLockError::WouldBlock) => return Err(unusable(&self.root, "another vesseltrack is using it")),
                Err(TryLockError::Error(error)) => return Err(unusable(&self.root, error)),
            }
        }
    }

    fn write_version(&self) -> io::Result<()> {
        let draft = self.root.join(format!("{VERSION_FILE}.{}", super::new_id()));
        let mut file = File::create(&draft)?;
        writeln!(file, "{FORMAT_VERSION}")?;
        file.sync_all()?;
        fs::rename(draft, self.root.join(VERSION_FILE))
    }
}

fn check_version(text: &str) -> std::result::Result<(), String> {
    match text.parse::<u32>() {
        Ok(1..=FORMAT_VERSION) => Ok(()),
        Ok(found @ 1..) => Err(format!(
            "it has format version {found}, from a newer vesseltrack; this one reads up to version {FORMAT_VERSION}"
        )),
        _ => Err(format!("its file {VERSION_FILE} holds {text:?}, which is not a version")),
    }
}

/// Makes a folder that other users cannot read, and gives its absolute path.
pub(super) fn create_private(path: &Path) -> io::Result<PathBuf> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;
    std::path::absolute(path)
}

pub(super) fn unusable(path: &Path, reason: impl std::fmt::Display) -> StoreError {
    StoreError::Unusable(format!("the data folder {} cannot be used: {reason}", path.display()))
}
