use giveway::Error;
use giveway::sim::{
    ControlError, Controller, Measures, Orders, Scenario, Vehicle, World, simulate, simulate_with,
};
use giveway::solver::{Entry, Registry};

/// A controller from a function. It reports how often it was asked.
struct Scripted<F>(F, u32);

impl<F: FnMut(&dyn World, &mut Orders) -> Result<(), ControlError>> Controller for Scripted<F> {
    fn step(&mut self, world: &dyn World, orders: &mut Orders) -> Result<(), ControlError> {
        self.1 += 1;
        (self.0)(world, orders)
    }

    fn report(&self, measures: &mut Measures) {
        measures.set("steps", self.1.into());
    }
}

fn scenario(settings: &[(&str, &str)]) -> Scenario {
    Scenario::load("wu", &[&[("duration", "200")], settings].concat(), 1).unwrap()
}

fn under(
    settings: &[(&str, &str)],
    step: impl FnMut(&dyn World, &mut Orders) -> Result<(), ControlError>,
) -> Result<Measures, Error> {
    simulate_with(&scenario(settings), &mut Scripted(step, 0))
}

fn with_each_vehicle(mut order: impl FnMut(&Vehicle, &mut Orders)) -> Result<Measures, Error> {
    under(&[], |world, orders| {
        for vehicle in world.lanes().iter().flatten() {
            order(vehicle, orders);
        }
        Ok(())
    })
}

#[test]
fn an_own_controller_is_measured_like_a_built_in_one() {
    let own = with_each_vehicle(|vehicle, orders| orders.let_go(vehicle.id)).unwrap();
    let built_in = simulate(&scenario(&[]), "free-for-all", &Registry::default()).unwrap();
    assert!(
        built_in
            .iter()
            .all(|(name, value)| own.get(name) == Some(value))
    );
    assert!(own.fault().unwrap().contains("collisions") && own.get("steps") >= Some(1000.0));

    let slowed = with_each_vehicle(|vehicle, orders| {
        orders.let_go(vehicle.id);
        orders.limit_speed(vehicle.id, 5.0);
    });
    assert!(slowed.unwrap().get("mean_delay") > own.get("mean_delay").map(|delay| delay + 15.0));
}

#[test]
fn a_controller_that_leaves_anyone_waiting_ends_in_a_deadlock() {
    let idle = under(&[], |_, _| Ok(())).unwrap();
    assert!(idle.fault().unwrap().contains("deadlock"));
    let one_sided = under(&[("rate", "0"), ("walkers", "200")], |_, orders| {
        orders.let_walk(0);
        Ok(())
    });
    assert!(one_sided.unwrap().fault().unwrap().contains("deadlock"));
}

#[test]
fn impossible_orders_and_a_controllers_own_errors_end_the_simulation() {
    let cause = |result: Result<Measures, Error>| result.unwrap_err().to_string();
    for speed in [-1.0, f64::NAN] {
        let limited = with_each_vehicle(|vehicle, orders| orders.limit_speed(vehicle.id, speed));
        assert!(cause(limited).contains("speed"));
    }
    let opened = with_each_vehicle(|_, orders| orders.let_walk(0));
    assert!(cause(opened).contains("crosswalk 0, but the junction has 0"));

    let mut seen = None;
    with_each_vehicle(|vehicle, _| seen = seen.max(Some(vehicle.id))).unwrap();
    let stale = with_each_vehicle(|_, orders| orders.let_go(seen.unwrap()));
    assert!(cause(stale).contains("another simulation"));
    assert_eq!(
        under(&[], |_, _| Err("no plan".into())),
        Err(Error::Failed("no plan".into()))
    );
}

#[test]
fn a_built_in_controller_takes_an_own_solver() {
    let mut registry = Registry::default();
    let lane_by_lane = Entry::from_order("lane-by-lane", |instance, _| {
        instance
            .lanes()
            .iter()
            .flat_map(|lane| lane.vehicles.clone())
            .collect()
    });
    registry.add(lane_by_lane).unwrap();
    let measures = simulate(&scenario(&[]), "cvas:solver=lane-by-lane", &registry).unwrap();
    assert!(measures.fault().is_none() && measures.get("decisions") > Some(0.0));
    let misspelt = simulate(&scenario(&[]), "cvsa", &registry);
    assert!(matches!(misspelt, Err(Error::Input(_))));
}
