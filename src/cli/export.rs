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

    let extension = arguments.output.extension().unwrap_or_default();
    let format = match extension.to_ascii_lowercase().to_str() {
        Some("mps") => Format::Mps,
        Some("lp") => Format::Lp,
        _ => {
            let error = InputError::new("the name must end in .mps or .lp");
            return Err(error.in_file(&arguments.output).into());
        }
    };
    let given = [(FORMULATION.name, arguments.formulation.as_str())];
    let style = Style::of(&Settings::resolve(&[FORMULATION], given)?);
    let instance = super::print::read_instance(&arguments.file)?;
    let text = export(&instance, style, format)
        .map_err(|error| InputError::new(error).in_file(&arguments.file))?;
    crate::files::output::write(&arguments.output, text)
}

#[cfg(not(any(feature = "highs", feature = "cbc")))]
pub fn run(_: &Arguments) -> Result<()> {
    Err(InputError::new("`export` needs a build with the cargo feature `highs` or `cbc`").into())
}
