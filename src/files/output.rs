//! Writing files so that a crash or a full disk never leaves half of one.

#![cfg(feature = "study")]

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};

use super::input::folder_of;

/// Replaces the file in one step, creating its folder if need be.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, content.as_ref(), false)
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Like [`write`], and the content also survives a power cut.
pub fn write_durably(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, content.as_ref(), true)
        .with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, content: &[u8], is_durable: bool) -> io::Result<()> {
    // Renaming over a link, or over a device such as /dev/stdout, would destroy it.
    if path
        .symlink_metadata()
        .is_ok_and(|existing| !existing.is_file())
    {
        return fs::write(path, content);
    }
    let folder = folder_of(path);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new()
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    file.as_file_mut().write_all(content)?;
    if is_durable {
        file.as_file().sync_all()?;
    }
    file.persist(path)?;
    Ok(())
}
