//! Does runs on this host, each in a worker process, and stores each as it finishes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::identity::Fingerprint;
use super::plan::PlannedSolver;
use super::record::{self, Record};
use super::store::{Journal, Store};
use crate::problem::Instance;
use crate::solver::Limits;
use crate::solver::external::External;
use crate::worker::{self, Job, Supervisor, Task};

/// Runs to be done, with all that it takes to do them.
#[derive(Clone, Serialize, Deserialize)]
pub struct Work {
    pub orders: Vec<Order>,
    pub solvers: Vec<(PlannedSolver, Vec<Fingerprint>)>,
    pub externals: Vec<External>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Order {
    pub id: String,
    /// The content hash.
    pub instance: String,
    pub is_simulation: bool,
    pub solver: usize,
    pub limits: Limits,
}

pub struct Executor<'a> {
    pub store: &'a Store,
    pub journal: Journal,
    pub jobs: usize,
    pub interrupt: &'a AtomicBool,
}

impl Executor<'_> {
    /// Calls `progress` after each run. Returns a warning for each solver that was edited meanwhile.
    pub fn run(&self, work: &Work, progress: impl Fn() + Sync) -> Result<Vec<String>> {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs.min(work.orders.len()).max(1)).build()?;
        let (warnings, first_error) = (Mutex::new(std::collections::BTreeSet::new()), Mutex::new(None));
        let supervisor = Supervisor::new(self.interrupt);
        let perform = |order: &Order| -> Result<()> {
            let (solver, fingerprints) = &work.solvers[order.solver];
            let edited = || fingerprints.iter().find_map(Fingerprint::edited);
            let record =
                if edited().is_none() { Some(self.perform(order, work, &supervisor)?) } else { None };
            // A result of edited code must not be stored under the version of the old code.
            if let Some(path) = edited() {
                let warning = format!(
                    "{} changed during the study, so runs of `{}` were left out; run again",
                    path.display(),
                    solver.label
                );
                warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(warning);
            } else if let Some(record) = record {
                self.journal.append(&record)?;
                progress();
            }
            Ok(())
        };
        pool.install(|| {
            work.orders.iter().take_while(|_| !self.interrupt.load(Ordering::Relaxed)).par_bridge().for_each(
                |order| {
                    if let Err(error) = perform(order) {
                        first_error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
                        self.interrupt.store(true, Ordering::Relaxed);
                    }
                },
            );
        });
        match first_error.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Some(error) => Err(error),
            None if self.interrupt.load(Ordering::Relaxed) => Err(worker::Aborted::Interrupted.into()),
            None => Ok(warnings.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().collect()),
        }
    }

    fn perform(&self, order: &Order, work: &Work, supervisor: &Supervisor) -> Result<Record> {
        let (solver, path) = (&work.solvers[order.solver].0, self.store.instance_path(&order.instance));
        let text =
            std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let task = if order.is_simulation { Task::Simulate } else { Task::Solve };
        let job = Job {
            task,
            spec: solver.spec.clone(),
            externals: work.externals.clone(),
            limits: order.limits,
            may_spawn: solver.may_spawn,
        };
        let (finished, measures, solution) = if order.is_simulation {
            let (finished, measures) = worker::simulate(&job, &text, supervisor)?;
            (finished, measures, None)
        } else {
            let instance = Instance::from_json(&text).map_err(|error| error.in_file(&path))?.instance;
            let finished = worker::solve(&job, &instance, &text, supervisor)?;
            let solution = finished.outcome.solution.as_ref();
            let (measures, solution) = solution
                .map(|solution| (record::measure(&instance, solution), solution.to_json(&instance)))
                .unzip();
            (finished, measures.unwrap_or_default(), solution)
        };
        Ok(Record {
            id: order.id.clone(),
            instance: order.instance.clone(),
            solver: job.spec,
            limits: order.limits,
            finished: chrono::Utc::now().timestamp_micros(),
            outcome: finished.outcome,
            usage: finished.usage,
            measures,
            log: finished.log,
            solution,
        })
    }
}
