//! The roadside units, as one: they know whether a session is pending, the exits' room, and who
//! waits to walk.

use std::rc::Rc;

use super::message::{Conditions, Message, Round, Session};
use super::{Agents, Shared, vehicle};
use crate::layout::fleet::LONGEST_WAIT_SECONDS;
use crate::problem::Time;
use crate::sim::control::gate::leaders;
use crate::sim::radio::Node;
use crate::sim::world::World;

#[derive(Default)]
enum State {
    #[default]
    Idle,
    /// The round lapses if no schedule comes in time.
    Competing {
        until: Time,
        closed: Vec<usize>,
    },
    Crossing(Option<Rc<Session>>),
}

#[derive(Default)]
pub struct Roadside {
    state: State,
    round: Round,
    pub sessions: usize,
    /// Crosswalks to be let go in this step.
    pub released: Vec<usize>,
}

impl Roadside {
    /// A session ends when all of it is through, however long that takes.
    pub fn watch(&mut self, world: &dyn World, agents: &Agents) {
        let is_over = match &self.state {
            State::Idle => true,
            State::Competing { until, .. } => world.now() > *until,
            State::Crossing(session) => {
                let is_walking = world
                    .crosswalks()
                    .iter()
                    .any(|crosswalk| crosswalk.is_occupied());
                !is_walking
                    && session
                        .iter()
                        .flat_map(|session| &session.chosen)
                        .all(|&id| world.find(id).is_none())
            }
        };
        if is_over {
            // Without a vehicle there is no leader to start a session for those who want to walk.
            self.released = if agents.is_empty() {
                closures(world, agents)
            } else {
                Vec::new()
            };
            self.state = if self.released.is_empty() {
                State::Idle
            } else {
                State::Crossing(None)
            };
        }
    }

    pub fn hear(
        &mut self,
        time: Time,
        message: Message,
        world: &dyn World,
        agents: &Agents,
        shared: &mut Shared,
    ) {
        match (message, &mut self.state) {
            (Message::SessionReq { from }, State::Idle) => {
                self.round.0 += 1;
                let until = time
                    + shared.round_trips(shared.most_hops() + 3)
                    + shared.competition
                    + Time::from_millis(1000);
                self.state = State::Competing {
                    until,
                    closed: Vec::new(),
                };
                shared.radio.send(
                    time,
                    [Node::Vehicle(from)],
                    Message::SessionFree(self.round),
                );
            }
            (Message::SessionReq { from }, State::Crossing(Some(session)))
                if session.chosen.contains(&from) =>
            {
                shared.radio.send(
                    time,
                    [Node::Vehicle(from)],
                    Message::Confirmed(session.clone()),
                );
            }
            (Message::CrossReq(round), State::Competing { closed, .. }) if round == self.round => {
                *closed = closures(world, agents);
                let walk = closed
                    .iter()
                    .map(|&crosswalk| world.crosswalks()[crosswalk].walk_time())
                    .max()
                    .unwrap_or_default();
                let conditions = Conditions {
                    time,
                    room: (0..world.junction().exits)
                        .map(|exit| world.room(exit))
                        .collect(),
                    closed: closed.clone(),
                    walk,
                };
                shared.radio.send(
                    time,
                    vehicle::leading(agents),
                    Message::RoadsideAck {
                        round,
                        conditions: Rc::new(conditions),
                    },
                );
            }
            (Message::Sched(session), State::Competing { closed, .. })
                if session.round == self.round =>
            {
                self.released = std::mem::take(closed);
                self.sessions +=
                    usize::from(!session.chosen.is_empty() || !self.released.is_empty());
                shared.radio.send(
                    time,
                    vehicle::leading(agents),
                    Message::Confirmed(session.clone()),
                );
                self.state = State::Crossing(Some(session));
            }
            _ => {}
        }
    }
}

/// Crosswalks whose users have waited longer than the leaders of their leg, unless an emergency
/// vehicle is near.
fn closures(world: &dyn World, agents: &Agents) -> Vec<usize> {
    let mean = |waits: Vec<Time>| {
        waits.iter().map(|wait| wait.seconds()).sum::<f64>() / waits.len().max(1) as f64
    };
    let has_emergency = agents
        .keys()
        .filter_map(|&id| world.find(id))
        .any(|vehicle| vehicle.priority > 1.0);
    let is_due = |&leg: &usize| {
        let crosswalk = &world.crosswalks()[leg];
        let on_leg = leaders(world)
            .filter(|vehicle| world.junction().movements[vehicle.movement].legs[0] == leg);
        let vehicles = mean(
            on_leg
                .filter_map(|vehicle| Some(world.now() - agents.get(&vehicle.id)?.since))
                .collect(),
        );
        let is_overdue = crosswalk
            .waits()
            .next()
            .is_some_and(|wait| wait.seconds() > LONGEST_WAIT_SECONDS);
        is_overdue || (!has_emergency && mean(crosswalk.waits().collect()) > vehicles)
    };
    (0..world.crosswalks().len()).filter(is_due).collect()
}
