//! Instances as files spell them: names instead of indices, and numbers not yet validated.

use std::fmt;

use serde::de::{self, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use super::cpcmkp::Cpcmkp;
use super::instance::{Instance, Problem};
use super::limits;
use super::sequencing::Sequencing;
pub use super::units::Number;
use super::validate::{self, Rounding};
use crate::input::{self, InputError};

pub const FORMAT: Number = Number(1.0);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instance object")]
pub struct SequencingFile {
    pub format: Number,
    pub problem: String,
    pub name: Option<String>,
    pub objective: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<serde_json::Value>,
    pub movements: Vec<MovementEntry>,
    pub separation: Vec<Vec<Option<Number>>>,
    pub vehicles: Vec<VehicleEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a movement object")]
pub struct MovementEntry {
    pub id: String,
    pub lane: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a vehicle object")]
pub struct VehicleEntry {
    pub id: String,
    pub movement: String,
    pub release: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Number>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instance object")]
pub struct CpcmkpFile {
    pub format: Number,
    pub problem: String,
    pub name: Option<String>,
    #[serde(default)]
    pub gap: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<serde_json::Value>,
    pub exits: Vec<ExitEntry>,
    pub movements: Vec<RouteEntry>,
    pub conflicts: Vec<[String; 2]>,
    pub vehicles: Vec<QueuedEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an exit object")]
pub struct ExitEntry {
    pub id: String,
    pub capacity: Number,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a movement object")]
pub struct RouteEntry {
    pub id: String,
    pub lane: String,
    pub exits: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a vehicle object")]
pub struct QueuedEntry {
    pub id: String,
    pub movement: String,
    pub length: Number,
    pub profit: Number,
}

impl SequencingFile {
    /// Validates an instance that a program built, rounding silently.
    pub fn into_instance(self) -> Result<Instance, InputError> {
        validate::sequencing(self, "instance", &mut Rounding::default()).map(Instance::Sequencing)
    }
}

impl CpcmkpFile {
    /// Validates an instance that a program built, rounding silently.
    pub fn into_instance(self) -> Result<Instance, InputError> {
        validate::cpcmkp(self, "instance", &mut Rounding::default()).map(Instance::Cpcmkp)
    }
}

/// Finds which problem a file poses, and refuses a wrong version or too many vehicles before any is stored.
pub(super) fn problem_of(text: &str) -> Result<Problem, InputError> {
    #[derive(Default)]
    struct Outline {
        format: Option<Number>,
        problem: Option<String>,
        vehicles: usize,
        other_fields: Vec<String>,
    }
    impl<'de> de::Visitor<'de> for Outline {
        type Value = Self;
        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an instance object")
        }
        fn visit_map<A: de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
            while let Some(field) = map.next_key::<String>()? {
                match field.as_str() {
                    "format" => self.format = Some(map.next_value()?),
                    "problem" => self.problem = Some(map.next_value()?),
                    "vehicles" => self.vehicles = map.next_value::<Vec<IgnoredAny>>()?.len(),
                    _ => {
                        map.next_value::<IgnoredAny>()?;
                        self.other_fields.push(field);
                    }
                }
            }
            Ok(self)
        }
    }
    impl<'de> Deserialize<'de> for Outline {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_map(Self::default())
        }
    }

    let outline: Outline = input::parse_json(text)?;
    let missing = |field: &str| {
        let misspelt =
            |other: &&String| other.len() < 20 && strsim::osa_distance(&input::keyword(other), field) <= 2;
        InputError::new(match outline.other_fields.iter().find(misspelt) {
            Some(other) => format!("unknown field `{other}`; did you mean `{field}`?"),
            None => format!("missing field `{field}`; is this a giveway instance?"),
        })
    };
    let format = outline.format.ok_or_else(|| missing("format"))?;
    if format != FORMAT {
        return Err(InputError::at("format", format!("this giveway reads format 1, not {}", format.0)));
    }
    validate::at_most("vehicles", outline.vehicles, limits::VEHICLES)?;
    let problem = outline.problem.as_deref().ok_or_else(|| missing("problem"))?;
    match input::keyword(problem).as_str() {
        "sequencing" => Ok(Problem::Sequencing),
        "cpcmkp" => Ok(Problem::Cpcmkp),
        _ => Err(InputError::at("problem", input::unknown("problem", problem, ["sequencing", "cpcmkp"]))),
    }
}

/// JSON with a line for each field and for each element of a top-level list.
pub(super) fn to_lines(file: &impl Serialize) -> String {
    let compact = serde_json::to_string(file).expect("instances have only string keys");
    let fields: indexmap::IndexMap<&str, &RawValue> = serde_json::from_str(&compact).expect("just written");
    let lines =
        fields.iter().map(|(name, value)| match serde_json::from_str::<Vec<&RawValue>>(value.get()) {
            Ok(items) if !items.is_empty() => {
                let items: Vec<&str> = items.iter().map(|item| item.get()).collect();
                format!(" \"{name}\": [\n  {}\n ]", items.join(",\n  "))
            }
            _ => format!(" \"{name}\": {value}"),
        });
    format!("{{\n{}\n}}\n", lines.collect::<Vec<_>>().join(",\n"))
}

impl From<&Sequencing> for SequencingFile {
    fn from(instance: &Sequencing) -> Self {
        let movements = instance.movements.iter().map(|movement| MovementEntry {
            id: movement.id.clone(),
            lane: instance.lanes[movement.lane].id.clone(),
        });
        let row = |leader| {
            instance
                .separations_after(leader)
                .iter()
                .map(|gap| gap.map(|gap| Number(gap.seconds())))
                .collect()
        };
        let vehicles = instance.vehicles.iter().map(|vehicle| VehicleEntry {
            id: vehicle.id.clone(),
            movement: instance.movements[vehicle.movement].id.clone(),
            release: Number(vehicle.release.seconds()),
            deadline: vehicle.deadline.map(|deadline| Number(deadline.seconds())),
            weight: (vehicle.weight != 1).then_some(Number(vehicle.weight.into())),
        });
        Self {
            format: FORMAT,
            problem: Problem::Sequencing.to_string(),
            name: Some(instance.header.name.clone()),
            objective: instance.objective.name().into(),
            meta: instance.header.meta.clone(),
            movements: movements.collect(),
            separation: (0..instance.movements.len()).map(row).collect(),
            vehicles: vehicles.collect(),
        }
    }
}

impl From<&Cpcmkp> for CpcmkpFile {
    fn from(instance: &Cpcmkp) -> Self {
        let movement_id = |movement: usize| instance.movements[movement].id.clone();
        let exits = instance.exits.iter();
        let movements = instance.movements.iter().map(|movement| RouteEntry {
            id: movement.id.clone(),
            lane: instance.lanes[movement.lane].id.clone(),
            exits: movement.exits.iter().map(|&exit| instance.exits[exit].id.clone()).collect(),
        });
        let vehicles = instance.vehicles.iter().map(|vehicle| QueuedEntry {
            id: vehicle.id.clone(),
            movement: movement_id(vehicle.movement),
            length: Number(vehicle.length.metres()),
            profit: Number(vehicle.profit.to_f64()),
        });
        Self {
            format: FORMAT,
            problem: Problem::Cpcmkp.to_string(),
            name: Some(instance.header.name.clone()),
            gap: Number(instance.gap.metres()),
            meta: instance.header.meta.clone(),
            exits: exits
                .map(|exit| ExitEntry { id: exit.id.clone(), capacity: Number(exit.capacity.metres()) })
                .collect(),
            movements: movements.collect(),
            conflicts: instance.conflicts.iter().map(|&(a, b)| [movement_id(a), movement_id(b)]).collect(),
            vehicles: vehicles.collect(),
        }
    }
}
