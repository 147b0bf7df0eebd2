//! Vulnerable road users, who wait at a crosswalk until they are let go.

use super::units::{Metres, Speed};
use crate::problem::Time;
use crate::random::Random;

// From Table 2 of Diédié et al. (2025).
const SPEEDS: [Speed; 2] = [1.39, 5.56];
const START_DELAY_SECONDS: f64 = 3.0;
const FIRST_ROW: Metres = 0.7;
const ROW_SPACING: Metres = 1.0;
const ABREAST: usize = 4;

/// Where vulnerable road users wait to cross one leg.
#[derive(Debug)]
pub struct Crosswalk {
    length: Metres,
    /// Arrival and speed of those yet to come, the latest first.
    expected: Vec<(Time, Speed)>,
    waiting: Vec<(Time, Speed)>,
    busy_until: Time,
    now: Time,
    /// Arrival and wait of those who have set off.
    pub(super) served: Vec<(Time, Time)>,
}

impl Crosswalk {
    pub(super) fn new(
        length: Metres,
        hourly_rate: f64,
        duration: Time,
        random: &mut Random,
    ) -> Self {
        let (mut expected, mut time) = (Vec::new(), random.exponential(hourly_rate / 3600.0));
        while time < duration.seconds() {
            expected.push((
                Time::nearest(time),
                SPEEDS[0] + random.unit() * (SPEEDS[1] - SPEEDS[0]),
            ));
            time += random.exponential(hourly_rate / 3600.0);
        }
        expected.reverse();
        Self {
            length,
            expected,
            waiting: Vec::new(),
            busy_until: Time::ZERO,
            now: Time::ZERO,
            served: Vec::new(),
        }
    }

    pub(super) fn advance(&mut self, now: Time) {
        self.now = now;
        self.waiting.extend(std::iter::from_fn(|| {
            self.expected.pop_if(|&mut (arrival, _)| arrival <= now)
        }));
    }

    pub(super) fn release(&mut self) {
        self.busy_until = self.busy_until.max(self.now + self.walk_time());
        self.served.extend(
            self.waiting
                .drain(..)
                .map(|(arrival, _)| (arrival, self.now - arrival)),
        );
    }

    /// How long each has waited, the first to come first.
    pub fn waits(&self) -> impl ExactSizeIterator<Item = Time> {
        self.waiting.iter().map(|&(arrival, _)| self.now - arrival)
    }

    /// Whether someone is on it.
    pub fn is_occupied(&self) -> bool {
        self.now < self.busy_until
    }

    /// Until a lone walker of the lowest speed is across.
    pub(super) fn slowest_walk(&self) -> Time {
        Time::nearest(START_DELAY_SECONDS + (FIRST_ROW + self.length) / SPEEDS[0])
    }

    /// Until the last of those who wait is across: the paper's Eq. 18, with its units mended.
    pub(super) fn walk_time(&self) -> Time {
        let seconds = |(index, &(_, speed)): (usize, &(Time, Speed))| {
            START_DELAY_SECONDS
                + (FIRST_ROW + (index / ABREAST) as f64 * ROW_SPACING + self.length) / speed
        };
        Time::nearest(
            self.waiting
                .iter()
                .enumerate()
                .map(seconds)
                .fold(0.0, f64::max),
        )
    }
}
