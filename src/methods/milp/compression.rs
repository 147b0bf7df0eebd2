//! The same sequencing problem without its idle time, which would only make big-M large.
//!
//! Vehicles fall into platoons that cannot hold each other up, in whatever order each passes. So
//! the platoons can be moved together until they just cannot, and the optimum keeps its order.

use crate::methods::sequencing::{fcfs, windows};
use crate::problem::{Objective, Schedule, Sequencing, Time, Value};
use crate::solver::earliest_schedule;

pub struct Compression {
    pub instance: Sequencing,
    /// What the true optimum has more than that of `instance`.
    pub offset: Value,
    /// By vehicle.
    platoons: Vec<usize>,
}

/// The longest that a vehicle of this movement holds up the next one.
pub fn longest_gap(instance: &Sequencing, movement: usize) -> Time {
    let gaps = instance.separations_after(movement).iter().flatten();
    gaps.max().copied().unwrap_or_default()
}

impl Compression {
    pub fn of(original: &Sequencing) -> Self {
        let arrivals = fcfs::arrivals(original);
        let mut vehicles = original.vehicles().to_vec();
        let mut platoons = vec![0; vehicles.len()];
        let (mut platoon, mut start, mut shift) = (0, Time::ZERO, Time::ZERO);
        let (mut last_arrival, mut work) = (None, Time::ZERO);
        let mut certain_delay = 0;
        for index in windows::sorted_by(&arrivals) {
            let arrival = arrivals[index];
            let clear = last_arrival.map_or(arrival, |last| last + work);
            if arrival >= clear {
                platoon += 1;
                shift += arrival - clear;
                (start, work) = (arrival, Time::ZERO);
            }
            let vehicle = &mut vehicles[index];
            last_arrival = Some(arrival);
            work += longest_gap(original, vehicle.movement);
            platoons[index] = platoon;

            // A vehicle can be released long before the one ahead of it.
            let release = vehicle.release.max(start);
            certain_delay +=
                Value::from(release - vehicle.release).millionths() * i128::from(vehicle.weight);
            vehicle.release = release - shift;
            let just_missed = release - Time::from_millis(1);
            vehicle.deadline = vehicle
                .deadline
                .map(|deadline| deadline.max(just_missed) - shift);
        }
        let offset = match original.objective() {
            Objective::TotalDelay => Value::from_millionths(certain_delay),
            Objective::Makespan => shift.into(),
        };
        Self {
            instance: original.with_vehicles(vehicles),
            offset,
            platoons,
        }
    }

    /// A schedule of the original that is at least as good as these entries of `instance`.
    pub fn restore(&self, original: &Sequencing, entries: &[Time]) -> Option<Schedule> {
        let mut order = windows::sorted_by(entries);
        order.sort_by_key(|&vehicle| self.platoons[vehicle]);
        earliest_schedule(original, &order).ok()
    }
}
