//! Measures a simulation, whatever its controller and engine.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::stage::{Ending, Stage, Trip};
use super::units::Metres;
use super::world::{VehicleId, World};
use super::{Measures, Scenario};
use crate::problem::Time;

/// Lane leaders compete if they come this near their lines within this time (Shah et al.).
const CONTEST_DISTANCE: Metres = 10.0;
const CONTEST_TIME: Time = Time::from_millis(2000);
const MOST_SAMPLES: usize = 1000;

#[derive(Clone, Copy)]
struct Passage {
    led: Time,
    lane: usize,
    entered: Option<Time>,
    cleared: Time,
}

pub struct Recorder {
    period: Range<Time>,
    measured: Range<Time>,
    steps: usize,
    queued: usize,
    longest_queue: usize,
    passages: FxHashMap<VehicleId, Passage>,
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

impl Recorder {
    pub fn new(scenario: &Scenario, period: Range<Time>) -> Self {
        let measured = period.start + scenario.settings.time("warm-up")..period.end;
        Self {
            period,
            measured,
            steps: 0,
            queued: 0,
            longest_queue: 0,
            passages: FxHashMap::default(),
        }
    }

    pub fn observe(&mut self, stage: &Stage) {
        let now = stage.now();
        if self.measured.contains(&now) {
            let standing = stage
                .lanes()
                .iter()
                .flatten()
                .filter(|vehicle| vehicle.is_standing() && !vehicle.has_entered());
            let queue = standing.count() + stage.waiting_upstream();
            (self.steps, self.queued, self.longest_queue) = (
                self.steps + 1,
                self.queued + queue,
                self.longest_queue.max(queue),
            );
        }
        for (lane, vehicles) in stage.lanes().iter().enumerate() {
            let leading = vehicles.iter().take(
                1 + vehicles
                    .iter()
                    .take_while(|vehicle| vehicle.has_entered())
                    .count(),
            );
            for vehicle in leading.filter(|vehicle| vehicle.distance <= CONTEST_DISTANCE) {
                let passage = self.passages.entry(vehicle.id).or_insert(Passage {
                    led: now,
                    lane,
                    entered: None,
                    cleared: now,
                });
                passage.entered = passage.entered.or(vehicle.has_entered().then_some(now));
                passage.cleared = now + stage.step();
            }
        }
    }

    pub fn conclude(self, ending: Ending) -> Measures {
        // A vehicle that never got through has been delayed for as long as it was there.
        let delay = |trip: &Trip| {
            trip.end
                .map_or((ending.now - trip.arrival.time).seconds(), |(_, delay)| {
                    delay
                })
        };
        let trips = || {
            ending
                .trips
                .iter()
                .filter(|trip| trip.arrival.time >= self.measured.start)
        };
        let walkers = ending.crosswalks.iter().flat_map(|crosswalk| {
            crosswalk
                .served
                .iter()
                .copied()
                .chain(crosswalk.waits().map(|wait| (ending.now - wait, wait)))
        });
        let waits: Vec<f64> = walkers
            .filter(|&(arrival, _)| arrival >= self.measured.start)
            .map(|(_, wait)| wait.seconds())
            .collect();
        let ordinary = || {
            trips()
                .filter(|trip| trip.arrival.priority <= 1.0)
                .map(delay)
                .chain(waits.iter().copied())
        };
        let entries = |period: &Range<Time>| {
            self.passages
                .values()
                .filter(|passage| passage.entered.is_some_and(|time| period.contains(&time)))
                .count() as f64
        };
        let exited = ending
            .trips
            .iter()
            .filter(|trip| trip.end.is_some())
            .count();
        let clearances = self.clearance_times();

        let mut measures = Measures::default();
        let values = [
            ("entered", ending.trips.len() as f64),
            ("exited", exited as f64),
            ("remaining", (ending.trips.len() - exited) as f64),
            ("collisions", ending.incidents.collisions as f64),
            (
                "teleports",
                ending
                    .incidents
                    .teleports
                    .map_or(f64::NAN, |count| count as f64),
            ),
            ("deadlocked", f64::from(u8::from(ending.is_deadlocked))),
            ("mean_delay", mean(trips().map(delay))),
            ("max_delay", trips().map(delay).fold(f64::NAN, f64::max)),
            (
                "priority_delay",
                mean(
                    trips()
                        .filter(|trip| trip.arrival.priority > 1.0)
                        .map(delay),
                ),
            ),
            ("vulnerable_delay", mean(waits.iter().copied())),
            (
                "throughput",
                entries(&self.measured) * 3600.0
                    / (self.measured.end - self.measured.start).seconds(),
            ),
            (
                "served_share",
                entries(&self.period) / ending.trips.len() as f64,
            ),
            ("mean_queue", self.queued as f64 / self.steps as f64),
            ("max_queue", self.longest_queue as f64),
            (
                "evacuation_time",
                self.passages
                    .values()
                    .map(|passage| (passage.cleared - self.period.start).seconds())
                    .fold(f64::NAN, f64::max),
            ),
            (
                "fairness",
                mean(ordinary()).powi(2) / mean(ordinary().map(|delay| delay * delay)),
            ),
            ("clearance_time", mean(clearances.iter().copied())),
        ];
        values
            .into_iter()
            .for_each(|(name, value)| measures.set(name, value));
        let stride = clearances.len().div_ceil(MOST_SAMPLES).max(1);
        measures.samples.insert(
            "clearance_time".into(),
            clearances.into_iter().step_by(stride).collect(),
        );
        measures
    }

    /// For each set of competing leaders: from the first one's entry until the last has cleared.
    fn clearance_times(&self) -> Vec<f64> {
        let mut passages: Vec<&Passage> = self
            .passages
            .values()
            .filter(|passage| passage.entered.is_some() && self.measured.contains(&passage.led))
            .collect();
        passages.sort_by_key(|passage| (passage.led, passage.lane));
        let (mut times, mut rest) = (Vec::new(), &passages[..]);
        while let Some(first) = rest.first() {
            let (rivals, later) = rest
                .split_at(rest.partition_point(|passage| passage.led <= first.led + CONTEST_TIME));
            let first_entry = rivals.iter().filter_map(|passage| passage.entered).min();
            let last_clearing = rivals.iter().map(|passage| passage.cleared).max();
            let is_contested = rivals.iter().any(|rival| rival.lane != first.lane);
            if let Some((start, end)) = first_entry.zip(last_clearing)
                && is_contested
            {
                times.push((end - start).seconds());
            }
            rest = later;
        }
        times
    }
}
