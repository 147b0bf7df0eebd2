//! The native sequencing solvers.

pub mod exact;
pub mod fcfs;
pub mod mcts;
pub mod rolling;
pub mod schedule;
pub mod windows;
pub mod wu;
