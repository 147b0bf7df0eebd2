//! `giveway init`.

use std::path::PathBuf;

use anyhow::Result;

use super::print::say;
use crate::starter::Starter;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write; by default, the current folder
    folder: Option<PathBuf>,
    /// Write the heuristic as a Rust crate, named after the folder
    #[arg(long)]
    rust: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = arguments.folder.clone().unwrap_or_default();
    let starter = if arguments.rust {
        Starter::rust(&folder)
    } else {
        Starter::python()
    };
    starter.write(&folder)?;

    let [study, heuristic, results] = ["study.toml", starter.heuristic, "results"].map(|name| {
        let path = folder.join(name);
        let quoted = shlex::try_quote(&path.to_string_lossy()).map(String::from);
        quoted.unwrap_or_default()
    });
    say(format!(
        "Wrote {study} and {heuristic}. Next:\n\n  giveway run {study} --out {results}"
    ));
    Ok(())
}
