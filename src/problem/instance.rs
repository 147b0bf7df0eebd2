//! An instance of either problem.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::common::Header;
use super::cpcmkp::Cpcmkp;
use super::sequencing::Sequencing;
use super::units::Value;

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

/// A valid instance of either problem.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Instance {
    /// When does each vehicle enter?
    Sequencing(Sequencing),
    /// Who crosses in this session?
    Cpcmkp(Cpcmkp),
}

impl Instance {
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
        let (Self::Sequencing(Sequencing { header, .. }) | Self::Cpcmkp(Cpcmkp { header, .. })) =
            &mut self;
        *header = Header {
            name: name.into(),
            meta,
        };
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
        let (Self::Sequencing(Sequencing { header, .. }) | Self::Cpcmkp(Cpcmkp { header, .. })) =
            self;
        header
    }
}
