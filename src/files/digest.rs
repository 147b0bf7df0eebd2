//! Content hashes: the first 128 bits of SHA-256, in hexadecimal.

#![cfg(feature = "study")]

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

pub fn digest(content: impl AsRef<[u8]>) -> String {
    format!("{:.32x}", Sha256::digest(content))
}

pub fn file_digest(path: &Path) -> Result<String> {
    let mut hasher = Sha256::new();
    File::open(path)
        .and_then(|mut file| std::io::copy(&mut file, &mut hasher))
        .with_context(|| format!("cannot read {}", path.display()))?;
    Ok(format!("{:.32x}", hasher.finalize()))
}
