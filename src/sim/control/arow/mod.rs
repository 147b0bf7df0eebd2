//! The AROW of Shah et al.: vehicles at a stop sign elect an arbitrator, who hands out turns.
//!
//! AROW settles whose turn it is. Drivers still stop, and still look before they enter.

mod agent;
mod automaton;
pub mod statistics;

use indexmap::IndexMap;

use self::agent::{Agent, Clocks, Message, Surroundings};
use self::statistics::Statistics;
use super::gate::{Gate, PATIENCE, leaders};
use super::{ControlError, Controller, Entry, Setup};
use crate::problem::Time;
use crate::random::Random;
use crate::settings::{Kind, Setting};
use crate::sim::Measures;
use crate::sim::radio::{Node, Radio};
use crate::sim::scenario::Stream;
use crate::sim::units::Metres;
use crate::sim::world::{Orders, VehicleId, World};

const fn clock(name: &'static str, help: &'static str) -> Setting {
    Setting::new(name, Kind::Number(0.5, 60.0), help)
        .unit("s")
        .default("2")
}

pub const AROW: Entry = Entry::new(
    "arow",
    "Shah's arbitration of turns at an all-way stop",
    &[
        Setting::new(
            "non-compliance",
            Kind::Number(0.0, 1.0),
            "Chance that a vehicle leaves out of turn, in each of two stages",
        )
        .default("0"),
        Setting::new(
            "threshold",
            Kind::Count(0, 100),
            "How often a broken round is repeated",
        )
        .default("2"),
        Setting::new(
            "detection",
            Kind::Number(2.0, 200.0),
            "Distance from the line at which AROW starts",
        )
        .unit("m")
        .default("10"),
        clock("t1", "Time for discovery"),
        clock("t2", "Time for accepting the arbitrator"),
        clock("t3", "Time for accepting the turns"),
    ],
    build,
);

struct Arow {
    radio: Radio<Message>,
    random: Random,
    clocks: Clocks,
    detection: Metres,
    non_compliance: f64,
    threshold: usize,
    /// The vehicles that have come within the detection distance.
    agents: IndexMap<VehicleId, Agent>,
    /// The one vehicle whose view is measured. As in the paper, it always complies.
    host: Option<VehicleId>,
    statistics: Statistics,
    /// Those free to go, in the order in which they became so.
    ready: Vec<VehicleId>,
    gate: Gate,
}

fn build(setup: &Setup) -> Box<dyn Controller> {
    let options = setup.options;
    Box::new(Arow {
        radio: Radio::new(setup.scenario),
        random: setup.scenario.random(Stream::Controller),
        clocks: Clocks {
            discovery: options.time("t1"),
            election: options.time("t2"),
            scheduling: options.time("t3"),
        },
        detection: options.real("detection"),
        non_compliance: options.real("non-compliance"),
        threshold: options.real("threshold") as usize,
        agents: IndexMap::new(),
        host: None,
        statistics: Statistics::default(),
        ready: Vec::new(),
        gate: Gate::default(),
    })
}

impl Arow {
    /// Lets one vehicle's automaton act, and sends what it has to say.
    fn act(
        &mut self,
        id: VehicleId,
        now: Time,
        world: &dyn World,
        action: impl FnOnce(&mut Agent, &mut Surroundings),
    ) {
        let Some(agent) = self.agents.get_mut(&id) else {
            return;
        };
        let is_host = self.host == Some(id);
        let mut surroundings = Surroundings {
            now,
            world,
            clocks: self.clocks,
            threshold: self.threshold,
            non_compliance: if is_host { 0.0 } else { self.non_compliance },
            random: &mut self.random,
            outbox: Vec::new(),
        };
        action(agent, &mut surroundings);
        self.statistics.record(agent.take_history(), is_host);
        for message in surroundings.outbox {
            self.radio.send(
                now,
                self.agents
                    .keys()
                    .filter(|&&other| other != id)
                    .map(|&other| Node::Vehicle(other)),
                message,
            );
        }
    }

    fn let_drivers_go(&mut self, world: &dyn World) {
        for vehicle in leaders(world)
            .filter(|vehicle| vehicle.stands_at_line() && !self.gate.holds(vehicle.id))
        {
            if self.agents.get(&vehicle.id).is_some_and(Agent::may_cross)
                && !self.ready.contains(&vehicle.id)
            {
                self.ready.push(vehicle.id);
            }
        }
        let mut passed_over: Vec<usize> = Vec::new();
        self.ready.retain(|&id| {
            let Some(vehicle) = world.find(id) else {
                return false;
            };
            let goes = self.gate.looks_free(vehicle, world)
                && !passed_over
                    .iter()
                    .any(|&earlier| world.junction().foes[earlier][vehicle.movement]);
            if goes {
                self.gate.grant(vehicle)
            } else {
                passed_over.push(vehicle.movement)
            }
            !goes
        });
    }
}

impl Controller for Arow {
    fn step(&mut self, world: &dyn World, orders: &mut Orders) -> Result<(), ControlError> {
        self.gate.update(world);
        self.gate.serve_walkers(PATIENCE, world, orders);
        while let Some((time, Node::Vehicle(id), message)) = self.radio.next_due(world.now()) {
            self.act(id, time, world, |agent, surroundings| {
                agent.hear(&message, surroundings)
            });
        }
        self.host = self.host.filter(|&host| world.find(host).is_some());
        for vehicle in world
            .lanes()
            .iter()
            .flatten()
            .filter(|vehicle| (0.0..=self.detection).contains(&vehicle.distance))
        {
            if !self.agents.contains_key(&vehicle.id) {
                self.agents
                    .insert(vehicle.id, Agent::new(vehicle.id, world.now()));
                self.host = self.host.or(vehicle
                    .fleet
                    .is_none_or(|number| number == 0)
                    .then_some(vehicle.id));
            }
        }
        for id in self.agents.keys().copied().collect::<Vec<_>>() {
            self.act(id, world.now(), world, Agent::tick);
        }
        self.agents.retain(|&id, _| world.find(id).is_some());
        self.let_drivers_go(world);
        orders.go.extend(self.gate.holders());
        Ok(())
    }

    fn report(&self, measures: &mut Measures) {
        self.radio.report(measures);
        self.statistics.report(self.non_compliance, measures);
    }
}
