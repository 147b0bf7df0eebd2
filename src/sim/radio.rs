//! V2X messages and protocol timers, in order of time. They run finer than the simulation step.

use std::collections::BTreeMap;

use super::scenario::Stream;
use super::world::{VehicleId, World};
use super::{Measures, Scenario};
use crate::problem::Time;
use crate::random::Random;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Node {
    Vehicle(VehicleId),
    /// The intersection manager or roadside unit.
    Roadside,
    /// The roadside unit of a crosswalk.
    Crosswalk(usize),
}

pub struct Radio<M> {
    pub latency: Time,
    loss: f64,
    random: Random,
    /// By time, and then by order of sending.
    pending: BTreeMap<(Time, u64), (Node, M)>,
    serial: u64,
    sent: u64,
    lost: u64,
}

impl<M: Clone> Radio<M> {
    pub fn new(scenario: &Scenario) -> Self {
        let latency = scenario.settings.time("latency").max(Time::from_millis(1));
        let loss = scenario.settings.real("loss");
        Self {
            latency,
            loss,
            random: scenario.random(Stream::Radio),
            pending: BTreeMap::new(),
            serial: 0,
            sent: 0,
            lost: 0,
        }
    }

    /// One message, which each receiver hears or misses on its own.
    pub fn send(&mut self, now: Time, receivers: impl IntoIterator<Item = Node>, message: M) {
        self.sent += 1;
        for receiver in receivers {
            if self.random.unit() < self.loss {
                self.lost += 1;
            } else {
                self.set_timer(now + self.latency, receiver, message.clone());
            }
        }
    }

    /// A note to oneself, which is never lost.
    pub fn set_timer(&mut self, time: Time, owner: Node, note: M) {
        self.serial += 1;
        self.pending.insert((time, self.serial), (owner, note));
    }

    pub fn next_due(&mut self, now: Time) -> Option<(Time, Node, M)> {
        let ((time, _), (node, message)) = self
            .pending
            .first_entry()
            .filter(|first| first.key().0 <= now)?
            .remove_entry();
        Some((time, node, message))
    }

    /// A message takes effect at the step that is nearest to its arrival.
    pub fn next_in_step(&mut self, world: &dyn World) -> Option<(Time, Node, M)> {
        self.next_due(world.now() + Time::from_millis(world.step().millis() / 2))
    }

    pub fn report(&self, measures: &mut Measures) {
        measures.set("messages", self.sent as f64);
        measures.set("messages_missed", self.lost as f64);
    }
}
