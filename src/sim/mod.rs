//! Closed-loop simulation of one junction: controllers grant right of way to moving vehicles.
//!
//! Clocks are [`Time`](crate::problem::Time)s. The physics is in floating point, in metres and seconds.

mod control;
mod crosswalk;
mod demand;
mod engine;
pub mod film;
mod junction;
mod measures;
mod monitor;
mod radio;
mod recorder;
mod scenario;
mod spillback;
mod stage;
mod world;

use anyhow::Result;

pub use self::control::{CONTROLLERS, Configured, configure};
use self::film::Film;
pub use self::measures::{MEASURES, Measures};
use self::recorder::Recorder;
pub use self::scenario::Scenario;
use self::stage::Stage;
use self::world::{Orders, World};
use crate::problem::Time;

/// Runs until every road user is through, or nothing moves any more. Films the period given.
pub fn simulate(
    scenario: &Scenario,
    controller: &Configured,
    filmed: Option<std::ops::Range<Time>>,
) -> Result<(Measures, Option<Film>)> {
    let mut stage = Stage::new(scenario, controller.rule())?;
    let mut controller = controller.build(scenario, stage.junction());
    let mut recorder = Recorder::new(scenario, stage.period());
    let mut film = filmed.map(|period| Film::new(stage.junction(), stage.period().start, period));
    let mut orders = Orders::default();
    while !stage.is_over() {
        orders.clear();
        controller.step(&stage, &mut orders)?;
        stage.advance(&orders)?;
        recorder.observe(&stage);
        film.iter_mut().for_each(|film| film.shoot(&stage, &orders));
    }
    let mut measures = recorder.conclude(stage.finish()?);
    controller.report(&mut measures);
    Ok((measures, film))
}

#[cfg(test)]
mod tests;
