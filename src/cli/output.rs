//! Where a command's result goes.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;

use super::input::Failure;
use crate::Format;

pub(super) fn check_printable(format: Format) -> Result<(), Failure> {
    if matches!(format, Format::Png | Format::Mask | Format::DicomSr | Format::Pdf) && std::io::stdout().is_terminal() {
        return Err(format!("--format {format} is binary: redirect standard output, or give --out-dir").into());
    }
    Ok(())
}

pub(super) fn check_target(overlay: Option<&Path>, image: &Path) -> Result<(), Failure> {
    let target = overlay.and_then(|overlay| overlay.canonicalize().ok());
    if target.is_some() && target == image.canonicalize().ok() {
        return Err("--overlay names the image itself, which would be lost".into());
    }
    Ok(())
}

/// A reader may stop early.
pub(super) fn print(bytes: &[u8]) -> Result<(), Failure> {
    match std::io::stdout().write_all(bytes) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    std::fs::write(path, bytes).map_err(|error| format!("cannot write {}: {error}", path.display()).into())
}
