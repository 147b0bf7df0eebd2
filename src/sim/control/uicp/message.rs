//! The messages and timers of UICP.

use std::rc::Rc;

use crate::problem::Time;
use crate::sim::units::Metres;
use crate::sim::world::{Vehicle, VehicleId};

/// Numbers the attempts to start a session, so that late messages of an earlier one are ignored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Round(pub u64);

/// What a vehicle says about itself.
#[derive(Clone, Copy)]
pub struct Report {
    pub vehicle: Vehicle,
    /// When it entered the decision zone.
    pub since: Time,
}

/// What the roadside unit adds to a round.
pub struct Conditions {
    pub time: Time,
    pub room: Vec<Metres>,
    /// Crosswalks that are closed to vehicles, and the longest walk over one.
    pub closed: Vec<usize>,
    pub walk: Time,
}

pub struct Session {
    pub round: Round,
    pub chosen: Vec<VehicleId>,
    pub duration: Time,
}

#[derive(Clone)]
pub enum Message {
    LeadReq {
        from: VehicleId,
    },
    LeadAck,
    /// A leader asks the roadside unit whether a session is pending, and is told that it may start
    /// one.
    SessionReq {
        from: VehicleId,
    },
    SessionFree(Round),
    CrossReq(Round),
    DataReq {
        round: Round,
        hops: usize,
    },
    DataAck {
        round: Round,
        queue: Rc<[Report]>,
    },
    CrossAck {
        round: Round,
        queue: Rc<[Report]>,
    },
    RoadsideAck {
        round: Round,
        conditions: Rc<Conditions>,
    },
    /// A leader's proposal, and the roadside unit's confirmation of the first that it hears.
    Sched(Rc<Session>),
    Confirmed(Rc<Session>),
    PeriodTimer,
    LeadTimer,
    DataTimer(Round),
    CrossTimer(Round),
    SchedTimer(Rc<Session>),
}
