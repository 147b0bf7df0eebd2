//! The `giveway` command, with the built-in solvers.

use include_dir::{Dir, include_dir};

/// Embedded here, so that editing a study recompiles only this file.
static STUDIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/instances/studies");

fn main() -> std::process::ExitCode {
    giveway::cli::ship_studies(&STUDIES);
    giveway::cli::main([])
}
