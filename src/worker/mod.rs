//! Runs one job in a process of its own, under limits that the job cannot escape.
//!
//! The worker is this same program, so plug-ins are there too. The supervisor checks every solution
//! itself and trusts nothing but the worker's clock.

mod child;
mod log;
mod processes;
mod protocol;
mod supervisor;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use self::child::serve;
use self::protocol::Event;
pub use self::protocol::{Job, Task};
use self::supervisor::End;
pub use self::supervisor::{Supervisor, own_program};
use crate::problem::Instance;
use crate::sim::Measures;
use crate::solver::referee::{Attempt, Referee};
use crate::solver::{Answer, Limit, Outcome, SolveError, Status};

/// The hidden subcommand that turns the program into a worker.
pub const SUBCOMMAND: &str = "__worker";

/// What a run took, over all of its processes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Usage {
    pub cpu_seconds: f64,
    /// Resident bytes.
    pub peak_memory: u64,
    /// How many timings the reported one is the median of.
    pub timings: u32,
}

pub struct Finished {
    pub outcome: Outcome,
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
    #[error("cannot run a worker process: {0}")]
    Broken(#[from] std::io::Error),
}

/// Solves the instance, whose file content is `text`.
pub fn solve(
    job: &Job,
    instance: &Instance,
    text: &str,
    supervisor: &Supervisor,
) -> Result<Finished, Aborted> {
    let mut referee = Referee::new(instance);
    let mut attempt = None;
    let watched = supervisor.supervise(job, text, |event| match event {
        Event::Offer { time, solution } => drop(referee.hear(time, solution.into())),
        Event::Answer { answer, time, model_time } => {
            attempt = Some(Attempt { answer: answer.map(Answer::from), time, model_time })
        }
        _ => {}
    })?;
    let unanswered = |answer, time: Duration| Attempt { answer, time, model_time: None };
    let was_killed = matches!(watched.end, End::Stopped(..));
    let attempt = match (watched.end, attempt) {
        (End::Done, Some(attempt)) => attempt,
        (End::Stopped(limit, cause), _) => unanswered(
            Ok(Answer { cause: Some(cause), ..Answer::no_solution().stopped_by(limit) }),
            watched.time,
        ),
        (End::Died(cause), _) => unanswered(Err(SolveError::Failed(cause)), watched.time),
        (End::Done, None) => {
            unanswered(Err(SolveError::Failed("the worker gave no answer".into())), watched.time)
        }
    };
    let mut outcome = referee.conclude(attempt);
    if outcome.status == Status::Crashed {
        outcome.limit = log::tells_of_exhaustion(&watched.log).then_some(Limit::Memory);
        outcome.cause = outcome.cause.map(|cause| log::with_last_words(cause, &watched.log));
    }
    Ok(Finished { outcome, usage: watched.usage, log: watched.log, was_killed })
}

/// Simulates the scenario whose stored form is `text`.
pub fn simulate(job: &Job, text: &str, supervisor: &Supervisor) -> Result<(Finished, Measures), Aborted> {
    let mut reply = None;
    let watched = supervisor.supervise(job, text, |event| {
        if let Event::Simulated { result, time } = event {
            reply = Some((result, time));
        }
    })?;
    let ended = |status, cause, time: Duration| Outcome { cause, ..Outcome::new(status, time.as_secs_f64()) };
    let (was_killed, mut measures) = (matches!(watched.end, End::Stopped(..)), Measures::default());
    let outcome = match (watched.end, reply) {
        (End::Stopped(limit, cause), _) => {
            Outcome { limit: Some(limit), ..ended(Status::NoSolution, Some(cause), watched.time) }
        }
        (End::Died(cause), _) => {
            ended(Status::Crashed, Some(log::with_last_words(cause, &watched.log)), watched.time)
        }
        (End::Done, None) => ended(Status::Crashed, Some("the worker gave no answer".into()), watched.time),
        (End::Done, Some((Err(cause), time))) => ended(Status::Crashed, Some(cause), time),
        (End::Done, Some((Ok(result), time))) => {
            measures = result;
            ended(
                if measures.fault().is_some() { Status::Invalid } else { Status::Completed },
                measures.fault(),
                time,
            )
        }
    };
    Ok((Finished { outcome, usage: watched.usage, log: watched.log, was_killed }, measures))
}
