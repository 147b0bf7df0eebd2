//! Simulates Wu's junction under a controller of your own, and under two built-in ones.

use giveway::sim::{
    ControlError, Controller, Measures, Orders, Scenario, Vehicle, VehicleId, World, simulate,
    simulate_with,
};
use giveway::solver::Registry;

/// Metres before the line from which a vehicle can be given right of way.
const RANGE: f64 = 40.0;

/// Gives right of way to the nearest vehicles, as far as they conflict with nobody who has it.
#[derive(Default)]
struct NearestFirst {
    holders: Vec<VehicleId>,
}

impl NearestFirst {
    fn is_free(&self, vehicle: &Vehicle, world: &dyn World) -> bool {
        let mut holders = self.holders.iter().filter_map(|&id| world.find(id));
        holders.all(|holder| !world.junction().conflict(holder.movement, vehicle.movement))
    }
}

impl Controller for NearestFirst {
    fn step(&mut self, world: &dyn World, orders: &mut Orders) -> Result<(), ControlError> {
        // A vehicle keeps its right of way until it has cleared the junction.
        self.holders.retain(|&id| world.find(id).is_some());
        let has_none = |vehicle: &&Vehicle| !self.holders.contains(&vehicle.id);
        let lanes = world.lanes().iter();
        let mut next: Vec<&Vehicle> = lanes
            .filter_map(|lane| lane.iter().find(has_none))
            .collect();
        next.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        for vehicle in next {
            if vehicle.distance < RANGE && self.is_free(vehicle, world) {
                self.holders.push(vehicle.id);
            }
        }
        for &id in &self.holders {
            orders.let_go(id);
        }
        Ok(())
    }
}

fn print(name: &str, measures: &Measures) {
    match (measures.fault(), measures.get("mean_delay")) {
        (Some(fault), _) => println!("{name}: {fault}"),
        (None, Some(delay)) => println!("{name}: a mean delay of {delay:.1} s"),
        (None, None) => println!("{name}: no vehicle came"),
    }
}

fn main() -> Result<(), giveway::Error> {
    let scenario = Scenario::load("wu", &[("rate", "360"), ("duration", "900")], 1)?;
    print(
        "nearest first",
        &simulate_with(&scenario, &mut NearestFirst::default())?,
    );
    for spec in ["actuated", "cvas:solver=exact"] {
        print(spec, &simulate(&scenario, spec, &Registry::default())?);
    }
    Ok(())
}
