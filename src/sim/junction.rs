//! A junction as controllers know it: lanes, movements, conflicts and crosswalks.

use indexmap::IndexSet;

use super::Scenario;
use super::units::{Metres, Speed};
use crate::layout::shape::{LANE_WIDTH, Polyline};
use crate::layout::{LEGS, LaneUse, Layout, Path, Turn};

/// The junction that a controller is in charge of.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Junction {
    /// The names of the approach lanes.
    pub lanes: Vec<String>,
    pub(super) exits: usize,
    /// The ways through it.
    pub movements: Vec<Movement>,
    pub(super) foes: Vec<Vec<bool>>,
    pub(super) crosswalks: usize,
    pub(super) crosswalk_length: Metres,
    /// The speed limit, in metres a second.
    pub speed: Speed,
    /// The vehicles' highest acceleration, in metres a second squared.
    pub acceleration: f64,
    /// Metres between standing vehicles.
    pub gap: Metres,
}

/// A way through the junction.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Movement {
    /// Index into [`Junction::lanes`].
    pub lane: usize,
    /// The number of the lane that it leads to.
    pub exit: usize,
    pub(super) turn: Turn,
    /// The legs that it comes from and goes to. A crosswalk has the number of its leg.
    pub(super) legs: [usize; 2],
    /// Metres from the stop line to the start of the exit.
    pub length: Metres,
    pub(super) shape: Polyline,
    /// Where the stop line is along the shape.
    pub(super) line: Metres,
}

/// The layout of a scenario, and those of its paths that have traffic.
pub fn layout_of(scenario: &Scenario) -> (Layout, Vec<Path>) {
    let lane_use = if scenario.settings.text("lane-use") == Some("shared") {
        LaneUse::Shared
    } else {
        LaneUse::Exclusive
    };
    let layout = Layout::new(scenario.settings.real("lanes") as usize, lane_use);
    let shares = turn_shares(scenario);
    let paths = layout
        .paths()
        .iter()
        .copied()
        .filter(|path| shares[path.turn as usize] > 0.0)
        .collect();
    (layout, paths)
}

pub fn turn_shares(scenario: &Scenario) -> [f64; 3] {
    let left = scenario.settings.real("left");
    let right = scenario.settings.real("right");
    [
        left,
        Some(1.0 - left - right)
            .filter(|&share| share > 1e-9)
            .unwrap_or(0.0),
        right,
    ]
}

impl Junction {
    pub(super) fn of(scenario: &Scenario) -> Self {
        let (layout, paths) = layout_of(scenario);
        let (mut lanes, mut exits) = (IndexSet::new(), IndexSet::new());
        let movement = |&path: &Path| {
            let shape = layout.shape(path);
            Movement {
                lane: lanes.insert_full(path.lane_id()).0,
                exit: exits.insert_full((path.exit_leg(), path.lane)).0,
                turn: path.turn,
                legs: [path.leg, path.exit_leg()],
                length: shape.length() - 2.0,
                line: 1.0,
                shape,
            }
        };
        let real = |name| scenario.settings.real(name);
        Self {
            movements: paths.iter().map(movement).collect(),
            lanes: lanes.into_iter().collect(),
            exits: exits.len(),
            foes: paths
                .iter()
                .map(|&a| paths.iter().map(|&b| layout.conflict(a, b)).collect())
                .collect(),
            crosswalks: if real("walkers") > 0.0 { LEGS.len() } else { 0 },
            crosswalk_length: 2.0 * real("lanes") * LANE_WIDTH,
            speed: real("speed"),
            acceleration: real("acceleration"),
            gap: real("gap"),
        }
    }

    /// Whether two movements of different lanes cross or merge.
    pub fn conflict(&self, movement: usize, other: usize) -> bool {
        self.foes[movement][other]
    }

    /// Whether a movement passes over a crosswalk.
    pub fn crosses(&self, movement: usize, crosswalk: usize) -> bool {
        self.movements[movement].legs.contains(&crosswalk)
    }

    /// The seconds that a vehicle needs for a distance if nothing is in its way.
    pub(super) fn travel_time(&self, distance: Metres, speed: Speed) -> f64 {
        let (distance, top) = (distance.max(0.0), self.speed.max(speed));
        let reached = (speed * speed + 2.0 * self.acceleration * distance)
            .sqrt()
            .min(top);
        (reached - speed) / self.acceleration
            + (distance - (reached * reached - speed * speed) / (2.0 * self.acceleration)) / top
    }
}
