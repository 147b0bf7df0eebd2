//! Downstream capacity. Each exit's free room is drawn anew at intervals, and a vehicle needs its
//! share to enter.

use rustc_hash::FxHashSet;

use super::Scenario;
use super::junction::Junction;
use super::scenario::Stream;
use super::units::Metres;
use super::world::{Vehicle, VehicleId};
use crate::problem::Time;
use crate::random::Random;

pub struct Spillback {
    /// Without one, exits take everything.
    most: Option<Metres>,
    period: Time,
    next_draw: Time,
    random: Random,
    pub room: Vec<Metres>,
    /// Vehicles before their line that have taken their room.
    admitted: FxHashSet<VehicleId>,
}

impl Spillback {
    pub fn new(scenario: &Scenario, junction: &Junction) -> Self {
        Self {
            most: scenario.settings.number("room"),
            period: scenario.settings.time("room-period"),
            next_draw: Time::ZERO,
            random: scenario.random(Stream::Room),
            room: vec![f64::INFINITY; junction.exits],
            admitted: FxHashSet::default(),
        }
    }

    pub fn advance(&mut self, now: Time) {
        if let Some(most) = self.most.filter(|_| now >= self.next_draw) {
            self.room
                .iter_mut()
                .for_each(|room| *room = self.random.unit() * most);
            self.next_draw = now + self.period;
        }
    }

    /// Whether a vehicle with right of way may drive on. It takes its room at the last moment at
    /// which it could stop.
    pub fn admits(&mut self, vehicle: &Vehicle, junction: &Junction, step: Time) -> bool {
        if self.most.is_none() || self.admitted.contains(&vehicle.id) || !vehicle.must_decide(step)
        {
            return true;
        }
        let room = &mut self.room[junction.movements[vehicle.movement].exit];
        let needed = vehicle.length + junction.gap;
        let fits = needed <= *room;
        if fits {
            *room -= needed;
            self.admitted.insert(vehicle.id);
        }
        fits
    }

    pub fn forget(&mut self, id: VehicleId) {
        self.admitted.remove(&id);
    }
}
