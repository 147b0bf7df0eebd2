//! Closed-loop simulation of one junction: controllers grant right of way to moving vehicles.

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
mod units;
mod world;

use anyhow::Result;

pub use self::control::{CONTROLLERS, Configured, configure};
use self::film::Film;
pub use self::measures::{MEASURES, Measures};
use self::recorder::Recorder;
pub use self::scenario::Scenario;
use self::stage::Stage;
use self::world::{Orders, World};
use crate::input::InputError;
use crate::problem::Time;

/// The version of SUMO if the scenario runs in it. It is an error if that is not installed.
pub fn engine_version(scenario: &Scenario) -> Result<&'static str, InputError> {
    if scenario.uses_sumo() {
        engine::sumo::version().map_err(|cause| InputError::at("engine", cause))
    } else {
        Ok("")
    }
}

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
