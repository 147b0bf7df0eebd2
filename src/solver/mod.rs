//! The solver contract, the registry, and the built-in solvers. Knows no study, file or plot.

mod answer;
mod builtin;
mod context;
mod cpcmkp;
#[cfg(feature = "cli")]
pub(crate) mod external;
mod graph;
#[cfg(any(feature = "highs", feature = "cbc"))]
pub(crate) mod milp;
mod outcome;
pub(crate) mod referee;
pub(crate) mod registry;
mod sequencing;
pub(crate) mod spec;

pub use answer::{Answer, Limit, SolveError};
pub use context::{Context, Limits};
pub use outcome::{Improvement, Outcome, Status};
pub use referee::solve;
pub use registry::{Configured, Entry, Registry};
pub use sequencing::{Timeline, earliest_schedule};

use crate::problem::Instance;

/// Anything that answers instances. A function with the signature of [`Solver::solve`] is one.
pub trait Solver: Send + Sync {
    /// Answers within the context's limits. The answer is checked afterwards, and its value computed.
    fn solve(&self, instance: &Instance, context: &Context) -> Result<Answer, SolveError>;
}

impl<F> Solver for F
where
    F: Fn(&Instance, &Context) -> Result<Answer, SolveError> + Send + Sync,
{
    fn solve(&self, instance: &Instance, context: &Context) -> Result<Answer, SolveError> {
        self(instance, context)
    }
}
