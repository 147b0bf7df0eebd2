//! The car-following models of Gipps (1981) and Krauss (1998).

use crate::random::Random;
use crate::sim::Scenario;
use crate::sim::units::{Metres, Speed};

/// Nobody brakes harder than this many times the normal rate, so a late order ends in a collision.
const EMERGENCY: f64 = 2.0;

#[derive(Clone, Copy)]
enum Model {
    Gipps,
    Krauss { sigma: f64 },
}

pub struct Following {
    model: Model,
    pub limit: Speed,
    acceleration: f64,
    pub deceleration: f64,
    reaction: f64,
    step: f64,
}

impl Following {
    pub fn of(scenario: &Scenario) -> Self {
        let real = |name| scenario.settings.real(name);
        Self {
            model: if scenario.settings.text("following") == Some("gipps") {
                Model::Gipps
            } else {
                Model::Krauss {
                    sigma: real("sigma"),
                }
            },
            limit: real("speed"),
            acceleration: real("acceleration"),
            deceleration: real("deceleration"),
            reaction: real("reaction"),
            step: scenario.step().seconds(),
        }
    }

    /// `gap` is the room beyond the standing gap.
    pub fn safe_speed(&self, speed: Speed, gap: Metres, leader: Speed) -> Speed {
        let slack = self.deceleration * self.reaction;
        let margin = if matches!(self.model, Model::Gipps) {
            speed * slack
        } else {
            0.0
        };
        ((slack * slack + leader * leader + 2.0 * self.deceleration * gap - margin)
            .max(0.0)
            .sqrt()
            - slack)
            .max(0.0)
    }

    pub fn next_speed(&self, speed: Speed, safe: Speed, random: &mut Random) -> Speed {
        let gain = self.acceleration * self.step;
        let wanted = match self.model {
            Model::Gipps => (speed
                + 2.5 * gain * (1.0 - speed / self.limit) * (0.025 + speed / self.limit).sqrt())
            .min(safe)
            .min(self.limit),
            Model::Krauss { sigma } => {
                let wanted = (speed + gain).min(safe).min(self.limit);
                wanted - sigma * self.step * self.acceleration.min(wanted) * random.unit()
            }
        };
        wanted
            .max(speed - EMERGENCY * self.deceleration * self.step)
            .max(0.0)
    }
}
