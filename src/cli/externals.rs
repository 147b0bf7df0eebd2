//! What the commands that run one solver share: naming it, external ones, and its limits.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::{interrupt, print};
use crate::InputError;
use crate::problem::Instance;
use crate::solver::external::External;

use crate::solver::{Configured, Limits, Registry};
use crate::study::file::{Study, time_limit};
use crate::worker::{self, Finished, Job, Supervisor, Task};

/// The name of the solver that `--external` defines.
pub const EXTERNAL: &str = "external";

#[derive(clap::Args)]
pub struct Externals {
    /// Define the solver `external` by its command, such as "python3 mine.py"
    #[arg(long, value_name = "COMMAND")]
    external: Option<String>,
    /// Take external solvers from a study file
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
}

impl Externals {
    pub fn add_to(&self, registry: &mut Registry) -> Result<Vec<External>> {
        let mut externals = Vec::new();
        if let Some(path) = &self.study {
            let study = Study::read(path)?;
            study.build_externals(&print::tell)?;
            externals = study.externals();
        }
        if let Some(text) = &self.external {
            let command = shlex::split(text)
                .filter(|words| !words.is_empty())
                .ok_or_else(|| {
                    InputError::at(
                        "--external",
                        "the command is empty, or a quote is not closed",
                    )
                })?;
            let external = External {
                name: EXTERNAL.into(),
                command,
                folder: std::env::current_dir()?,
            };
            external.program().ok_or_else(|| {
                InputError::at(
                    "--external",
                    format!("there is no program `{}`", external.command[0]),
                )
            })?;
            externals.push(external);
        }
        externals
            .iter()
            .try_for_each(|external| registry.add(external.entry()))?;
        Ok(externals)
    }
}

pub fn parse_time_limit(text: &str) -> Result<Duration, String> {
    time_limit(
        text.parse()
            .map_err(|_| format!("`{text}` is not a number of seconds"))?,
    )
}

pub fn parse_memory(text: &str) -> Result<u64, String> {
    crate::settings::parse_bytes(text).map(|bytes| bytes.0)
}

/// A solver that runs in a worker process.
pub struct Isolated {
    pub solver: Configured,
    externals: Vec<External>,
}

impl Isolated {
    pub fn new(spec: &str, externals: &Externals, mut registry: Registry) -> Result<Self> {
        let externals = externals.add_to(&mut registry)?;
        Ok(Self {
            solver: registry.configure(spec)?,
            externals,
        })
    }

    pub fn solve(&self, instance: &Instance, limits: Limits) -> Result<Finished> {
        let job = Job {
            task: Task::Solve,
            spec: self.solver.spec().into(),
            externals: self.externals.clone(),
            limits,
            may_spawn: self.solver.description.has_foreign_code(),
        };
        interrupt::catching(|interrupt| {
            let supervisor = Supervisor::new(interrupt);
            Ok(worker::run(
                &job,
                Some(instance),
                &instance.to_json(),
                &supervisor,
            )?)
        })
    }
}
