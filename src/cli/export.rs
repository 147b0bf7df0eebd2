//! `giveway export`.

use std::path::PathBuf;

use anyhow::Result;

use crate::InputError;

#[derive(clap::Args)]
pub struct Arguments {
    /// The instance
    file: PathBuf,
    /// MODEL.mps or MODEL.lp
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The papers' model, or a strengthened one
    #[arg(long, default_value = "paper", value_parser = ["paper", "tight"])]
    formulation: String,
}

#[cfg(any(feature = "highs", feature = "cbc"))]
pub fn run(arguments: &Arguments) -> Result<()> {
    use crate::methods::milp::export::{Format, export};
    use crate::methods::milp::{FORMULATION, Style};
    use crate::settings::Settings;

    let format = match arguments
        .output
        .extension()
        .map(|extension| extension.to_ascii_lowercase())
    {
        Some(extension) if extension == "mps" => Format::Mps,
        Some(extension) if extension == "lp" => Format::Lp,
        _ => {
            return Err(InputError::new("the name must end in .mps or .lp")
                .in_file(&arguments.output)
                .into());
        }
    };
    let style = Style::of(&Settings::resolve(
        &[FORMULATION],
        [(FORMULATION.name, arguments.formulation.as_str())],
    )?);
    let text = export(
        &super::print::read_instance(&arguments.file)?,
        style,
        format,
    )
    .map_err(|error| InputError::new(error).in_file(&arguments.file))?;
    crate::files::output::write(&arguments.output, text)
}

#[cfg(not(any(feature = "highs", feature = "cbc")))]
pub fn run(_: &Arguments) -> Result<()> {
    Err(InputError::new("`export` needs a build with the cargo feature `highs` or `cbc`").into())
}
