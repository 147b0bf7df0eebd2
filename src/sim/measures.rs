//! What a run is measured by.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    pub values: IndexMap<String, f64>,
    /// The samples behind some of the means.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub samples: IndexMap<String, Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transitions: Option<Transitions>,
}

/// How often an automaton went from each location to each other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Transitions {
    pub locations: Vec<String>,
    pub counts: Vec<Vec<u64>>,
}

impl Measures {
    /// A mean of nothing, which is not a number, is left out.
    pub(super) fn set(&mut self, name: &str, value: f64) {
        self.values.extend(value.is_finite().then(|| (name.into(), value)));
    }

    /// Why the simulation does not count as a success.
    pub fn fault(&self) -> Option<String> {
        let count = |name: &str| self.values.get(name).copied().filter(|&count| count > 0.0);
        let faults = [
            count("collisions").map(|count| format!("{count} collisions")),
            count("teleports").map(|count| format!("{count} teleports")),
            count("deadlocked")
                .map(|_| format!("a deadlock, with {} vehicles left", count("remaining").unwrap_or(0.0))),
        ];
        Some(faults.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }
}

pub struct Measure {
    pub name: &'static str,
    /// A measure in `%` is stored as a fraction.
    pub unit: &'static str,
    /// Whether less is better, if either is.
    pub is_cost: Option<bool>,
}

const fn cost(name: &'static str, unit: &'static str) -> Measure {
    Measure { name, unit, is_cost: Some(true) }
}

const fn gain(name: &'static str, unit: &'static str) -> Measure {
    Measure { name, unit, is_cost: Some(false) }
}

const fn share(name: &'static str) -> Measure {
    Measure { name, unit: "%", is_cost: None }
}

/// Those with a unit or a direction. docs/simulation.md defines all.
pub const MEASURES: [Measure; 22] = [
    cost("mean_delay", "s"),
    cost("max_delay", "s"),
    cost("priority_delay", "s"),
    cost("vulnerable_delay", "s"),
    gain("throughput", "veh/h"),
    gain("served_share", "%"),
    cost("mean_queue", "veh"),
    cost("max_queue", "veh"),
    cost("evacuation_time", "s"),
    gain("fairness", ""),
    cost("clearance_time", "s"),
    cost("collisions", ""),
    cost("decision_seconds", "s"),
    cost("max_decision_seconds", "s"),
    share("one_starter"),
    share("two_starters"),
    share("three_starters"),
    share("one_rival"),
    share("two_rivals"),
    share("three_rivals"),
    share("measured_non_compliance"),
    share("theoretical_non_compliance"),
];
