//! `giveway import`.

use std::path::Path;

use anyhow::Result;

use super::flags::{self, OneOf, Subcommands};
use super::say;
use crate::import::{IMPORTERS, Importer};
use crate::output;
use crate::report::escape::printable;

pub struct Importers;
pub type Arguments = OneOf<Importers>;

impl Subcommands for Importers {
    fn all() -> Vec<clap::Command> {
        let help = "Where to write. With --window, a number is added to the name; a name without an extension is a folder";
        let command = |importer: &&Importer| {
            flags::subcommand(importer.name, importer.summary, importer.settings)
                .mut_arg("output", |output| output.required(true).help(help))
        };
        IMPORTERS.iter().map(command).collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (given, pairs) = (&arguments.0, arguments.0.pairs());
    let imported = Importer::named(&given.name)?.import(&pairs, Path::new(""), given.seed)?;
    let (target, is_cut) =
        (given.output.clone().unwrap_or_default(), pairs.iter().any(|(key, _)| *key == "window"));
    let mut paths = Vec::new();
    for instance in &imported.instances {
        let number = instance.name().rsplit('-').next().unwrap_or_default();
        let path = match target.file_stem().zip(target.extension().filter(|_| !target.is_dir())) {
            _ if !is_cut => target.clone(),
            Some((stem, extension)) => {
                target.with_file_name(format!("{}-{number}.{}", stem.display(), extension.display()))
            }
            None => target.join(format!("{}.json", instance.name())),
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        output::write(&path, instance.clone().described(name, instance.meta().cloned()).to_json())?;
        paths.push(path);
    }
    imported.account.lines().iter().for_each(|line| say(printable(line)));
    match &paths[..] {
        [] => super::warn("no window has a vehicle, so nothing was written"),
        [path] => say(format!("wrote {}", path.display())),
        [first, .., last] => say(format!("wrote {} to {}", first.display(), last.display())),
    }
    if imported.instances.iter().any(|instance| instance.vehicle_count() == 0) {
        super::warn("the instance has no vehicles");
    }
    Ok(())
}
