//! Named, typed settings: the options of solvers and the parameters of generators.

use std::fmt;

use bytesize::ByteSize;
use indexmap::IndexMap;

use crate::input::{self, InputError};
use crate::problem::Time;

/// The values that a setting takes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A number from the first bound to the second.
    Number(f64, f64),
    /// A whole number from the first bound to the second.
    Count(u64, u64),
    /// Comma-separated numbers, each from the first bound to the second.
    Numbers(f64, f64),
    /// `true` or `false`.
    Flag,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// An amount of memory, such as `4GiB`.
    Bytes,
    /// The specification of another solver.
    Solver,
    /// Any text, such as a name or a path.
    Text,
}

impl Kind {
    /// The one spelling of a value, so that `20` and `20.0` are the same setting.
    pub(crate) fn normalise(self, text: &str) -> Result<String, String> {
        let text = text.trim();
        let number = |text: &str, low: f64, high: f64| {
            let number = text.trim().parse::<f64>().ok().filter(|number| (low..=high).contains(number));
            number
                .map(|number| number + 0.0)
                .ok_or_else(|| format!("`{text}` is not a number from {low} to {high}"))
        };
        match self {
            Self::Number(low, high) => number(text, low, high).map(|number| number.to_string()),
            Self::Count(low, high) => match number(text, low as f64, high as f64) {
                Ok(count) if count.fract() == 0.0 => Ok(count.to_string()),
                _ => Err(format!("`{text}` is not a whole number from {low} to {high}")),
            },
            Self::Numbers(low, high) => {
                let numbers =
                    text.split([',', ';']).map(|part| number(part, low, high).map(|n| n.to_string()));
                Ok(numbers.collect::<Result<Vec<_>, _>>()?.join(","))
            }
            Self::Flag => Self::Choice(&["true", "false"]).normalise(text),
            Self::Choice(words) => Some(input::keyword(text))
                .filter(|word| words.contains(&word.as_str()))
                .ok_or_else(|| input::unknown("value", text, words.iter().copied())),
            Self::Bytes => parse_bytes(text).map(|bytes| bytes.0.to_string()),
            Self::Solver | Self::Text => Ok(text.to_owned()),
        }
    }
}

pub(crate) fn parse_bytes(text: &str) -> Result<ByteSize, String> {
    let bytes = text
        .trim()
        .parse::<ByteSize>()
        .ok()
        .filter(|bytes| (ByteSize::mb(1)..=ByteSize::pb(1)).contains(bytes));
    bytes.ok_or_else(|| {
        format!("`{text}` is not an amount of memory of at least 1 MB, such as 512MiB or 4GiB")
    })
}

/// The description of one setting.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Setting {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) default: Option<&'static str>,
    pub(crate) help: &'static str,
    pub(crate) unit: Option<&'static str>,
}

impl Setting {
    /// A setting that may be left out. Its name is in lower case, with hyphens between words.
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { name, kind, default: None, help, unit: None }
    }

    /// Gives the value that it has when left out.
    pub const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    /// Gives the unit shown in help and on axes.
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }
}

impl fmt::Display for Setting {
    /// The help text, with unit, choices and default.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.help)?;
        if let Some(unit) = self.unit {
            write!(f, " ({unit})")?;
        }
        if let Kind::Choice(words) = self.kind {
            write!(f, ": {}", words.join(" | "))?;
        }
        self.default.map_or(Ok(()), |default| write!(f, " [default: {default}]"))
    }
}

/// Validated values, with defaults filled in. A getter returns `None` for a setting without a value.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings(IndexMap<&'static str, String>);

impl Settings {
    pub(crate) fn resolve<'a>(
        known: &[Setting],
        given: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, InputError> {
        let mut texts: Vec<Option<&str>> = vec![None; known.len()];
        for (name, text) in given {
            let Some(index) = known.iter().position(|setting| setting.name == input::keyword(name)) else {
                return Err(InputError::new(input::unknown(
                    "setting",
                    name,
                    known.iter().map(|known| known.name),
                )));
            };
            if texts[index].replace(text).is_some() {
                return Err(InputError::at(name, "given twice"));
            }
        }
        let values = known.iter().zip(texts).filter_map(|(setting, text)| {
            let value = setting.kind.normalise(text.or(setting.default)?);
            Some(
                value.map(|value| (setting.name, value)).map_err(|cause| InputError::at(setting.name, cause)),
            )
        });
        values.collect::<Result<_, _>>().map(Self)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(&name, value)| (name, value.as_str()))
    }

    /// Any setting, as text.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// A [`Kind::Number`].
    pub fn number(&self, name: &str) -> Option<f64> {
        self.text(name)?.parse().ok()
    }

    /// A [`Kind::Count`], or the bytes of a [`Kind::Bytes`].
    pub fn count(&self, name: &str) -> Option<usize> {
        self.text(name)?.parse().ok()
    }

    /// A [`Kind::Numbers`].
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        self.text(name)?.split(',').map(|number| number.parse().ok()).collect()
    }

    /// A [`Kind::Flag`]; `false` without a value.
    pub fn flag(&self, name: &str) -> bool {
        self.text(name) == Some("true")
    }

    /// A number that has a default.
    pub(crate) fn real(&self, name: &str) -> f64 {
        self.number(name).unwrap_or_else(|| panic!("`{name}` is declared with a default"))
    }

    /// A number of seconds that has a default.
    pub(crate) fn time(&self, name: &str) -> Time {
        Time::nearest(self.real(name))
    }
}
