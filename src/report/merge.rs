//! The plans of several result folders, as one.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::study::plan::{Catalogue, Plan, PlannedInstance, PlannedRun, PlannedSolver};
use crate::study::presentation::Presentation;

#[derive(Default)]
pub struct Merged {
    pub names: IndexSet<String>,
    pub commands: Vec<String>,
    pub presentation: Option<Presentation>,
    pub units: IndexMap<String, String>,
    pub solvers: Vec<PlannedSolver>,
    pub instances: Vec<PlannedInstance>,
    catalogue: Catalogue,
    pub runs: Vec<PlannedRun>,
    seen: FxHashSet<(usize, usize, String)>,
    /// The time and memory limits of each instance and solver.
    limits: FxHashMap<(usize, usize), (std::time::Duration, u64)>,
    pub warnings: Vec<String>,
}

impl Merged {
    pub fn add(&mut self, plan: Plan, folder: &str) {
        self.names.insert(plan.name);
        if !self.commands.contains(&plan.command) {
            self.commands.push(plan.command);
        }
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
            self.place(
                solver,
                earlier,
                own.map(|run| (instances[run.instance], run)),
                folder,
            )
        };
        let solvers: Vec<usize> = plan.solvers.into_iter().enumerate().map(place).collect();
        for run in plan.runs {
            let run = PlannedRun {
                instance: instances[run.instance],
                solver: solvers[run.solver],
                ..run
            };
            self.limits.insert(
                (run.instance, run.solver),
                (run.limits.time, run.limits.memory),
            );
            if self.seen.insert((run.instance, run.solver, run.id.clone())) {
                self.runs.push(run);
            }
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
