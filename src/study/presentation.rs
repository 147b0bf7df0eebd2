//! What a study asks of its report. It is stored with the plan, so that a report needs no study
//! file.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::InputError;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Presentation {
    /// Of the shifted geometric mean, in seconds.
    pub shift: f64,
    /// The solver that delays are compared with.
    pub baseline: String,
    /// Whether to draw the usual figures as well as the study's own.
    pub standard_figures: bool,
    pub figures: Vec<FigureSpec>,
    pub tables: Vec<TableSpec>,
}

impl Default for Presentation {
    fn default() -> Self {
        Self {
            shift: 1.0,
            baseline: "fcfs".into(),
            standard_figures: true,
            figures: Vec::new(),
            tables: Vec::new(),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FigureKind {
    #[default]
    Line,
    Scatter,
    Heatmap,
    Box,
    Profile,
    Target,
    Cactus,
    Anytime,
    Tradeoff,
    Cdf,
    Transitions,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Log {
    None,
    X,
    Y,
    Xy,
}

/// One value or a list of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a number, a text or a list of them")]
pub enum Values {
    One(Scalar),
    Many(Vec<Scalar>),
}

impl Default for Values {
    fn default() -> Self {
        Self::Many(Vec::new())
    }
}

impl Values {
    pub fn as_slice(&self) -> &[Scalar] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => values,
        }
    }

    pub fn texts(&self) -> Vec<String> {
        self.as_slice().iter().map(Scalar::to_string).collect()
    }
}

/// The value of a parameter or of a column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Scalar {
    Number(f64),
    Flag(bool),
    Text(String),
}

impl Scalar {
    pub fn parse(text: &str) -> Self {
        text.parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .map_or_else(|| Self::Text(text.into()), Self::Number)
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self {
            Some(*number)
        } else {
            None
        }
    }
}

impl std::fmt::Display for Scalar {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// For each column, the values that a run must have one of.
pub type Filter = IndexMap<String, Values>;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FigureSpec {
    pub name: String,
    pub title: Option<String>,
    pub kind: FigureKind,
    pub x: Option<String>,
    pub y: Option<String>,
    /// What colours a heat map.
    pub value: Option<String>,
    /// Columns that split a solver's line into several.
    pub series: Values,
    pub log: Option<Log>,
    /// The gap that counts as the target, as a fraction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// Whether to fit a power law to each line.
    pub fit: bool,
    #[serde(rename = "where")]
    pub filter: Filter,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TableSpec {
    pub name: String,
    pub title: Option<String>,
    pub rows: Values,
    /// With one value, a column for each solver. With several, a column for each value.
    pub values: Values,
    #[serde(rename = "where")]
    pub filter: Filter,
}

impl Presentation {
    pub fn validate(&self) -> Result<(), InputError> {
        if !(0.0..=1e6).contains(&self.shift) {
            return Err(InputError::at(
                "report.shift",
                "must be a number of seconds from 0 to 1000000",
            ));
        }
        check_names("figures", self.figures.iter().map(|figure| &figure.name))?;
        check_names("tables", self.tables.iter().map(|table| &table.name))?;
        for (index, figure) in self.figures.iter().enumerate() {
            let (x, y, value) = (("x", &figure.x), ("y", &figure.y), ("value", &figure.value));
            if figure
                .tolerance
                .is_some_and(|share| !(0.0..1.0).contains(&share))
            {
                let place = format!("figures[{index}].tolerance");
                return Err(InputError::at(
                    place,
                    "must be a fraction below 1, such as 0.05 for 5%",
                ));
            }
            let needed = match figure.kind {
                FigureKind::Line | FigureKind::Scatter => vec![x, y],
                FigureKind::Heatmap => vec![x, y, value],
                FigureKind::Cdf => vec![x],
                _ => Vec::new(),
            };
            if let Some((field, _)) = needed.into_iter().find(|(_, column)| column.is_none()) {
                return Err(InputError::at(
                    format!("figures[{index}]"),
                    format!("this kind of figure needs `{field}`"),
                ));
            }
        }
        match self
            .tables
            .iter()
            .position(|table| table.values.as_slice().is_empty())
        {
            Some(index) => Err(InputError::at(
                format!("tables[{index}]"),
                "a table needs `values`",
            )),
            None => Ok(()),
        }
    }
}

/// Names become file names.
fn check_names<'a>(list: &str, names: impl Iterator<Item = &'a String>) -> Result<(), InputError> {
    let mut seen = std::collections::HashSet::new();
    for (index, name) in names.enumerate() {
        let is_plain = (1..=80).contains(&name.len())
            && name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if !is_plain || !seen.insert(name.to_lowercase()) {
            return Err(InputError::at(
                format!("{list}[{index}].name"),
                "needs a name of its own, of letters, digits, `-` and `_`",
            ));
        }
    }
    Ok(())
}
