//! Compare solvers of right-of-way problems at unsignalized intersections.
//!
//! Generate an instance, solve it exactly, and measure a heuristic of your own against the optimum:
//!
//! ```
//! use std::time::Duration;
//!
//! use giveway::solver::{Entry, Limits, Registry, Status, solve};
//!
//! let mut registry = Registry::default();
//! // A passing order is enough. Generators list their vehicles by arrival.
//! registry.add(Entry::from_order("as-listed", |instance, _| (0..instance.vehicles().len()).collect()))?;
//!
//! let instance = giveway::generate::generate("four-way", &[("scenario", "4")], 1)?;
//! let limits = Limits::within(Duration::from_secs(10));
//! let optimum = solve(&registry.configure("exact")?, &instance, limits);
//! let mine = solve(&registry.configure("as-listed")?, &instance, limits);
//! assert_eq!(optimum.status, Status::Optimal);
//! assert!(optimum.objective < mine.objective);
//! # Ok::<(), giveway::InputError>(())
//! ```
//!
//! [`problem`] has the instances and the checker, [`generate`] the seeded families, and [`solver`] the
//! solvers. With `default-features = false` that is all, and it needs no C toolchain. The feature `cli` adds
//! the command line, to which a program can hand its own solvers; `highs` and `cbc` add the MILP backends.

#![warn(missing_docs)]
#![deny(unsafe_code)]

pub mod generate;
mod input;
mod layout;
pub mod problem;
mod random;
pub mod settings;
pub mod solver;

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(any(feature = "cli", test))]
mod conformance;
#[cfg(feature = "cli")]
#[cfg(test)]
mod damaged_input;
#[cfg(feature = "cli")]
mod digest;
#[cfg(feature = "cli")]
mod import;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod shipped;
#[cfg(feature = "cli")]
mod sim;
#[cfg(feature = "cli")]
mod study;
#[cfg(feature = "cli")]
mod suite;
#[cfg(feature = "cli")]
mod worker;

pub use input::InputError;
