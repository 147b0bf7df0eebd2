//! The studies, scenarios and suites that are compiled into the program, so that they work by name anywhere.

use std::path::{Path, PathBuf};

use anyhow::Result;
use include_dir::{Dir, include_dir};

use crate::output;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/instances");

fn files(folder: &str) -> impl Iterator<Item = &'static include_dir::File<'static>> {
    FILES.get_dir(folder).into_iter().flat_map(Dir::files)
}

pub fn names(folder: &str) -> Vec<&'static str> {
    files(folder).filter_map(|file| file.path().file_stem()?.to_str()).collect()
}

/// By name, with or without its extension.
pub fn text(folder: &str, name: &str) -> Option<&'static str> {
    let is_named = |path: &Path| {
        [path.file_name(), path.file_stem()].into_iter().flatten().any(|own| own.eq_ignore_ascii_case(name))
    };
    files(folder).find(|file| is_named(file.path()))?.contents_utf8()
}

/// Writes a study out with the files that it may refer to, and returns its path.
pub fn unpack_study(name: &str, into: &Path) -> Result<PathBuf> {
    for file in ["samples", "scenarios"].into_iter().flat_map(files) {
        output::write(&into.join(file.path()), file.contents())?;
    }
    let path = into.join("studies").join(name).with_extension("toml");
    output::write(&path, text("studies", name).unwrap_or_default())?;
    Ok(path)
}
