//! The `giveway` command, with the built-in solvers.

fn main() -> std::process::ExitCode {
    giveway::cli::main([])
}
