//! Which stored runs count, and why the others are done again.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::history::History;
use super::plan::{Makeup, Plan, PlannedRun};
use super::record::Record;
use super::store::Records;
use crate::solver::Status;

/// More changed files than this are only counted.
const MOST_NAMED: usize = 3;

/// Times are microseconds since 1970.
pub struct Rules {
    /// The solvers whose runs count only from `now` on.
    pub rerun: FxHashSet<usize>,
    pub now: i64,
    /// A crash before this is tried again.
    pub crashes_count_from: i64,
}

impl Rules {
    /// Why a stored record of this very run does not count.
    fn objection(&self, run: &PlannedRun, record: &Record) -> Option<&'static str> {
        if self.rerun.contains(&run.solver) && record.finished < self.now {
            Some("as --rerun asks")
        } else if record.outcome.status == Status::Crashed
            && record.finished < self.crashes_count_from
        {
            Some("because of a crash")
        } else {
            None
        }
    }

    pub fn is_done(&self, run: &PlannedRun, records: &Records) -> bool {
        let record = records.by_id.get(&run.id);
        record.is_some_and(|(record, _)| self.objection(run, record).is_none())
    }
}

/// Compares a plan with what its folder holds.
pub struct Audit<'a> {
    pub plan: &'a Plan,
    pub records: &'a Records,
    pub history: &'a History,
    pub rules: &'a Rules,
    /// What the files of external solvers are relative to.
    pub folder: &'a Path,
}

impl Audit<'_> {
    /// A line for each solver. `externals` names those that are in it.
    pub fn lines(&self, externals: impl Fn(usize) -> Vec<String>) -> Vec<String> {
        let solvers = 0..self.plan.solvers.len();
        let new_code = solvers
            .clone()
            .map(|solver| self.code_change(solver, &externals(solver)));
        let new_code = Vec::from_iter(new_code);
        let (by_content, by_name) = (self.latest_by_content(), self.earlier_by_name());

        let mut reused = vec![0; solvers.len()];
        let mut again: Vec<IndexMap<String, usize>> = vec![IndexMap::new(); solvers.len()];
        let mut planned = vec![0; solvers.len()];
        for run in self.plan.runs.iter().filter(|run| run.is_supported) {
            planned[run.solver] += 1;
            if self.rules.is_done(run, self.records) {
                reused[run.solver] += 1;
                continue;
            }
            let (instance, solver) = (
                &self.plan.instances[run.instance],
                &self.plan.solvers[run.solver],
            );
            let same_run = self.records.by_id.get(&run.id);
            let same_content = by_content.get(&(&*instance.hash, &*solver.spec, run.limits.seed));
            let same_name = by_name.get(&(&*instance.name, &*solver.label, run.limits.seed));
            let reason = match (same_run, same_content, same_name) {
                (Some((record, _)), ..) => {
                    self.rules.objection(run, record).unwrap_or_default().into()
                }
                (_, Some(record), _) if record.limits.time != run.limits.time => {
                    "because the time limit changed".into()
                }
                (_, Some(record), _) if record.limits != run.limits => {
                    "because the memory limit changed".into()
                }
                (_, Some(_), _) => format!("because {}", new_code[run.solver]),
                (_, _, Some(record)) if record.solver != solver.spec => {
                    format!("because its settings were {}", record.solver)
                }
                (_, _, Some(_)) => "because the instance changed".into(),
                (None, None, None) => continue,
            };
            *again[run.solver].entry(reason).or_default() += 1;
        }
        let line = |solver: usize| {
            let label = &self.plan.solvers[solver].label;
            let mut line = format!(
                "{label}: {} of {} results reused",
                reused[solver], planned[solver]
            );
            for (reason, count) in &again[solver] {
                line += &format!("; {count} done again {reason}");
            }
            line
        };
        solvers
            .filter(|&solver| planned[solver] > 0)
            .map(line)
            .collect()
    }

    /// By instance hash, specification and seed.
    fn latest_by_content(&self) -> FxHashMap<(&str, &str, u64), &Record> {
        let mut records = Vec::from_iter(self.records.by_id.values().map(|(record, _)| record));
        records.sort_by_key(|record| record.finished);
        let keyed = records.into_iter().map(|record| {
            (
                (&*record.instance, &*record.solver, record.limits.seed),
                record,
            )
        });
        keyed.collect()
    }

    /// Those of the earlier plan, by instance name, label and seed.
    fn earlier_by_name(&self) -> FxHashMap<(&str, &str, u64), &Record> {
        let mut records = FxHashMap::default();
        let Some(plan) = &self.history.plan else {
            return records;
        };
        for run in &plan.runs {
            if let Some((record, _)) = self.records.by_id.get(&run.id) {
                let key = (
                    &*plan.instances[run.instance].name,
                    &*plan.solvers[run.solver].label,
                    run.limits.seed,
                );
                records.insert(key, record);
            }
        }
        records
    }

    fn code_change(&self, solver: usize, externals: &[String]) -> String {
        let own = &self.plan.solvers[solver];
        let mut changes = IndexSet::new();
        for name in externals {
            if let Some((before, now)) =
                self.history.makeup(name).zip(self.plan.externals.get(name))
            {
                changes.extend(self.differences(before, now));
            }
        }
        let earlier = self.history.plan.iter().flat_map(|plan| &plan.solvers);
        let versions = earlier.filter(|other| other.spec == own.spec);
        let versions = Vec::from_iter(versions.flat_map(|other| other.version.split(", ")));
        let is_new = |part: &&str| !versions.is_empty() && !versions.contains(part);
        for part in own.version.split(", ").filter(is_new) {
            match part.split(' ').next().unwrap_or_default() {
                "external" => {}
                "program" => drop(changes.insert("the plug-in's program".into())),
                name => drop(changes.insert(format!("the build of {name}"))),
            }
        }
        let mut changes = Vec::from_iter(changes);
        if changes.is_empty() {
            changes.push("its version".into());
        } else if changes.len() > MOST_NAMED + 1 {
            let others = changes.split_off(MOST_NAMED);
            changes.push(format!("{} more", others.len()));
        }
        format!("{} changed", changes.join(", "))
    }

    fn differences(&self, before: &Makeup, now: &Makeup) -> Vec<String> {
        let mut changes = Vec::new();
        changes.extend((before.command != now.command).then(|| "its command".into()));
        changes.extend((before.version != now.version).then(|| "its `version`".into()));
        let names: IndexSet<&String> = now.files.keys().chain(before.files.keys()).collect();
        for name in names {
            if before.files.get(name) == now.files.get(name) {
                continue;
            }
            let hint = if self.history.changed_while_running(&self.folder.join(name)) {
                " (during the last study; if the solver writes it, list it under `writes`)"
            } else {
                ""
            };
            changes.push(format!("{name}{hint}"));
        }
        changes
    }
}
