//! Tables in which any list is swept.

use toml::{Table, Value};

use crate::input::{self, InputError};
use crate::settings::{Kind, Setting};

pub type Combination = Vec<(String, String)>;

pub struct Sweep(Vec<(String, Vec<String>)>);

impl Sweep {
    /// A setting that is itself a list of numbers is swept by a list of lists.
    pub fn new(table: Table, known: &[Setting]) -> Result<Self, InputError> {
        let axis = |(key, value): (String, Value)| {
            let key = input::keyword(&key);
            let takes_list =
                known.iter().any(|setting| setting.name == key && matches!(setting.kind, Kind::Numbers(..)));
            let values = match value {
                Value::Array(items) if items.is_empty() => {
                    return Err(InputError::at(key, "the list is empty"));
                }
                Value::Array(items)
                    if !takes_list || items.iter().any(|item| item.is_array() || item.is_str()) =>
                {
                    items
                }
                value => vec![value],
            };
            let texts = values.iter().map(input::toml_text).collect::<Option<_>>();
            Ok((
                key.clone(),
                texts
                    .ok_or_else(|| InputError::at(key, "must be a number, a text, true, false or a list"))?,
            ))
        };
        table.into_iter().map(axis).collect::<Result<_, _>>().map(Self)
    }

    /// In floating point, which cannot overflow.
    pub fn count(&self) -> f64 {
        self.0.iter().map(|(_, values)| values.len() as f64).product()
    }

    /// The last key varies fastest.
    pub fn combinations(&self) -> Vec<Combination> {
        self.0.iter().fold(vec![Vec::new()], |starts, (key, values)| {
            let extend =
                |start: &Combination, value: &String| [&start[..], &[(key.clone(), value.clone())]].concat();
            starts.iter().flat_map(|start| values.iter().map(move |value| extend(start, value))).collect()
        })
    }
}

pub fn borrowed(combination: &Combination) -> Vec<(&str, &str)> {
    combination.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}

/// Removes a key with a fixed meaning, so that the rest can be swept.
pub fn take<T: serde::de::DeserializeOwned>(table: &mut Table, key: &str) -> Result<Option<T>, InputError> {
    table
        .remove(key)
        .map(|value| value.try_into().map_err(|error: toml::de::Error| InputError::at(key, error.message())))
        .transpose()
}
