//! The native sequencing solvers, and the schedule arithmetic that they share.

pub(super) mod exact;
pub(super) mod fcfs;
pub(super) mod mcts;
pub(super) mod rolling;
mod timeline;
pub(super) mod windows;
pub(super) mod wu;

pub use timeline::{Timeline, earliest_schedule};
pub(super) use timeline::{cost, timely_schedule};
