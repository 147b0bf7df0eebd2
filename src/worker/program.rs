//! How giveway starts itself again, as a worker or as a task of Slurm.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

/// Where giveway is a module of an interpreter: the command that takes the program's place.
pub static HOST: OnceLock<Vec<OsString>> = OnceLock::new();

/// The running program, even if its file has since been rebuilt.
pub fn path() -> io::Result<PathBuf> {
    if cfg!(target_os = "linux") {
        Ok("/proc/self/exe".into())
    } else {
        std::env::current_exe()
    }
}

/// As a user types it.
pub fn name() -> OsString {
    let called = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    let own = called.file_name().filter(|_| HOST.get().is_none());
    own.unwrap_or("giveway".as_ref()).into()
}

pub fn command() -> io::Result<Command> {
    let mut command;
    if let Some([interpreter, arguments @ ..]) = HOST.get().map(Vec::as_slice) {
        command = Command::new(interpreter);
        command.args(arguments);
    } else {
        command = Command::new(path()?);
        command.arg0("giveway");
    }
    Ok(command)
}
