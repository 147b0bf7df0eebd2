//! The conflict- and precedence-constrained multiple knapsack problem: who crosses in this session?

use super::common::{Header, Lane};
use super::units::{Length, Profit};

/// A downstream lane.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exit {
    /// The name in files.
    pub id: String,
    /// The room left in it.
    pub capacity: Length,
}

/// A movement of a CPCMKP instance.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The name in files.
    pub id: String,
    /// Index into [`Cpcmkp::lanes`].
    pub lane: usize,
    /// Indices into [`Cpcmkp::exits`]; at least one.
    pub exits: Vec<usize>,
}

/// A vehicle that waits to cross.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueuedVehicle {
    /// The name in files.
    pub id: String,
    /// Index into [`Cpcmkp::movements`].
    pub movement: usize,
    /// Its length, without the safety gap.
    pub length: Length,
    /// What letting it cross is worth.
    pub profit: Profit,
}

/// A valid CPCMKP instance. Vehicles, movements, lanes and exits are known by their index.
#[derive(Debug, Clone, PartialEq)]
pub struct Cpcmkp {
    pub(super) header: Header,
    pub(super) gap: Length,
    pub(super) exits: Vec<Exit>,
    pub(super) movements: Vec<Route>,
    pub(super) conflicts: Vec<(usize, usize)>,
    pub(super) vehicles: Vec<QueuedVehicle>,
    pub(super) lanes: Vec<Lane>,
}

impl Cpcmkp {
    /// The safety gap behind each vehicle.
    pub fn gap(&self) -> Length {
        self.gap
    }

    /// The exits, in file order.
    pub fn exits(&self) -> &[Exit] {
        &self.exits
    }

    /// The movements, in file order.
    pub fn movements(&self) -> &[Route] {
        &self.movements
    }

    /// Each pair of conflicting movements once, the lower index first, sorted.
    pub fn conflicts(&self) -> &[(usize, usize)] {
        &self.conflicts
    }

    /// The vehicles, in file order.
    pub fn vehicles(&self) -> &[QueuedVehicle] {
        &self.vehicles
    }

    /// The lanes, each with its queue.
    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// The room that a vehicle takes in its exit: its length and the gap.
    pub fn footprint(&self, vehicle: usize) -> Length {
        self.vehicles[vehicle].length + self.gap
    }

    /// The exits that a vehicle may take.
    pub fn exits_of(&self, vehicle: usize) -> &[usize] {
        &self.movements[self.vehicles[vehicle].movement].exits
    }
}
