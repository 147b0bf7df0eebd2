//! Benchmark suites: generated instances with their content hashes and best known values.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::digest::content_hash;
use crate::generate::generate;
use crate::input::{self, InputError};
use crate::problem::{Instance, Selection, Solution, Value, check};
use crate::shipped;
use crate::solver::earliest_schedule;

#[derive(Deserialize)]
struct Manifest {
    instances: Vec<Member>,
}

#[derive(Debug, Clone, Deserialize)]
pub struct Member {
    pub tier: String,
    pub family: String,
    parameters: IndexMap<String, String>,
    seed: u64,
    hash: String,
    pub value: Value,
    pub bound: Value,
    /// A solution of that value. A letter names the lane that goes next or, in CPCMKP, a vehicle's exit.
    witness: String,
}

pub fn named(name: &str) -> Result<Vec<Member>, InputError> {
    let text = shipped::text("suites", name)
        .ok_or_else(|| InputError::new(input::unknown("suite", name, shipped::names("suites"))))?;
    Ok(input::parse_json::<Manifest>(text)?.instances)
}

/// No tiers means all of them.
pub fn select(mut members: Vec<Member>, tiers: &[String]) -> Result<Vec<Member>, InputError> {
    let known: indexmap::IndexSet<&str> = members.iter().map(|member| member.tier.as_str()).collect();
    if let Some(tier) = tiers.iter().find(|tier| !known.contains(input::keyword(tier).as_str())) {
        return Err(InputError::new(input::unknown("tier", tier, known)));
    }
    members.retain(|member| tiers.is_empty() || tiers.iter().any(|tier| input::keyword(tier) == member.tier));
    Ok(members)
}

impl Member {
    pub fn is_optimal(&self) -> bool {
        self.value == self.bound
    }

    /// It is an error if the generator no longer gives the published instance, or the witness its value.
    pub fn instance(&self) -> Result<Instance, InputError> {
        let parameters: Vec<(&str, &str)> =
            self.parameters.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        let instance = generate(&self.family, &parameters, self.seed)?;
        if content_hash(&instance) != self.hash {
            return Err(InputError::at(
                instance.name(),
                "the generated instance does not have the suite's content hash",
            ));
        }
        match self.solution(&instance).and_then(|solution| check(&instance, &solution).ok()) {
            Some(value) if value == self.value => Ok(instance),
            _ => Err(InputError::at(instance.name(), "the suite's solution does not have the suite's value")),
        }
    }

    fn solution(&self, instance: &Instance) -> Option<Solution> {
        let letters = self.witness.bytes().map(|letter| letter.checked_sub(b'a').map(usize::from));
        match instance {
            Instance::Cpcmkp(_) => Some(Selection::new(letters.collect()).into()),
            Instance::Sequencing(instance) => {
                let mut queues: Vec<_> =
                    instance.lanes().iter().map(|lane| lane.vehicles.iter().copied()).collect();
                let order = letters.map(|lane| queues.get_mut(lane?)?.next()).collect::<Option<Vec<_>>>()?;
                earliest_schedule(instance, &order).ok().map(Solution::from)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_member_regenerates_with_its_hash_and_value() {
        let members = named("giveway-1").unwrap();
        assert!(members.iter().any(Member::is_optimal) && !members.iter().all(Member::is_optimal));
        members.iter().for_each(|member| drop(member.instance().unwrap()));
    }

    #[test]
    fn a_wrong_value_or_seed_is_noticed() {
        let member = named("giveway-1").unwrap().remove(0);
        assert!(Member { value: member.value - Value::nearest(0.001), ..member.clone() }.instance().is_err());
        assert!(Member { seed: 999, ..member }.instance().is_err());
    }
}
