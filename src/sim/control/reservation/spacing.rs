//! How far apart entries must be, from the paths and the car-following model.

use super::pace::{Pace, Pacing};
use super::rules::Rules;
use crate::InputError;
use crate::layout::Turn;
use crate::layout::course::{Body, Course, USUAL_WIDTH};
use crate::problem::{Sequencing, Time};
use crate::sim::junction::Junction;
use crate::sim::units::{Metres, Speed};
use crate::sim::world::Vehicle;

pub struct Spacing {
    /// For each movement, the speed that nobody exceeds in the junction.
    speeds: Vec<Speed>,
    /// For each movement, the seconds from a car's entry at that speed until it has cleared.
    passages: Vec<f64>,
    car: Metres,
    pacing: Pacing,
    /// What keeps such cars apart, by leader and follower.
    least: Vec<Vec<Option<Time>>>,
    /// By how much a vehicle may miss its slot: half of what is kept free.
    pub tolerance: Time,
}

impl Spacing {
    pub fn new(junction: &Junction, rules: &Rules, car: Metres) -> Self {
        let movements = &junction.movements;
        let courses = Vec::from_iter(movements.iter().map(|movement| {
            Course {
                line: movement.course.clone(),
                speed: rules.speeds[usize::from(movement.turn != Turn::Through)]
                    .min(movement.limits.inside),
            }
        }));
        let body = Body {
            length: car + rules.spare,
            width: USUAL_WIDTH,
            margin: rules.margin,
        };
        let speeds = Vec::from_iter(courses.iter().map(|course| course.speed));
        let through =
            |index: usize, beyond: Metres| (movements[index].length + beyond) / speeds[index];

        let mut least = body.separations(&courses);
        for (a, row) in least.iter_mut().enumerate() {
            for (b, gap) in row.iter_mut().enumerate() {
                if a == b {
                    // The forecast keeps these apart.
                    *gap = None;
                } else if movements[a].exit == movements[b].exit {
                    let headway = junction.following.headway(car, speeds[a]);
                    let merged = Time::nearest(through(a, 0.0) + headway - through(b, 0.0));
                    *gap = (*gap).max(Some(merged));
                } else if gap.is_none() && junction.foes[a][b] {
                    // Foes whose drawn paths never meet wait for the whole junction.
                    *gap = Some(Time::nearest(through(a, body.length)) + rules.margin);
                }
            }
        }
        let fastest = speeds.iter().copied().fold(0.0, f64::max);
        Self {
            passages: (0..movements.len())
                .map(|index| through(index, car))
                .collect(),
            tolerance: Time::nearest((rules.margin.seconds() + rules.spare / fastest) / 2.0),
            speeds,
            car,
            pacing: rules.pacing,
            least,
        }
    }

    pub fn least(&self, leader: usize, follower: usize) -> Option<Time> {
        self.least[leader][follower]
    }

    pub fn pace(&self, vehicle: &Vehicle, junction: &Junction) -> Pace {
        let limits = junction.movements[vehicle.movement].limits;
        Pace::new(
            &vehicle.following,
            limits,
            self.speeds[vehicle.movement],
            self.pacing,
        )
    }

    pub fn passage(&self, movement: usize) -> Time {
        Time::nearest(self.passages[movement])
    }

    /// How much longer than a car at full speed a vehicle is inside, if it takes these seconds.
    pub fn extra(&self, movement: usize, seconds: f64) -> Time {
        Time::nearest((seconds - self.passages[movement]).max(0.0))
    }

    /// What a car that has waited, and so is not quite up to speed, needs beyond its passage.
    fn allowance(&self, movement: usize, junction: &Junction) -> Time {
        let (following, way) = (&junction.following, &junction.movements[movement]);
        let pace = Pace::new(following, way.limits, self.speeds[movement], self.pacing);
        self.extra(movement, pace.inside(pace.aimed, way.length + self.car))
    }

    /// The extra that a vehicle is planned with, for its length and the speed that it can reach.
    pub fn planned_extra(&self, vehicle: &Vehicle, junction: &Junction) -> Time {
        let (pace, way) = (
            self.pace(vehicle, junction),
            &junction.movements[vehicle.movement],
        );
        let seconds = pace.inside(pace.entry_speed(vehicle), way.length + vehicle.length);
        let extra = self.extra(vehicle.movement, seconds);
        self.beyond_allowance(vehicle.movement, extra, junction)
    }

    /// The instance's separations already hold the allowance.
    pub fn beyond_allowance(&self, movement: usize, extra: Time, junction: &Junction) -> Time {
        (extra - self.allowance(movement, junction)).max(Time::ZERO)
    }

    /// What the solver plans with: a lane's vehicles also keep the model's headway.
    pub fn instance(&self, junction: &Junction, rules: &Rules) -> Result<Sequencing, InputError> {
        junction.empty_instance(&rules.objective, |a, b| {
            let across = self.least[a][b].map(|gap| gap + self.allowance(a, junction));
            let is_same_lane = junction.movements[a].lane == junction.movements[b].lane;
            let speed = self.speeds[a].min(self.speeds[b]);
            let headway = Time::nearest(junction.following.headway(self.car, speed));
            across.max(is_same_lane.then_some(headway))
        })
    }
}
