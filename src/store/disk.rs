//! Keeps the last of a disk for erasing, which has to write before it frees anything.
//!
//! Nothing else may grow into a reserve. Another program can fill the disk all the same, so once space is short a file
//! holds some more, which is given up when erasing needs it.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

/// With more room than this, nothing needs to be held back.
const AMPLE: i64 = 1 << 30;
const PAGE_BYTES: i64 = 4096;
/// SQLite's own limit.
pub(super) const MOST_PAGES: i64 = 0xFFFF_FFFE;

/// In bytes.
#[derive(Clone, Copy)]
pub(super) struct Space {
    free: i64,
    reserve: i64,
}

impl Space {
    /// What may still be stored. It is negative once the reserve has been drawn on.
    pub(super) fn room(self) -> i64 {
        self.free - self.reserve
    }
}

#[cfg(unix)]
pub(super) fn space(path: &Path) -> Option<Space> {
    let disk = rustix::fs::statvfs(path).ok().filter(|disk| disk.f_blocks > 0)?;
    let bytes = |blocks: u64| i64::try_from(blocks.saturating_mul(disk.f_frsize)).unwrap_or(i64::MAX);
    Some(Space { free: bytes(disk.f_bavail), reserve: (bytes(disk.f_blocks) / 8).min(32 << 20) })
}

#[cfg(not(unix))]
pub(super) fn space(_: &Path) -> Option<Space> {
    None
}

/// The pages up to which a database may grow. It can always use those that erasing has freed within it.
pub(super) fn most_pages(database: &Path) -> i64 {
    let Some(room) = space(database).map(Space::room).filter(|&room| room < AMPLE) else { return MOST_PAGES };
    let length = fs::metadata(database).map_or(0, |file| file.len() as i64);
    ((length + room) / PAGE_BYTES).max(1)
}

/// The file that holds space for erasing.
pub(super) struct Ballast(pub(super) PathBuf);

impl Ballast {
    pub(super) fn space(&self) -> Option<Space> {
        space(self.0.parent()?)
    }

    /// Makes it if space is short, and there is enough for it.
    pub(super) fn tend(&self) {
        let Some(space) = self.space().filter(|_| !self.0.exists()) else { return };
        let bytes = (space.reserve / 2).min(8 << 20);
        if (bytes..AMPLE).contains(&space.room()) && self.write(bytes as usize).is_err() {
            self.give_up();
        }
    }

    /// Noise, since a file system that compresses would keep no space for zeros.
    fn write(&self, bytes: usize) -> std::io::Result<()> {
        let mut noise = vec![0; bytes];
        let _ = ring::rand::SecureRandom::fill(&ring::rand::SystemRandom::new(), &mut noise);
        fs::write(&self.0, noise)?;
        File::open(&self.0)?.sync_all()
    }

    pub(super) fn give_up(&self) {
        let _ = fs::remove_file(&self.0);
    }

    /// Opening a database takes a little space too.
    pub(super) fn make_way_for_a_start(&self) {
        if self.space().is_some_and(|space| space.free < space.reserve / 4) {
            self.give_up();
        }
    }
}
