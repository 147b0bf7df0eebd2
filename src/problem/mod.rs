//! The two problems, their solutions, their file format and the checker. Knows no solver.

mod check;
mod cpcmkp;
pub(crate) mod file;
mod instance;
pub(crate) mod limits;
mod sequencing;
mod solution;
mod units;
mod validate;

pub use check::{Violation, check};
pub use cpcmkp::{Cpcmkp, Exit, QueuedVehicle, Route};
pub use instance::{Instance, Lane, Loaded, Problem};
pub use sequencing::{Movement, Objective, Sequencing, Vehicle};
pub use solution::{Schedule, Selection, Solution, SolutionError};
pub use units::{Length, Profit, Time, Value};
