//! The runs of one or more result folders, merged.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use bytesize::ByteSize;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{self, Style};
use super::columns::Columns;
use super::judge;
use super::run::Run;
use crate::study::plan::{Catalogue, Plan, PlannedInstance, PlannedRun, PlannedSolver, Subject};
use crate::study::presentation::Presentation;
use crate::study::provenance::Provenance;
use crate::study::store::{Records, Store};

pub struct Results {
    pub name: String,
    pub commands: Vec<String>,
    pub presentation: Presentation,
    pub solvers: Vec<Arc<PlannedSolver>>,
    pub styles: Vec<Style>,
    pub runs: Vec<Run>,
    pub columns: Columns,
    pub provenances: Vec<Provenance>,
    pub warnings: Vec<String>,
}

impl Results {
    pub fn load(folders: &[PathBuf]) -> Result<Self> {
        let (mut merged, mut records) = (Merged::default(), Records::default());
        for folder in folders {
            let store = Store::at(folder);
            merged.add(store.read_plan()?, &folder.display().to_string());
            store.read_records(&mut records)?;
        }
        let provenances: Vec<_> = records.provenances.into_iter().map(Arc::new).collect();
        let by_id: FxHashMap<_, _> = records
            .by_id
            .into_iter()
            .map(|(id, (record, origin))| (id, (Arc::new(record), provenances[origin].clone())))
            .collect();
        let instances: Vec<_> = merged.instances.into_iter().map(Arc::new).collect();
        let solvers: Vec<_> = merged.solvers.into_iter().map(Arc::new).collect();
        let run = |planned: PlannedRun| Run {
            record: by_id.get(&planned.id).cloned(),
            id: planned.id,
            instance_index: planned.instance,
            solver_index: planned.solver,
            instance: instances[planned.instance].clone(),
            solver: solvers[planned.solver].clone(),
            limits: planned.limits,
            is_supported: planned.is_supported,
            reference: None,
            contradiction: None,
            baseline_delay: None,
        };
        let mut runs: Vec<Run> = merged.runs.into_iter().map(run).collect();
        let presentation = merged.presentation.unwrap_or_default();
        judge::judge(&mut runs, &presentation.baseline);

        let used = runs.iter().filter_map(|run| run.record.as_ref()).map(|(_, provenance)| &**provenance);
        let provenances: Vec<Provenance> = used.collect::<IndexSet<_>>().into_iter().cloned().collect();
        let mut warnings = merged.warnings;
        warnings.extend(doubts(&runs, &provenances, &records.damaged, folders.len() > 1));
        Ok(Self {
            name: Vec::from_iter(merged.names).join(" + "),
            commands: merged.commands,
            presentation,
            styles: chart::assign_styles(solvers.iter().map(|solver| solver.label.as_str())),
            columns: Columns::of(&runs, &merged.units),
            solvers,
            runs,
            provenances,
            warnings,
        })
    }

    /// The runs of each problem that has any.
    pub fn by_subject(&self) -> Vec<(Subject, Vec<&Run>)> {
        let of = |subject| {
            (subject, self.runs.iter().filter(|run| run.instance.subject == subject).collect::<Vec<_>>())
        };
        Subject::ALL.into_iter().map(of).filter(|(_, runs)| !runs.is_empty()).collect()
    }
}

/// Groups runs by a key, in order of first appearance.
pub fn grouped<'a, K: std::hash::Hash + Eq>(
    runs: impl IntoIterator<Item = &'a Run>,
    key: impl Fn(&'a Run) -> K,
) -> IndexMap<K, Vec<&'a Run>> {
    let mut groups: IndexMap<K, Vec<&Run>> = IndexMap::new();
    runs.into_iter().for_each(|run| groups.entry(key(run)).or_default().push(run));
    groups
}

/// Groups runs by solver, in the study's order.
pub fn by_solver<'a>(runs: &[&'a Run]) -> IndexMap<usize, Vec<&'a Run>> {
    let mut groups = grouped(runs.iter().copied(), |run| run.solver_index);
    groups.sort_keys();
    groups
}

/// Says what the time limit of these runs is.
pub fn time_limit_note<'a>(runs: impl IntoIterator<Item = &'a Run>) -> String {
    let limits: BTreeSet<_> = runs.into_iter().map(|run| run.limits.time).collect();
    let limits: Vec<String> = limits.iter().map(|limit| limit.as_secs_f64().to_string()).collect();
    format!("Time limit{} {} s.", if limits.len() > 1 { "s" } else { "" }, limits.join(", "))
}

#[derive(Default)]
struct Merged {
    names: IndexSet<String>,
    commands: Vec<String>,
    presentation: Option<Presentation>,
    units: IndexMap<String, String>,
    solvers: Vec<PlannedSolver>,
    instances: Vec<PlannedInstance>,
    catalogue: Catalogue,
    runs: Vec<PlannedRun>,
    seen: FxHashSet<(usize, usize, String)>,
    /// The time and memory limits of each instance and solver.
    limits: FxHashMap<(usize, usize), (std::time::Duration, u64)>,
    warnings: Vec<String>,
}

impl Merged {
    fn add(&mut self, plan: Plan, folder: &str) {
        self.names.insert(plan.name);
        self.commands.extend(Some(plan.command).filter(|command| !self.commands.contains(command)));
        self.presentation.get_or_insert(plan.presentation);
        self.units.extend(plan.units);
        let instances: Vec<usize> = plan
            .instances
            .into_iter()
            .map(|instance| self.catalogue.add(instance, &mut self.instances))
            .collect();
        let earlier = self.solvers.len();
        let place = |(index, solver): (usize, PlannedSolver)| {
            let own = plan.runs.iter().filter(|run| run.solver == index);
            self.place(solver, earlier, own.map(|run| (instances[run.instance], run)), folder)
        };
        let solvers: Vec<usize> = plan.solvers.into_iter().enumerate().map(place).collect();
        for run in plan.runs {
            let run = PlannedRun { instance: instances[run.instance], solver: solvers[run.solver], ..run };
            self.limits.insert((run.instance, run.solver), (run.limits.time, run.limits.memory));
            self.runs.extend(self.seen.insert((run.instance, run.solver, run.id.clone())).then_some(run));
        }
    }

    /// A solver joins an earlier one of its name only if averaging their runs would mix nothing up.
    fn place<'a>(
        &mut self,
        mut solver: PlannedSolver,
        earlier: usize,
        runs: impl Iterator<Item = (usize, &'a PlannedRun)> + Clone,
        folder: &str,
    ) -> usize {
        let namesakes = (0..earlier).filter(|&index| self.solvers[index].label == solver.label);
        let agrees = |index: usize| {
            let same_limits = |(instance, run): (usize, &PlannedRun)| {
                self.limits
                    .get(&(instance, index))
                    .is_none_or(|&limits| limits == (run.limits.time, run.limits.memory))
            };
            self.solvers[index] == solver && runs.clone().all(same_limits)
        };
        if let Some(index) = namesakes.clone().find(|&index| agrees(index)) {
            return index;
        }
        if namesakes.count() > 0 {
            let label = format!("{} [{folder}]", solver.label);
            self.warnings.push(format!(
                "`{}` differs between the folders in version, settings or limits; one is shown as `{label}`",
                solver.label
            ));
            solver.label = label;
        }
        self.solvers.push(solver);
        self.solvers.len() - 1
    }
}

/// What a reader should know before comparing these runs.
fn doubts(runs: &[Run], provenances: &[Provenance], damaged: &[String], is_merged: bool) -> Vec<String> {
    let mut warnings =
        Vec::from_iter(provenances.iter().flat_map(Provenance::warnings).collect::<IndexSet<_>>());
    let mut differs = |what: &str, values: BTreeSet<String>| {
        warnings.extend(
            (values.len() > 1)
                .then(|| format!("the runs differ in {what}: {}", Vec::from_iter(values).join("; "))),
        );
    };
    differs(
        "hardware, so their times do not compare",
        provenances.iter().map(|provenance| provenance.cpu.clone()).collect(),
    );
    if is_merged {
        differs(
            "host, and so perhaps in hardware",
            provenances.iter().map(|provenance| provenance.host.clone()).collect(),
        );
        let limits: BTreeSet<_> = runs.iter().map(|run| (run.limits.time, run.limits.memory)).collect();
        differs(
            "limits",
            limits
                .iter()
                .map(|(time, memory)| {
                    format!("time limit {} s, memory limit {}", time.as_secs_f64(), ByteSize(*memory))
                })
                .collect(),
        );
    }
    let missing = runs.iter().filter(|run| run.status().is_none()).count();
    if missing > 0 {
        let damage = damaged.first().map(|place| format!(" ({place} is damaged)")).unwrap_or_default();
        warnings
            .push(format!("{missing} of {} runs are missing{damage}; `giveway run` does them", runs.len()));
    }
    warnings
}
