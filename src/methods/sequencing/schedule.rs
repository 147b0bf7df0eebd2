//! The schedule arithmetic that the methods share.

use crate::problem::{Objective, Schedule, Sequencing, Time};
use crate::solver::earliest_schedule;

/// The earliest schedule of an order, if it is valid and meets every deadline.
pub fn timely_schedule(instance: &Sequencing, order: &[usize]) -> Option<Schedule> {
    let schedule = earliest_schedule(instance, order).ok()?;
    let mut pairs = instance.vehicles().iter().zip(schedule.entries());
    pairs
        .all(|(vehicle, &entry)| vehicle.deadline.is_none_or(|deadline| entry <= deadline))
        .then_some(schedule)
}

/// A schedule's objective, in milliseconds.
pub fn cost(instance: &Sequencing, entries: &[Time]) -> i64 {
    match instance.objective() {
        Objective::Makespan => entries.iter().max().map_or(0, |last| last.millis()),
        Objective::TotalDelay => (instance.vehicles().iter().zip(entries))
            .map(|(vehicle, &entry)| (entry - vehicle.release).millis() * i64::from(vehicle.weight))
            .sum(),
    }
}
