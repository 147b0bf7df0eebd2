//! An instance of either problem, and how one is read and written.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cpcmkp::Cpcmkp;
use super::file::{self, CpcmkpFile, SequencingFile};
use super::limits;
use super::sequencing::Sequencing;
use super::units::Value;
use super::validate::{self, Rounding};
use crate::input::{self, InputError};

/// Which problem an instance poses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Problem {
    /// See [`Sequencing`].
    Sequencing,
    /// See [`Cpcmkp`].
    Cpcmkp,
}

impl Problem {
    /// Whether `value` is strictly better than `other`: sequencing minimises, CPCMKP maximises.
    pub fn is_better(self, value: Value, other: Value) -> bool {
        match self {
            Self::Sequencing => value < other,
            Self::Cpcmkp => value > other,
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Sequencing => "sequencing",
            Self::Cpcmkp => "cpcmkp",
        })
    }
}

/// An approach lane. Its vehicles cannot overtake each other.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lane {
    /// The name in files.
    pub id: String,
    /// The indices of its vehicles, front first.
    pub vehicles: Vec<usize>,
}

impl Lane {
    pub(super) fn fill(ids: impl Iterator<Item = String>, lane_of: impl Iterator<Item = usize>) -> Vec<Self> {
        let mut lanes: Vec<Self> = ids.map(|id| Self { id, vehicles: Vec::new() }).collect();
        lane_of.enumerate().for_each(|(vehicle, lane)| lanes[lane].vehicles.push(vehicle));
        lanes
    }
}

/// What describes an instance without changing its solutions.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Header {
    pub name: String,
    pub meta: Option<serde_json::Value>,
}

/// A valid instance of either problem.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Instance {
    /// When does each vehicle enter?
    Sequencing(Sequencing),
    /// Who crosses in this session?
    Cpcmkp(Cpcmkp),
}

/// An instance as read, with what its reader should be told.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance.
    pub instance: Instance,
    /// Set if numbers were rounded.
    pub warning: Option<String>,
}

impl Instance {
    /// Reads and validates an instance file.
    pub fn read(path: impl AsRef<Path>) -> Result<Loaded, InputError> {
        let path = path.as_ref();
        let text = input::read_text(path, limits::FILE_SIZE)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut loaded = Self::parse(&text, &stem).map_err(|error| error.in_file(path))?;
        loaded.warning = loaded.warning.map(|warning| format!("{}: {warning}", path.display()));
        Ok(loaded)
    }

    /// Parses and validates the text of an instance file.
    pub fn from_json(text: &str) -> Result<Loaded, InputError> {
        Self::parse(text, "instance")
    }

    fn parse(text: &str, default_name: &str) -> Result<Loaded, InputError> {
        let mut rounding = Rounding::default();
        let instance = match file::problem_of(text)? {
            Problem::Sequencing => {
                Self::Sequencing(validate::sequencing(input::parse_json(text)?, default_name, &mut rounding)?)
            }
            Problem::Cpcmkp => {
                Self::Cpcmkp(validate::cpcmkp(input::parse_json(text)?, default_name, &mut rounding)?)
            }
        };
        Ok(Loaded { instance, warning: rounding.warning() })
    }

    /// The text of an instance file, a vehicle a line.
    pub fn to_json(&self) -> String {
        match self {
            Self::Sequencing(instance) => file::to_lines(&SequencingFile::from(instance)),
            Self::Cpcmkp(instance) => file::to_lines(&CpcmkpFile::from(instance)),
        }
    }

    /// The instance's name.
    pub fn name(&self) -> &str {
        &self.header().name
    }

    /// The free-form `meta` field, where generators record their parameters.
    pub fn meta(&self) -> Option<&serde_json::Value> {
        self.header().meta.as_ref()
    }

    /// The same instance under another name and `meta` field.
    pub fn described(mut self, name: impl Into<String>, meta: Option<serde_json::Value>) -> Self {
        let (Self::Sequencing(Sequencing { header, .. }) | Self::Cpcmkp(Cpcmkp { header, .. })) = &mut self;
        *header = Header { name: name.into(), meta };
        self
    }

    /// Which problem it poses.
    pub fn problem(&self) -> Problem {
        match self {
            Self::Sequencing(_) => Problem::Sequencing,
            Self::Cpcmkp(_) => Problem::Cpcmkp,
        }
    }

    /// The number of vehicles.
    pub fn vehicle_count(&self) -> usize {
        match self {
            Self::Sequencing(instance) => instance.vehicles.len(),
            Self::Cpcmkp(instance) => instance.vehicles.len(),
        }
    }

    fn header(&self) -> &Header {
        let (Self::Sequencing(Sequencing { header, .. }) | Self::Cpcmkp(Cpcmkp { header, .. })) = self;
        header
    }
}
