//! A worker process and its pipes.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, ChildStdout, Stdio};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tempfile::TempPath;

use crate::solver::external::placeholders;

/// The hidden subcommand that turns the program into a worker.
pub const SUBCOMMAND: &str = "__worker";

/// A worker process. It ends when this is dropped.
pub struct Connection {
    pub child: Child,
    pub id: Pid,
    pub events: Option<ChildStdout>,
    pub output: Option<ChildStderr>,
    /// Whatever the worker leaves there is removed after its end.
    _instance_file: TempPath,
}

impl Connection {
    pub fn open() -> io::Result<Self> {
        let mut command = super::program::command()?;
        command.arg(SUBCOMMAND).process_group(0);
        for threads in [
            "OMP_NUM_THREADS",
            "OPENBLAS_NUM_THREADS",
            "MKL_NUM_THREADS",
            "RAYON_NUM_THREADS",
        ] {
            command.env(threads, "1");
        }
        let instance_file = placeholders::reserve_path()?;
        let mut child = command
            .env(placeholders::PATH_VARIABLE, &instance_file)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        Ok(Self {
            id: Pid::from_raw(child.id() as i32),
            events: child.stdout.take(),
            output: child.stderr.take(),
            child,
            _instance_file: instance_file,
        })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // It may have been ended already. If not, a persistent program may wait in its group.
        if self.child.try_wait().is_ok_and(|exit| exit.is_none()) {
            let _ = killpg(self.id, Signal::SIGKILL);
        }

        let _ = self.child.wait();
    }
}
