//! The list of built-in solvers.

use super::{Answer, Context, Entry, Registry, SolveError, Solver, cpcmkp, sequencing};
use crate::problem::Instance;

impl Default for Registry {
    fn default() -> Self {
        Self::of_built_ins(entries())
    }
}

fn entries() -> Vec<Entry> {
    let exact = Entry::with_options("exact", &sequencing::exact::EXACT_OPTIONS, |settings| {
        let labels = sequencing::exact::Widening::exact(settings);
        move |instance: &Instance, context: &Context| match instance {
            Instance::Sequencing(_) => labels.solve(instance, context),
            Instance::Cpcmkp(instance) => cpcmkp::exact::solve(instance, context),
        }
    });
    vec![
        Entry::new("fcfs", fcfs).summary("First come, first served: the baseline"),
        exact.summary("Label-setting DP for sequencing, branch and bound for CPCMKP").proves_optimality(),
        sequencing::exact::beam_entry(),
        #[cfg(feature = "highs")]
        super::milp::highs_entry(),
        #[cfg(feature = "cbc")]
        super::milp::cbc_entry(),
        sequencing::wu::entry(),
        sequencing::rolling::entry(),
        sequencing::mcts::entry(),
        cpcmkp::mis::entry(),
    ]
}

fn fcfs(instance: &Instance, _: &Context) -> Result<Answer, SolveError> {
    Ok(match instance {
        Instance::Sequencing(instance) => sequencing::fcfs::schedule(instance).into(),
        Instance::Cpcmkp(instance) => Answer::feasible(cpcmkp::fcfs::select(instance)),
    })
}
