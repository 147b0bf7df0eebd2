//! What makes two runs the same run: instance content, solver settings and version, limits and
//! seed.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::plan::PlannedSolver;
use crate::InputError;
use crate::files::digest::{digest, file_digest};
use crate::problem::Instance;
use crate::sim::{Scenario, engine_version};
use crate::solver::Limits;
use crate::solver::external::External;

const SOURCE_EXTENSIONS: [&str; 13] = [
    "py", "sh", "js", "mjs", "ts", "jl", "r", "rb", "pl", "lua", "m", "mzn", "mod",
];
const LARGEST_SOURCE: u64 = 4 << 20;

/// Name and `meta` do not count.
pub fn content_hash(instance: &Instance) -> String {
    digest(instance.clone().described("", None).to_json())
}

/// Covers the files that a scenario names, but not where they are.
pub fn scenario_hash(scenario: &Scenario) -> Result<String, InputError> {
    let files = scenario
        .files()
        .into_iter()
        .map(|path| file_digest(&path).map_err(|error| InputError::new(format!("{error:#}"))));
    Ok(digest(format!(
        "{} {}\n{:?}",
        scenario.content(),
        engine_version(scenario)?,
        files.collect::<Result<Vec<_>, _>>()?
    )))
}

pub fn run_id(instance_hash: &str, solver: &PlannedSolver, limits: Limits) -> String {
    let Limits { time, memory, seed } = limits;
    digest(format!(
        "{instance_hash}\n{}\n{}\n{}\n{memory}\n{seed}",
        solver.spec,
        solver.version,
        time.as_nanos()
    ))
}

/// An external solver's version, and the means to notice an edit while a study runs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Fingerprint {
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
    /// Covers the command, its program, the files that it names, the sources that those mention,
    /// and `depends`.
    pub fn of(external: &External, depends: Vec<PathBuf>, version: &str) -> Result<Self> {
        let mut code: BTreeSet<PathBuf> = external.program().into_iter().chain(depends).collect();
        // A word can also be the value of an option, part of a shell command, or the name of a
        // module.
        let arguments = external.command.iter().skip(1);
        let words = arguments
            .flat_map(|argument| argument.split([' ', '=', ';']).chain([argument.as_str()]));
        let names = words.flat_map(|word| [word.into(), format!("{}.py", word.replace('.', "/"))]);
        let paths = names.map(|name| external.folder.join(name));
        let files = paths.filter(|path| path.is_file() && !has_extension(path, &["log", "out"]));
        let (sources, data): (BTreeSet<PathBuf>, BTreeSet<PathBuf>) =
            files.partition(|path| is_source(path));
        code.extend(sources);
        let mut unread: Vec<PathBuf> = code
            .iter()
            .filter(|path| is_source(path))
            .cloned()
            .collect();
        while let Some(path) = unread.pop() {
            unread.extend(
                mentioned_beside(&path)
                    .into_iter()
                    .filter(|other| code.insert(other.clone())),
            );
        }

        let source = |path: PathBuf| {
            Ok(Source {
                modified: modified(&path),
                digest: file_digest(&path)?,
                path,
            })
        };
        let sources = code.into_iter().map(source).collect::<Result<Vec<_>>>()?;
        // Without paths, so that a study's folder can move.
        let mut parts = data
            .iter()
            .map(|path| file_digest(path))
            .collect::<Result<Vec<_>>>()?;
        parts.extend(sources.iter().map(|source| source.digest.clone()));
        parts.sort();
        Ok(Self {
            digest: digest(format!(
                "{:?}\n{version}\n{}",
                external.command,
                parts.join("\n")
            )),
            sources,
        })
    }

    /// A file that has changed since.
    pub fn edited(&self) -> Option<&Path> {
        let differs = |source: &&Source| {
            modified(&source.path) != source.modified
                && file_digest(&source.path).ok().as_ref() != Some(&source.digest)
        };
        self.sources
            .iter()
            .find(differs)
            .map(|source| source.path.as_path())
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| {
        extensions
            .iter()
            .any(|extension| own.eq_ignore_ascii_case(extension))
    })
}

fn is_source(path: &Path) -> bool {
    has_extension(path, &SOURCE_EXTENSIONS)
        && path
            .metadata()
            .is_ok_and(|metadata| metadata.len() <= LARGEST_SOURCE)
}

/// The sources and source folders beside a script whose names it has as words: what it may import.
fn mentioned_beside(script: &Path) -> Vec<PathBuf> {
    let text = String::from_utf8_lossy(&fs::read(script).unwrap_or_default()).into_owned();
    let words: BTreeSet<&str> = text
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '-')
        .collect();
    let list = |folder: &Path| {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect::<Vec<_>>()
    };
    let mentioned = list(crate::files::input::folder_of(script)).into_iter();
    let mentioned = mentioned.filter(|path| {
        path.file_stem()
            .and_then(|stem| stem.to_str())
            .is_some_and(|stem| words.contains(stem))
    });
    mentioned
        .flat_map(|path| {
            if path.is_dir() {
                list(&path)
            } else {
                vec![path]
            }
        })
        .filter(|path| is_source(path))
        .collect()
}
