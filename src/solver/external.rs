//! Solvers in any language: the instance on standard input, a JSON line for each improvement.

#![cfg(feature = "study")]

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, poll};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::registry::Origin;
use super::{Answer, Context, Entry, Limit, SolveError, Solver};
use crate::files::input;
use crate::problem::{Instance, Solution, Value, check};

/// How long a program may take past its limit to print what it has.
const GRACE: Duration = Duration::from_millis(750);
/// A line may be this much longer than the instance.
const LINE_ALLOWANCE: usize = 8 << 20;
/// More than a pipe holds, so that a child left behind cannot keep a finished run going.
const MOST_AFTER_EXIT: usize = 2 << 20;
/// A claimed bound may overshoot by this share, which floating point explains.
const BOUND_TOLERANCE: f64 = 1e-7;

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
        let end = listen(&mut child, &mut transcript);
        // It has usually exited by now, and then there is nothing to kill.
        let _ = child.kill();
        let _ = child.wait();
        transcript.conclude(end.map_err(failed)?)
    }
}

enum End {
    Exited(ExitStatus),
    Stopped(Limit),
}

fn listen(child: &mut Child, transcript: &mut Transcript) -> io::Result<End> {
    let (mut stdout, mut buffer) = (child.stdout.take(), vec![0; 1 << 16]);
    let (mut exit, mut after_exit) = (None, 0);
    loop {
        let count = read_soon(&mut stdout, &mut buffer, exit.is_none())?;
        if !transcript.hear(&buffer[..count]) {
            return Ok(End::Stopped(Limit::Output));
        }
        match exit {
            Some(status) if count == 0 || after_exit > MOST_AFTER_EXIT => {
                return Ok(End::Exited(status));
            }
            Some(_) => after_exit += count,
            None if transcript.context.elapsed() > transcript.context.limits().time + GRACE => {
                return Ok(End::Stopped(Limit::Time));
            }
            None => exit = child.try_wait()?,
        }
    }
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

#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    solution: Option<&'a RawValue>,
    bound: Option<f64>,
    status: Option<String>,
    /// Why the status is `invalid`.
    cause: Option<serde_json::Value>,
}

/// What a program has said so far.
struct Transcript<'a> {
    instance: &'a Instance,
    context: &'a Context<'a>,
    unfinished: Vec<u8>,
    longest_line: usize,
    best: Option<(Value, Solution)>,
    bound: Option<Value>,
    claimed_optimum: Option<Solution>,
    claim: Option<Claim>,
    first_fault: Option<String>,
    lines: usize,
}

#[derive(Clone, Copy)]
enum Claim {
    Infeasible,
    Unsupported,
    NoSolution,
}

impl<'a> Transcript<'a> {
    fn new(instance: &'a Instance, context: &'a Context<'a>, longest_line: usize) -> Self {
        let unfinished = Vec::new();
        Self {
            instance,
            context,
            unfinished,
            longest_line,
            best: None,
            bound: None,
            claimed_optimum: None,
            claim: None,
            first_fault: None,
            lines: 0,
        }
    }

    /// False once a line is too long.
    fn hear(&mut self, bytes: &[u8]) -> bool {
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.unfinished.extend(part);
            if part.ends_with(b"\n") {
                self.end_line();
            }
        }
        self.unfinished.len() <= self.longest_line
    }

    fn end_line(&mut self) {
        let bytes = std::mem::take(&mut self.unfinished);
        let text = String::from_utf8_lossy(&bytes);
        let text = text.trim_start_matches('\u{FEFF}').trim();
        self.lines += 1;
        if text.is_empty() {
            return;
        }
        if !text.starts_with('{') {
            // Anything else is the program's own log.
            let _ = io::stderr().write_all(&bytes);
        } else if let Err(cause) = self.weigh(text) {
            let _ = io::stderr().write_all(&bytes);
            self.first_fault.get_or_insert(format!(
                "line {} of its output was rejected: {cause}",
                self.lines
            ));
        }
    }

    fn weigh(&mut self, text: &str) -> Result<(), String> {
        let line: Line = input::parse_json(text).map_err(|error| error.to_string())?;
        if line.solution.is_none() && line.bound.is_none() && line.status.is_none() {
            return Err("it has no `solution`, `bound` or `status`".into());
        }
        let problem = self.instance.problem();
        let solution = line
            .solution
            .map(|text| Solution::from_json(self.instance, text.get()));
        let solution = solution.transpose().map_err(|error| error.to_string())?;
        if let Some(solution) = &solution {
            let value =
                check(self.instance, solution).map_err(|violation| violation.to_string())?;
            if self
                .best
                .as_ref()
                .is_none_or(|&(best, _)| problem.is_better(value, best))
            {
                self.context.offer(solution.clone());
                self.best = Some((value, solution.clone()));
            }
        }
        if let Some(bound) = line
            .bound
            .filter(|bound| bound.abs() < 1e18)
            .map(Value::nearest)
        {
            self.bound = self
                .bound
                .filter(|&old| problem.is_better(bound, old))
                .or(Some(bound));
        }
        match line.status.as_deref().map(input::keyword).as_deref() {
            Some("optimal") => {
                let claimed = solution.or_else(|| self.best.clone().map(|(_, best)| best));
                self.claimed_optimum
                    .get_or_insert(claimed.ok_or("it says `optimal` without a solution")?);
            }
            Some("infeasible") => self.claim = Some(Claim::Infeasible),
            Some("unsupported") => self.claim = Some(Claim::Unsupported),
            Some("no-solution") => self.claim = self.claim.or(Some(Claim::NoSolution)),
            Some("invalid") => {
                let cause = line.cause.as_ref().and_then(|cause| cause.as_str());
                return Err(cause.unwrap_or("it says `invalid`").into());
            }
            Some("feasible") | None => {}
            Some(other) => {
                return Err(input::unknown(
                    "status",
                    other,
                    [
                        "optimal",
                        "feasible",
                        "infeasible",
                        "no-solution",
                        "unsupported",
                    ],
                ));
            }
        }
        Ok(())
    }

    fn conclude(mut self, end: End) -> Result<Answer, SolveError> {
        // The last line of a program that was stopped may be cut short, which is no fault of its
        // own.
        let (lines, first_fault) = (self.lines, self.first_fault.clone());
        self.end_line();
        let limit = match end {
            End::Stopped(limit) => {
                self.first_fault = first_fault;
                Some(limit)
            }
            End::Exited(status) if status.success() => None,
            End::Exited(status) => {
                return Err(SolveError::Failed(format!(
                    "the program ended with {status}"
                )));
            }
        };
        let answer = match (
            self.claim,
            self.claimed_optimum,
            &self.best,
            &self.first_fault,
        ) {
            (Some(Claim::Unsupported), _, None, _) => return Err(self.instance.declined()),
            (Some(Claim::Infeasible), ..) => Answer::infeasible(),
            (_, Some(solution), ..) => Answer::optimal(solution),
            (_, _, None, Some(fault)) => return Err(SolveError::Invalid(fault.clone())),
            (None, _, None, None) if limit.is_none() && lines > 0 && self.bound.is_none() => {
                self.first_fault = Some("none of its output lines is a JSON object".into());
                Answer::no_solution()
            }
            _ => Answer::no_solution(),
        };
        let is_noise = |bound: Value, best: Value| {
            self.instance.problem().is_better(best, bound)
                && (bound - best).to_f64().abs() <= BOUND_TOLERANCE * best.to_f64().max(10.0)
        };
        let bound = self.bound.map(|bound| {
            self.best
                .as_ref()
                .map(|best| best.0)
                .filter(|&best| is_noise(bound, best))
                .unwrap_or(bound)
        });
        let hung = (limit == Some(Limit::Time)).then(|| "it was killed at the time limit".into());
        let flooded = (limit == Some(Limit::Output))
            .then(|| "it was killed for a line of output without end".into());
        Ok(Answer {
            bound,
            limit,
            cause: self.first_fault.or(hung).or(flooded),
            ..answer
        })
    }
}
