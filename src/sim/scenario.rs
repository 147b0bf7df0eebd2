//! A scenario: junction, demand, driving and radio, with a seed.

use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::input::{self, InputError};
use crate::output::folder_of;
use crate::problem::{Time, limits};
use crate::random::Random;
use crate::settings::{Kind, Setting, Settings};

const LARGEST_FILE: ByteSize = ByteSize::mib(1);
const PATHS: [&str; 2] = ["net", "routes"];

#[derive(Debug, Clone)]
pub struct Scenario {
    pub name: String,
    pub settings: Settings,
    pub seed: u64,
    /// What `net` and `routes` are relative to.
    folder: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    name: String,
    settings: IndexMap<String, String>,
    seed: u64,
    folder: PathBuf,
}

/// Each use of chance has a stream of its own, so that no controller shifts the arrivals.
#[derive(Clone, Copy)]
pub enum Stream {
    Vehicles,
    Walkers,
    Room,
    Driving,
    Radio,
    Controller,
}

const fn number(
    name: &'static str,
    low: f64,
    high: f64,
    default: &'static str,
    help: &'static str,
) -> Setting {
    Setting::new(name, Kind::Number(low, high), help).default(default)
}

impl Scenario {
    pub const SETTINGS: &[Setting] = &[
        Setting::new("engine", Kind::Choice(&["builtin", "sumo"]), "What moves the vehicles")
            .default("builtin"),
        number("duration", 0.0, 1e6, "3600", "How long road users arrive").unit("s"),
        number("warm-up", 0.0, 1e6, "0", "Arrivals in this first part are not measured").unit("s"),
        number("step", 0.01, 1.0, "0.2", "Time step").unit("s"),
        Setting::new("lanes", Kind::Count(1, 3), "Lanes on each approach").default("1"),
        Setting::new(
            "lane-use",
            Kind::Choice(&["shared", "exclusive"]),
            "Whether turns share lanes with through traffic",
        )
        .default("shared"),
        number("approach", 20.0, 5000.0, "200", "Length of an approach").unit("m"),
        number("exit", 20.0, 5000.0, "100", "Length of an exit").unit("m"),
        number("rate", 0.0, 1e5, "600", "Poisson demand on each approach").unit("veh/h"),
        Setting::new("rates", Kind::Numbers(0.0, 1e5), "Demand from N,E,S,W, instead of one rate")
            .unit("veh/h"),
        number("load", 0.0, 100.0, "1", "Multiplies the demand"),
        Setting::new(
            "fleet",
            Kind::Count(1, 10_000),
            "Vehicles that circle back to the junction, instead of a rate",
        ),
        number("loop", 0.0, 1e4, "10", "Mean time that a vehicle of the fleet takes to come back").unit("s"),
        number("left", 0.0, 1.0, "0", "Share of vehicles that turn left"),
        number("right", 0.0, 1.0, "0", "Share of vehicles that turn right"),
        Setting::new(
            "mix",
            Kind::Choice(&["cars", "mixed"]),
            "Cars only, or Diédié's types with their priorities",
        )
        .default("cars"),
        Setting::new("lengths", Kind::Numbers(1.0, 20.0), "Shortest and longest car")
            .unit("m")
            .default("5,5"),
        Setting::new("following", Kind::Choice(&["gipps", "krauss"]), "Car-following model")
            .default("krauss"),
        number("speed", 1.0, 50.0, "13.89", "Speed limit").unit("m/s"),
        number("acceleration", 0.5, 10.0, "2.6", "Highest acceleration").unit("m/s²"),
        number("deceleration", 0.5, 10.0, "4.5", "Normal braking").unit("m/s²"),
        number("reaction", 0.1, 5.0, "1", "Reaction time").unit("s"),
        number("gap", 0.5, 20.0, "2.5", "Gap between standing vehicles").unit("m"),
        number("sigma", 0.0, 1.0, "0.5", "Dawdling, in the Krauss model"),
        Setting::new(
            "room",
            Kind::Number(25.0, 1e5),
            "Spillback: each exit's free room is drawn uniformly up to this",
        )
        .unit("m"),
        number("room-period", 1.0, 60.0, "15", "How often the room is drawn anew").unit("s"),
        number("walkers", 0.0, 1e4, "0", "Vulnerable road users at each crosswalk").unit("1/h"),
        number("latency", 0.0, 0.2, "0.005", "Delay of a radio message").unit("s"),
        number("loss", 0.0, 0.9, "0", "Chance that a receiver misses a message"),
        Setting::new("net", Kind::Text, "A SUMO network, instead of a layout; needs the SUMO engine"),
        Setting::new("routes", Kind::Text, "Its route files, separated by commas"),
        Setting::new("junction", Kind::Text, "Its junction to control, if it has several"),
        Setting::new(
            "from",
            Kind::Number(0.0, 1e8),
            "When its demand starts; by default at the first departure",
        )
        .unit("s"),
    ];

    /// Reads a scenario file, with `overrides` in place of its settings.
    pub fn load(path: &Path, overrides: &[(&str, &str)], seed: u64) -> Result<Self, InputError> {
        let shipped = path
            .file_name()
            .filter(|_| !path.exists())
            .and_then(|name| crate::shipped::text("scenarios", &name.to_string_lossy()));
        let text = shipped.map_or_else(|| input::read_text(path, LARGEST_FILE), |text| Ok(text.into()))?;
        Self::parse(&text, path, overrides, seed).map_err(|error| error.in_file(path))
    }

    pub fn parse(text: &str, path: &Path, overrides: &[(&str, &str)], seed: u64) -> Result<Self, InputError> {
        let table: toml::Table = input::parse_toml(text, &[])?;
        let mut given = IndexMap::new();
        for (key, value) in &table {
            given.insert(
                input::keyword(key),
                input::toml_text(value).ok_or_else(|| InputError::at(key, "a scenario has no tables"))?,
            );
        }
        if given.shift_remove("format").as_deref() != Some("1") {
            return Err(InputError::at("format", "a scenario file starts with `format = 1`"));
        }
        for (key, value) in overrides {
            given.shift_remove(if input::keyword(key) == "rate" { "rates" } else { "" });
            given.insert(input::keyword(key), (*value).into());
        }
        let name = given
            .shift_remove("name")
            .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
        let folder = std::path::absolute(folder_of(path)).map_err(InputError::new)?;
        Self::from_stored(Stored { name, settings: given, seed, folder })
    }

    fn from_stored(Stored { name, settings, seed, folder }: Stored) -> Result<Self, InputError> {
        let settings = Settings::resolve(
            Self::SETTINGS,
            settings.iter().map(|(key, value)| (key.as_str(), value.as_str())),
        )?;
        let scenario = Self { name, settings, seed, folder };
        scenario.validate()?;
        Ok(scenario)
    }

    fn validate(&self) -> Result<(), InputError> {
        let (real, has) = (|name| self.settings.real(name), |name| self.settings.text(name).is_some());
        let braking =
            real("speed").powi(2) / (2.0 * real("deceleration")) + 2.0 * real("speed") * real("step");
        let expected = (self.rates().iter().sum::<f64>() + 4.0 * real("walkers")) * real("duration") / 3600.0;
        let faults = [
            (
                self.settings.numbers("rates").is_some_and(|rates| rates.len() != 4),
                "rates",
                "needs four numbers, for N, E, S and W".into(),
            ),
            (
                self.settings.numbers("lengths").is_some_and(|lengths| lengths.len() > 2),
                "lengths",
                "needs one or two numbers".into(),
            ),
            (
                real("left") + real("right") > 1.0 + 1e-9,
                "left",
                "the shares `left` and `right` add up to more than 1".into(),
            ),
            (real("warm-up") > real("duration"), "warm-up", "is longer than the duration".into()),
            (real("step") > real("reaction"), "step", "must not be longer than the reaction time".into()),
            (real("approach") < braking, "approach", format!("a vehicle needs {braking:.0} m to stop")),
            (
                has("room") && real("room") < 22.0 + real("gap"),
                "room",
                "is too short for the longest vehicle".into(),
            ),
            (
                expected > limits::VEHICLES as f64,
                "duration",
                format!("{expected:.0} road users are above the limit of {}", limits::VEHICLES),
            ),
            (has("net") != has("routes"), "net", "`net` and `routes` go together".into()),
            (
                has("net") && !self.uses_sumo(),
                "net",
                "a SUMO network needs `engine = \"sumo\"` or --engine sumo".into(),
            ),
            (
                has("net") && (real("walkers") > 0.0 || has("fleet")),
                "net",
                "`walkers` and `fleet` need one of the built-in layouts".to_owned(),
            ),
        ];
        faults
            .into_iter()
            .find(|fault| fault.0)
            .map_or(Ok(()), |(_, place, cause)| Err(InputError::at(place, cause)))
    }

    pub fn to_json(&self) -> String {
        let settings = self.settings.iter().map(|(key, value)| (key.into(), value.into())).collect();
        serde_json::json!(Stored {
            name: self.name.clone(),
            settings,
            seed: self.seed,
            folder: self.folder.to_string_lossy().into_owned().into()
        })
        .to_string()
    }

    pub fn from_json(text: &str) -> Result<Self, InputError> {
        Self::from_stored(input::parse_json(text)?)
    }

    /// All that its results depend on, apart from its files and the engine's version.
    pub fn content(&self) -> String {
        let settings: Vec<_> = self.settings.iter().filter(|(name, _)| !PATHS.contains(name)).collect();
        format!("{settings:?} {}", self.seed)
    }

    /// The network, and then its route files.
    pub fn files(&self) -> Vec<PathBuf> {
        PATHS
            .iter()
            .filter_map(|name| self.settings.text(name))
            .flat_map(|list| input::paths(list, &self.folder))
            .collect()
    }

    pub fn uses_sumo(&self) -> bool {
        self.settings.text("engine") == Some("sumo")
    }

    /// Vehicles an hour from N, E, S and W.
    pub(super) fn rates(&self) -> Vec<f64> {
        let rates = self.settings.numbers("rates").unwrap_or_else(|| vec![self.settings.real("rate"); 4]);
        rates.iter().map(|rate| rate * self.settings.real("load")).collect()
    }

    pub(super) fn step(&self) -> Time {
        self.settings.time("step")
    }

    pub(super) fn random(&self, stream: Stream) -> Random {
        let mut root = Random::new(self.seed);
        for _ in 0..stream as usize {
            root.split();
        }
        root.split()
    }
}
