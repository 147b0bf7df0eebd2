//! Optima by trying everything. It shares no code with any solver.

use crate::problem::{Cpcmkp, Instance, Length, Objective, Profit, Sequencing, Time, Value};

/// `None` if the instance is infeasible.
pub fn optimum(instance: &Instance) -> Option<Value> {
    match instance {
        Instance::Sequencing(instance) => best_order(
            instance,
            &mut vec![0; instance.lanes().len()],
            &mut Vec::new(),
        ),
        Instance::Cpcmkp(instance) => {
            let mut room: Vec<Length> = instance.exits().iter().map(|exit| exit.capacity).collect();
            Some(best_choice(instance, &mut room, &mut Vec::new()).into())
        }
    }
}

fn best_order(
    instance: &Sequencing,
    heads: &mut [usize],
    entered: &mut Vec<(usize, Time)>,
) -> Option<Value> {
    let vehicles = instance.vehicles();
    if entered.len() == vehicles.len() {
        let delay = |&(index, entry): &(usize, Time)| {
            Time::from_millis(
                (entry - vehicles[index].release).millis() * i64::from(vehicles[index].weight),
            )
        };
        return Some(Value::from(match instance.objective() {
            Objective::TotalDelay => entered.iter().map(delay).sum(),
            Objective::Makespan => entered
                .iter()
                .map(|&(_, entry)| entry)
                .max()
                .unwrap_or_default(),
        }));
    }
    let mut completions = Vec::new();
    for (index, lane) in instance.lanes().iter().enumerate() {
        let Some(&next) = lane.vehicles.get(heads[index]) else {
            continue;
        };
        let vehicle = &vehicles[next];
        let held = |&(leader, entry): &(usize, Time)| {
            let gap = instance.separation(vehicles[leader].movement, vehicle.movement)?;
            Some(entry + gap)
        };
        let entry = entered
            .iter()
            .filter_map(held)
            .fold(vehicle.release, Time::max);
        if vehicle.deadline.is_some_and(|deadline| entry > deadline) {
            continue;
        }
        heads[index] += 1;
        entered.push((next, entry));
        completions.extend(best_order(instance, heads, entered));
        entered.pop();
        heads[index] -= 1;
    }
    completions.into_iter().min()
}

/// `chosen` says, for each vehicle decided so far, whether it crosses.
fn best_choice(instance: &Cpcmkp, room: &mut [Length], chosen: &mut Vec<bool>) -> Profit {
    let (next, vehicles, movements) = (chosen.len(), instance.vehicles(), instance.movements());
    let Some(vehicle) = vehicles.get(next) else {
        return Profit::ZERO;
    };
    let may_cross = vehicles
        .iter()
        .zip(&*chosen)
        .all(|(other, &crosses)| match crosses {
            true => !instance.conflicts().contains(&(
                other.movement.min(vehicle.movement),
                other.movement.max(vehicle.movement),
            )),
            false => movements[other.movement].lane != movements[vehicle.movement].lane,
        });
    chosen.push(false);
    let mut best = best_choice(instance, room, chosen);
    chosen[next] = true;
    let footprint = vehicle.length + instance.gap();
    for &exit in &movements[vehicle.movement].exits {
        if may_cross && footprint <= room[exit] {
            room[exit] -= footprint;
            best = best.max(vehicle.profit + best_choice(instance, room, chosen));
            room[exit] += footprint;
        }
    }
    chosen.pop();
    best
}
