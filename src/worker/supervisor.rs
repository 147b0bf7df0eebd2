//! The supervisor's side: start a worker, listen to it, and end it when it passes a limit.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::log::Log;
use super::processes::{self, Process};
use super::protocol::{Event, Job};
use super::{Aborted, SUBCOMMAND, Usage};
use crate::solver::Limit;

/// CBC and HiGHS notice their limit late, and need this long to hand over their incumbent.
const GRACE: Duration = Duration::from_millis(1250);
/// For parsing the largest instance, before the clock starts.
const LONGEST_START: Duration = Duration::from_secs(120);
const MOST_OUTPUT: ByteSize = ByteSize::mib(64);
const MOST_IDLE: usize = 64;
const SAMPLE_INTERVAL_MILLIS: u8 = 10;

pub enum End {
    Done,
    Stopped(Limit, String),
    Died(String),
}

pub struct Watched {
    pub end: End,
    /// By the supervisor's clock, from the worker's start on the job.
    pub time: Duration,
    pub usage: Usage,
    pub log: String,
}

/// The running program, even if its file has since been rebuilt.
pub fn own_program() -> io::Result<PathBuf> {
    if cfg!(target_os = "linux") {
        Ok("/proc/self/exe".into())
    } else {
        std::env::current_exe()
    }
}

/// A worker process. It ends when this is dropped.
struct Connection {
    child: Child,
    id: Pid,
    events: Option<ChildStdout>,
    output: Option<ChildStderr>,
}

impl Connection {
    fn open() -> io::Result<Self> {
        let mut command = Command::new(own_program()?);
        command.arg0("giveway").arg(SUBCOMMAND).process_group(0);
        for threads in [
            "OMP_NUM_THREADS",
            "OPENBLAS_NUM_THREADS",
            "MKL_NUM_THREADS",
            "RAYON_NUM_THREADS",
        ] {
            command.env(threads, "1");
        }
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        Ok(Self {
            id: Pid::from_raw(child.id() as i32),
            events: child.stdout.take(),
            output: child.stderr.take(),
            child,
        })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // It may have been ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Supervisor<'a> {
    interrupt: &'a AtomicBool,
    /// Workers between two runs, each with the solver that it is for.
    idle: Mutex<Vec<(String, Connection)>>,
}

impl<'a> Supervisor<'a> {
    /// Setting `interrupt` stops all of its runs.
    pub fn new(interrupt: &'a AtomicBool) -> Self {
        Self {
            interrupt,
            idle: Mutex::default(),
        }
    }

    pub(super) fn supervise(
        &self,
        job: &Job,
        text: &str,
        hear: impl FnMut(Event),
    ) -> Result<Watched, Aborted> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().extract_if(.., |(spec, _)| *spec == job.spec).next();
        let spare = spare.and_then(|(_, mut connection)| {
            connection
                .child
                .try_wait()
                .is_ok_and(|exit| exit.is_none())
                .then_some(connection)
        });
        let mut worker = Worker::new(job, spare.map_or_else(Connection::open, Ok)?);
        let end = worker
            .feed(text)
            .map_err(Aborted::from)
            .and_then(|()| worker.watch(self.interrupt, hear));
        let time = worker
            .started
            .map(|started| started.elapsed())
            .unwrap_or_default();
        let status = if worker.is_fresh {
            None
        } else {
            Some(worker.end(matches!(end, Ok(Some(End::Done))))?)
        };
        worker.drain_log()?;
        if worker.started.is_none() && status.is_some_and(|status| status.success()) {
            let cause = "the program ended without becoming one; \
                its `main` must first call `giveway::study::Runner::start`";
            return Err(io::Error::other(cause).into());
        }
        let mut end = end?.unwrap_or_else(|| {
            End::Died(format!(
                "the worker ended with {}",
                status.unwrap_or_default()
            ))
        });
        match end {
            // A scheduler signals worker and supervisor alike.
            End::Died(_) if self.interrupt.load(Ordering::Relaxed) => {
                return Err(Aborted::Interrupted);
            }
            End::Done if worker.usage.peak_memory > job.limits.memory => {
                end = worker.out_of_memory()
            }
            _ => {}
        }
        if worker.is_fresh && idle().len() < MOST_IDLE {
            idle().push((job.spec.clone(), worker.connection));
        }
        Ok(Watched {
            end,
            time,
            usage: worker.usage,
            log: worker.log.into_text(),
        })
    }
}

/// A worker during one run.
struct Worker<'a> {
    job: &'a Job,
    connection: Connection,
    unfinished_event: Vec<u8>,
    log: Log,
    usage: Usage,
    is_fresh: bool,
    /// What the process had used in earlier runs.
    cpu_before: f64,
    fed: Instant,
    started: Option<Instant>,
    next_sample: Instant,
}

impl<'a> Worker<'a> {
    fn new(job: &'a Job, connection: Connection) -> Self {
        let fed = Instant::now();
        Self {
            job,
            cpu_before: Process::read(connection.id).map_or(0.0, |process| process.cpu_seconds),
            connection,
            unfinished_event: Vec::new(),
            log: Log::default(),
            usage: Usage {
                timings: 1,
                ..Usage::default()
            },
            is_fresh: false,
            fed,
            started: None,
            next_sample: fed + Duration::from_millis(SAMPLE_INTERVAL_MILLIS.into()),
        }
    }

    /// Standard input stays open afterwards: its end tells the worker that the supervisor has died.
    fn feed(&mut self, text: &str) -> io::Result<()> {
        let header = serde_json::to_string(&(self.job, text.len()))? + "\n";
        let mut stdin = self
            .connection
            .child
            .stdin
            .as_ref()
            .ok_or(io::ErrorKind::BrokenPipe)?;
        stdin
            .write_all(header.as_bytes())
            .and_then(|()| stdin.write_all(text.as_bytes()))
    }

    /// `None` if the worker died.
    fn watch(
        &mut self,
        interrupt: &AtomicBool,
        mut hear: impl FnMut(Event),
    ) -> Result<Option<End>, Aborted> {
        while self.connection.events.is_some() {
            if interrupt.load(Ordering::Relaxed) {
                return Err(Aborted::Interrupted);
            }
            for event in self.read(SAMPLE_INTERVAL_MILLIS)? {
                match event {
                    Event::Started => self.started = Some(Instant::now()),
                    Event::Done { usage, is_fresh } => {
                        self.is_fresh = is_fresh;
                        self.usage = Usage {
                            peak_memory: usage.peak_memory.max(self.usage.peak_memory),
                            ..usage
                        };
                        return Ok(Some(End::Done));
                    }
                    event => hear(event),
                }
            }
            if let Some(end) = self.passed_limit() {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Waits for either pipe, and returns the events that are complete.
    fn read(&mut self, wait_millis: u8) -> io::Result<Vec<Event>> {
        let pipes = [
            self.connection.events.as_ref().map(AsFd::as_fd),
            self.connection.output.as_ref().map(AsFd::as_fd),
        ];
        let mut open: Vec<PollFd> = pipes
            .iter()
            .flatten()
            .map(|&pipe| PollFd::new(pipe, PollFlags::POLLIN))
            .collect();
        match poll(&mut open, wait_millis) {
            Err(Errno::EINTR) => return Ok(Vec::new()),
            result => result?,
        };
        let mut readiness = open.iter().map(|pipe| pipe.any().unwrap_or(true));
        let [has_events, has_output] =
            pipes.map(|pipe| pipe.is_some() && readiness.next() == Some(true));

        let mut buffer = [0; 1 << 16];
        if has_output {
            self.log
                .push(read_some(&mut self.connection.output, &mut buffer)?);
        }
        let bytes = if has_events {
            read_some(&mut self.connection.events, &mut buffer)?
        } else {
            &[]
        };
        let mut events = Vec::new();
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.unfinished_event.extend(part);
            if part.ends_with(b"\n") {
                let line = std::mem::take(&mut self.unfinished_event);
                // A plug-in's `main` can print before it hands over.
                serde_json::from_slice(&line)
                    .map_or_else(|_| self.log.push(&line), |event| events.push(event));
            }
        }
        Ok(events)
    }

    fn passed_limit(&mut self) -> Option<End> {
        let now = Instant::now();
        let deadline = self.started.map_or(self.fed + LONGEST_START, |started| {
            started + self.job.limits.time + GRACE
        });
        if now >= self.next_sample || now > deadline {
            self.sample();
            // On a host with many processes a sample is slow, and must not take a core from the
            // runs.
            self.next_sample = now
                + (now.elapsed() * 25).max(Duration::from_millis(SAMPLE_INTERVAL_MILLIS.into()));
        }
        if self.usage.peak_memory > self.job.limits.memory {
            Some(self.out_of_memory())
        } else if self.log.total as u64 > MOST_OUTPUT.0 {
            Some(End::Stopped(
                Limit::Output,
                format!("it was killed for printing more than {MOST_OUTPUT}"),
            ))
        } else {
            (now > deadline)
                .then(|| End::Stopped(Limit::Time, "it was killed at the time limit".into()))
        }
    }

    fn out_of_memory(&self) -> End {
        End::Stopped(
            Limit::Memory,
            format!(
                "it used more than the memory limit of {}",
                ByteSize(self.job.limits.memory)
            ),
        )
    }

    fn sample(&mut self) {
        let family = if self.job.may_spawn {
            processes::family(self.connection.id)
        } else {
            Process::read(self.connection.id).into_iter().collect()
        };
        let usage = &mut self.usage;
        usage.peak_memory = usage
            .peak_memory
            .max(family.iter().map(|process| process.resident_bytes).sum());
        usage.cpu_seconds = usage.cpu_seconds.max(
            family
                .iter()
                .map(|process| process.cpu_seconds)
                .sum::<f64>()
                - self.cpu_before,
        );
    }

    /// Leaves nothing of the run alive.
    fn end(&mut self, is_done: bool) -> io::Result<ExitStatus> {
        if !is_done {
            self.sample();
            // Stopped, the worker still adopts orphans but starts nothing new. It may be gone
            // already.
            let _ = killpg(self.connection.id, Signal::SIGSTOP);
            processes::kill_descendants(self.connection.id);
        }
        let _ = killpg(self.connection.id, Signal::SIGKILL);
        self.connection.events = None;
        self.connection.child.wait()
    }

    fn drain_log(&mut self) -> io::Result<()> {
        const MOST_READS: usize = 32;
        for _ in 0..MOST_READS {
            let before = self.log.total;
            self.read(0)?;
            if self.log.total == before {
                break;
            }
        }
        Ok(())
    }
}

/// Reads from a pipe that is ready, and drops it at its end.
fn read_some<'b>(pipe: &mut Option<impl Read>, buffer: &'b mut [u8]) -> io::Result<&'b [u8]> {
    let count = pipe.as_mut().map_or(Ok(0), |pipe| pipe.read(buffer))?;
    if count == 0 {
        *pipe = None;
    }
    Ok(&buffer[..count])
}
