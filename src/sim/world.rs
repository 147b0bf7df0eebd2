//! All that a controller sees, and all that it can order.

use super::crosswalk::Crosswalk;
use super::junction::Junction;
use super::units::{Metres, Speed};
use crate::problem::Time;

/// A vehicle that is held stops this far before its line.
const STOP_MARGIN: Metres = 0.3;
/// Slower than this, a vehicle counts as standing.
const STANDING: Speed = 0.3;

/// Trips are numbered from 0 in order of arrival.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VehicleId(pub usize);

#[derive(Debug, Clone, Copy)]
pub struct Vehicle {
    pub id: VehicleId,
    pub movement: usize,
    /// From its front to the stop line; negative past it.
    pub distance: Metres,
    pub speed: Speed,
    pub length: Metres,
    pub deceleration: f64,
    /// 1 for an ordinary vehicle, and more for an emergency one.
    pub priority: f64,
    /// Its number in a circling fleet.
    pub fleet: Option<usize>,
}

impl Vehicle {
    pub fn has_entered(&self) -> bool {
        self.distance < 0.0
    }

    /// Whether its rear has left the junction.
    pub fn has_cleared(&self, junction: &Junction) -> bool {
        -self.distance - self.length >= junction.movements[self.movement].length
    }

    pub fn is_standing(&self) -> bool {
        self.speed < STANDING
    }

    pub fn stands_at_line(&self) -> bool {
        self.is_standing() && (0.0..1.0).contains(&self.distance)
    }

    /// The highest speed for the next step from which it can still stop within a distance.
    pub fn stopping_speed(&self, distance: Metres, step: Time) -> Speed {
        let slack = self.deceleration * step.seconds();
        (slack * slack + 2.0 * self.deceleration * (distance - STOP_MARGIN).max(0.0)).sqrt() - slack
    }

    /// Whether it is about to brake for its line, unless it is let go.
    pub fn must_decide(&self, step: Time) -> bool {
        const LEEWAY: Metres = 2.0;
        self.distance <= self.speed * (self.speed / (2.0 * self.deceleration) + 3.0 * step.seconds()) + LEEWAY
    }
}

pub trait World {
    fn now(&self) -> Time;
    fn step(&self) -> Time;
    fn junction(&self) -> &Junction;
    /// The vehicles of each lane that have not cleared the junction, front first.
    fn lanes(&self) -> &[Vec<Vehicle>];
    /// `None` once it has cleared the junction.
    fn find(&self, id: VehicleId) -> Option<&Vehicle>;
    /// What an exit can still take.
    fn room(&self, exit: usize) -> Metres;
    fn crosswalks(&self) -> &[Crosswalk];
}

/// They hold for one step. A vehicle that is not let go brakes for its line.
#[derive(Default)]
pub struct Orders {
    pub go: Vec<VehicleId>,
    pub speed_limits: Vec<(VehicleId, Speed)>,
    /// Those who wait at these crosswalks set off.
    pub walk: Vec<usize>,
}

impl Orders {
    pub fn clear(&mut self) {
        self.go.clear();
        self.speed_limits.clear();
        self.walk.clear();
    }
}
