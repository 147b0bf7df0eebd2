//! Solvers in any language: the instance on standard input, a JSON line for each improvement.

#![cfg(feature = "study")]

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use super::registry::Origin;
use super::transcript::{End, Transcript};
use super::{Answer, Context, Entry, Limit, SolveError, Solver, processes};
use crate::problem::Instance;

/// How long a program may take past its limit to print what it has.
const GRACE: Duration = Duration::from_millis(750);
/// How long it then has between SIGTERM and SIGKILL.
const NOTICE: Duration = Duration::from_millis(500);
/// A line may be this much longer than the instance.
const LINE_ALLOWANCE: usize = 8 << 20;
/// More than a pipe holds, so that a child left behind cannot keep a finished run going.
const MOST_AFTER_EXIT: usize = 2 << 20;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct External {
    pub name: String,
    pub command: Vec<String>,
    /// Where it is started.
    pub folder: PathBuf,
}

impl External {
    pub fn entry(&self) -> Entry {
        let entry = Entry::new(&self.name, self.clone()).summary(&self.command.join(" "));
        let mut entry = entry.randomised();
        entry.origin = Origin::External(self.name.clone());
        entry
    }

    /// The file that the command starts, if there is one.
    pub fn program(&self) -> Option<PathBuf> {
        let name = self.command.first()?;
        if name.contains('/') {
            return Some(self.folder.join(name)).filter(|path| path.is_file());
        }
        let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
        let candidates = folders
            .iter()
            .chain([&self.folder])
            .map(|folder| self.folder.join(folder).join(name));
        candidates.into_iter().find(|path| {
            path.is_file() && nix::unistd::access(path, nix::unistd::AccessFlags::X_OK).is_ok()
        })
    }

    fn start(&self, context: &Context) -> io::Result<Child> {
        let program = self
            .program()
            .ok_or_else(|| io::Error::other("there is no such program"))?;
        Command::new(program)
            .args(&self.command[1..])
            .current_dir(&self.folder)
            .env(
                "GIVEWAY_TIME_LIMIT",
                context.limits().time.as_secs_f64().to_string(),
            )
            .env("GIVEWAY_MEMORY_LIMIT", context.limits().memory.to_string())
            .env("GIVEWAY_SEED", context.limits().seed.to_string())
            // Lines that Python still buffers when it is killed would be lost.
            .env("PYTHONUNBUFFERED", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
    }
}

impl Solver for External {
    fn solve(&self, instance: &Instance, context: &Context) -> Result<Answer, SolveError> {
        let failed =
            |error| SolveError::Failed(format!("cannot run `{}`: {error}", self.command.join(" ")));
        let text = instance.to_json();
        let mut transcript = Transcript::new(instance, context, text.len() + LINE_ALLOWANCE);
        let mut child = self.start(context).map_err(failed)?;
        if let Some(mut stdin) = child.stdin.take() {
            // A program may exit without reading, so a failed write is no fault.
            std::thread::spawn(move || stdin.write_all(text.as_bytes()));
        }
        let end = listen(&mut child, &mut transcript, context);
        // It has usually exited by now, and then there is nothing to kill.
        let _ = child.kill();
        let _ = child.wait();
        transcript.conclude(end.map_err(failed)?)
    }
}

fn listen(child: &mut Child, transcript: &mut Transcript, context: &Context) -> io::Result<End> {
    let (mut stdout, mut buffer) = (child.stdout.take(), vec![0; 1 << 16]);
    let (mut exit, mut after_exit) = (None, 0);
    loop {
        let count = read_soon(&mut stdout, &mut buffer, exit.is_none())?;
        if !transcript.hear(&buffer[..count]) {
            return give_notice(child, stdout, Limit::Output, |_| {});
        }
        match exit {
            Some(status) if count == 0 || after_exit > MOST_AFTER_EXIT => {
                return Ok(End::Exited(status));
            }
            Some(_) => after_exit += count,
            None if context.elapsed() > context.limits().time + GRACE => {
                return give_notice(child, stdout, Limit::Time, |bytes| {
                    transcript.hear(bytes);
                });
            }
            None => exit = child.try_wait()?,
        }
    }
}

/// Sends SIGTERM, also to what a wrapper has started, and listens until all have closed the pipe.
fn give_notice(
    child: &Child,
    mut stdout: Option<ChildStdout>,
    limit: Limit,
    mut hear: impl FnMut(&[u8]),
) -> io::Result<End> {
    processes::terminate(&processes::family(Pid::from_raw(child.id() as i32)));
    let (since, mut buffer) = (Instant::now(), vec![0; 1 << 16]);
    while stdout.is_some() && since.elapsed() < NOTICE {
        let count = read_soon(&mut stdout, &mut buffer, true)?;
        hear(&buffer[..count]);
    }
    Ok(End::Stopped(limit))
}

/// Reads what is there, after a short wait at most. The pipe is dropped at its end.
fn read_soon(
    pipe: &mut Option<ChildStdout>,
    buffer: &mut [u8],
    may_wait: bool,
) -> io::Result<usize> {
    let Some(open) = pipe else {
        std::thread::sleep(Duration::from_micros(if may_wait { 200 } else { 0 }));
        return Ok(0);
    };
    if poll(
        &mut [PollFd::new(open.as_fd(), PollFlags::POLLIN)],
        if may_wait { 5u8 } else { 0 },
    )? == 0
    {
        return Ok(0);
    }
    let count = open.read(buffer)?;
    if count == 0 {
        *pipe = None;
    }
    Ok(count)
}
