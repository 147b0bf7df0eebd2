//! Runs one job in a process of its own, under limits that the job cannot escape.
//!
//! The worker is this same program, so plug-ins are there too. The supervisor checks every solution
//! itself and trusts nothing but the worker's clock.

#![cfg(feature = "study")]

mod child;
mod connection;
pub mod cores;
mod isolated;
mod log;
pub mod program;
mod protocol;
mod supervisor;
mod watch;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use self::child::serve;
pub use self::connection::SUBCOMMAND;
pub use self::isolated::Isolated;
use self::protocol::Event;
pub use self::protocol::{Job, Task, Usage};
pub use self::supervisor::Supervisor;
use self::watch::End;
use crate::problem::Instance;
use crate::sim::Measures;
use crate::solver::referee::{Attempt, Referee};
use crate::solver::{Answer, Limit, Outcome, SolveError, Status};

/// A run that is suspended starts again, since its clock did not stand still.
const MOST_TRIES: usize = 4;

pub struct Finished {
    pub outcome: Outcome,
    /// Of a simulation that came to its end.
    pub measures: Option<Measures>,
    pub usage: Usage,
    /// The start and end of what the run printed.
    pub log: String,
    /// Whether the solver had to be killed.
    pub was_killed: bool,
}

/// A run that says nothing about its solver, and so must not be recorded.
#[derive(Debug, thiserror::Error)]
pub enum Aborted {
    #[error("interrupted")]
    Interrupted,
    #[error("the run was suspended each of the {MOST_TRIES} times that it was tried")]
    Suspended,
    #[error("cannot run a worker process: {0}")]
    Broken(#[from] std::io::Error),
}

/// What a worker hands over at the end of its job.
enum Reply {
    Answered(Attempt),
    Simulated(Measures, Duration),
}

impl Reply {
    fn of(answer: Result<Answer, SolveError>, time: Duration) -> Self {
        Self::Answered(Attempt {
            answer,
            time,
            model_time: None,
        })
    }

    fn failed(cause: String, time: Duration) -> Self {
        Self::of(Err(SolveError::Failed(cause)), time)
    }
}

/// Does the job on `text`: the file of the instance given or, without one, a stored scenario.
pub fn run(
    job: &Job,
    instance: Option<&Instance>,
    text: &str,
    supervisor: &Supervisor,
    interrupt: &AtomicBool,
) -> Result<Finished, Aborted> {
    let mut tries = (0..MOST_TRIES).map(|_| try_once(job, instance, text, supervisor, interrupt));
    let undisturbed = tries.find(|result| !matches!(result, Err(Aborted::Suspended)));
    undisturbed.unwrap_or(Err(Aborted::Suspended))
}

fn try_once(
    job: &Job,
    instance: Option<&Instance>,
    text: &str,
    supervisor: &Supervisor,
    interrupt: &AtomicBool,
) -> Result<Finished, Aborted> {
    let mut referee = instance.map(Referee::new);
    let mut reply = None;
    let watched = supervisor.supervise(job, text, interrupt, |event| match event {
        Event::Offer { time, solution } => {
            if let Some(referee) = &mut referee {
                referee.hear(time, solution.into());
            }
        }
        Event::Answer {
            answer,
            time,
            model_time,
        } => {
            let answer = answer.map(Answer::from);
            reply = Some(Reply::Answered(Attempt {
                answer,
                time,
                model_time,
            }));
        }
        Event::Simulated { result, time } => {
            reply = Some(match result {
                Ok(measures) => Reply::Simulated(measures, time),
                Err(cause) => Reply::failed(cause, time),
            });
        }
        Event::Started { .. } | Event::Done { .. } => {}
    })?;

    let was_killed = matches!(watched.end, End::Stopped(..));
    let reply = match (watched.end, reply) {
        (End::Done, Some(reply)) => reply,
        (End::Done, None) => Reply::failed("the worker gave no answer".into(), watched.time),
        (End::Died(cause), _) => Reply::failed(cause, watched.time),
        (End::Stopped(limit, cause), _) => {
            let answer = Answer {
                cause: Some(cause),
                ..Answer::no_solution()
            };
            Reply::of(Ok(answer.stopped_by(limit)), watched.time)
        }
    };
    let (mut outcome, measures) = match (reply, referee) {
        (Reply::Simulated(measures, time), _) => (completed(&measures, time), Some(measures)),
        (Reply::Answered(attempt), Some(referee)) => {
            (referee.conclude(attempt, job.limits.time), None)
        }
        (Reply::Answered(attempt), None) => (cut_short(attempt), None),
    };
    if outcome.status == Status::Crashed {
        outcome.limit = log::tells_of_exhaustion(&watched.log).then_some(Limit::Memory);
        outcome.cause = outcome
            .cause
            .map(|cause| log::with_last_words(cause, &watched.log));
    }
    Ok(Finished {
        outcome,
        measures,
        usage: watched.usage,
        log: watched.log,
        was_killed,
    })
}

/// The outcome of a simulation that came to its end.
fn completed(measures: &Measures, time: Duration) -> Outcome {
    let cause = measures.fault();
    let status = if cause.is_some() {
        Status::Invalid
    } else {
        Status::Completed
    };
    Outcome {
        cause,
        ..Outcome::new(status, time.as_secs_f64())
    }
}

/// The outcome of a simulation that did not.
fn cut_short(attempt: Attempt) -> Outcome {
    let (status, limit, cause) = match attempt.answer {
        Ok(stopped) => (Status::NoSolution, stopped.limit, stopped.cause),
        Err(error) => (Status::Crashed, None, Some(error.to_string())),
    };
    Outcome {
        limit,
        cause,
        ..Outcome::new(status, attempt.time.as_secs_f64())
    }
}
