//! `giveway init`.

use std::path::PathBuf;

use anyhow::Result;

use super::say;
use crate::input::InputError;
use crate::output;

const FILES: [(&str, &str); 2] = [
    ("study.toml", include_str!("../../examples/study.toml")),
    ("heuristic.py", include_str!("../../examples/heuristic.py")),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write; by default, the current folder
    folder: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let path = |name: &str| arguments.folder.clone().unwrap_or_default().join(name);
    if let Some((name, _)) = FILES.iter().find(|(name, _)| path(name).symlink_metadata().is_ok()) {
        return Err(InputError::new("the file exists, and nothing was written; name an empty folder")
            .in_file(&path(name))
            .into());
    }
    FILES.iter().try_for_each(|(name, text)| output::write(&path(name), text))?;
    let quoted = |name| shlex::try_quote(&path(name).to_string_lossy()).map(String::from).unwrap_or_default();
    say(format!(
        "Wrote {} and {}. Next:\n\n  giveway run {} --out {}",
        quoted("study.toml"),
        quoted("heuristic.py"),
        quoted("study.toml"),
        quoted("results")
    ));
    Ok(())
}
