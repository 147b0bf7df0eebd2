//! The suite that every solver must pass: small instances with every feature, against brute force.

mod brute;
mod cases;

pub use cases::case;

use crate::problem::file::{CpcmkpFile, SequencingFile};
use crate::problem::{Instance, Value};
use crate::solver::{Outcome, Status};

/// Why an outcome is wrong for this instance, if it is. The instance must be small.
pub fn fault(instance: &Instance, outcome: &Outcome) -> Option<String> {
    let optimum = brute::optimum(instance);
    let beats = |bound: Value| optimum.filter(|&optimum| instance.problem().is_better(optimum, bound));
    let cause = || outcome.cause.clone().unwrap_or_default();
    let has_deadlines = instance
        .sequencing()
        .is_ok_and(|instance| instance.vehicles().iter().any(|vehicle| vehicle.deadline.is_some()));
    match (outcome.status, outcome.bound.zip(outcome.bound.and_then(beats))) {
        (Status::Invalid | Status::Crashed, _) => Some(format!("{}: {}", outcome.status, cause())),
        (Status::Optimal, Some((claim, optimum))) => {
            Some(format!("it calls {claim} optimal, but the optimum is {optimum}"))
        }
        (_, Some((claim, optimum))) => Some(format!("its bound {claim} cuts off the optimum {optimum}")),
        (Status::Infeasible, _) => {
            optimum.map(|optimum| format!("it claims infeasibility, but the optimum is {optimum}"))
        }
        _ if cause().contains("rejected") => Some(cause()),
        // A heuristic may miss a deadline, but without one every order is feasible.
        (Status::NoSolution, _) if !has_deadlines => {
            Some(format!("it found no solution. {}", cause()).trim().into())
        }
        _ => None,
    }
}

/// Removes vehicles for as long as the instance still fails.
pub fn shrink<E>(
    mut instance: Instance,
    mut fails: impl FnMut(&Instance) -> Result<bool, E>,
) -> Result<Instance, E> {
    let mut vehicle = instance.vehicle_count();
    while vehicle > 0 {
        vehicle -= 1;
        if let Some(smaller) = without(&instance, vehicle)
            && fails(&smaller)?
        {
            vehicle = smaller.vehicle_count();
            instance = smaller;
        }
    }
    Ok(instance)
}

fn without(instance: &Instance, vehicle: usize) -> Option<Instance> {
    match instance {
        Instance::Sequencing(instance) => {
            let mut file = SequencingFile::from(instance);
            file.vehicles.remove(vehicle);
            file.into_instance().ok()
        }
        Instance::Cpcmkp(instance) => {
            let mut file = CpcmkpFile::from(instance);
            file.vehicles.remove(vehicle);
            file.into_instance().ok()
        }
    }
}

#[cfg(test)]
mod tests;
