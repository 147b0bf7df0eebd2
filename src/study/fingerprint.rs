//! An external solver's version, and the means to notice an edit while a study runs.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::file::ExternalEntry;
use super::history::History;
use super::plan::Makeup;
use super::reach;
use crate::files::digest::{digest, file_digest};
use crate::solver::external::External;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Of the solver.
    pub name: String,
    pub digest: String,
    sources: Vec<Source>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Source {
    path: PathBuf,
    modified: Option<SystemTime>,
    digest: String,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata()
        .and_then(|metadata| metadata.modified())
        .ok()
}

impl Fingerprint {
    /// Covers the command, its `version`, `depends`, and what it reaches and does not write.
    pub fn of(
        external: &External,
        entry: &ExternalEntry,
        depends: &[PathBuf],
        history: &History,
    ) -> Result<(Self, Makeup)> {
        let mut makeup = Makeup {
            command: external.command.clone(),
            version: entry.version.clone(),
            ..Makeup::default()
        };
        let reach = reach::of(external, depends);
        let (mut sources, mut digests) = (Vec::new(), Vec::new());
        for path in reach.code.iter().chain(&reach.data) {
            // Without the folder, so that a study can move.
            let name = path.strip_prefix(&external.folder).unwrap_or(path);
            let name = name.to_string_lossy().into_owned();
            if !depends.contains(path) {
                if entry.lists_as_written(&name) {
                    continue;
                }
                if history.was_written_by(external, &name) {
                    makeup.written.push(name);
                    continue;
                }
            }
            let source = Source {
                modified: modified(path),
                digest: file_digest(path)?,
                path: path.clone(),
            };
            digests.push(source.digest.clone());
            makeup.files.insert(name, source.digest.clone());
            if reach.code.contains(path) {
                sources.push(source);
            }
        }
        digests.sort();
        // Its times are not those of a program that starts for each run.
        digests.extend(external.persistent.then(|| "persistent".into()));
        let all = format!(
            "{:?}\n{}\n{}",
            makeup.command,
            makeup.version,
            digests.join("\n")
        );
        let fingerprint = Self {
            name: external.name.clone(),
            digest: digest(all),
            sources,
        };
        Ok((fingerprint, makeup))
    }

    /// A file that has changed since.
    pub fn edited(&self) -> Option<&Path> {
        let differs = |source: &&Source| {
            modified(&source.path) != source.modified
                && file_digest(&source.path).ok().as_ref() != Some(&source.digest)
        };
        Some(&self.sources.iter().find(differs)?.path)
    }
}
