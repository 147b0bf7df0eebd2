//! Study and scenario files, whose keys may be in any letter case, with hyphens or underscores.

#![cfg(feature = "sim")]

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::error::InputError;
use super::input::keyword;

/// The keys of the tables in `named` are users' names, and stay as they are.
pub fn parse<T: DeserializeOwned>(text: &str, named: &[&str]) -> Result<T, InputError> {
    let table: Table = toml::from_str(text).map_err(|error| {
        InputError::at(
            line_of(&error, text).unwrap_or_default(),
            error.message().trim(),
        )
    })?;
    let folded = fold_keys(table.into(), named, false)?;
    serde_path_to_error::deserialize(folded).map_err(|error| locate::<T>(&error, text))
}

fn fold_keys(value: Value, named: &[&str], keeps_keys: bool) -> Result<Value, InputError> {
    match value {
        Value::Array(items) => {
            let folded = items.into_iter().map(|item| fold_keys(item, named, false));
            folded.collect::<Result<_, _>>().map(Value::Array)
        }
        Value::Table(table) => {
            let mut folded = Table::new();
            for (key, value) in table {
                let key = if keeps_keys {
                    key
                } else {
                    keyword(&key).replace('-', "_")
                };
                let holds_names = !keeps_keys && named.contains(&key.as_str());
                let value = fold_keys(value, named, holds_names)?;
                if folded.insert(key.clone(), value).is_some() {
                    return Err(InputError::at(key, "given twice"));
                }
            }
            Ok(folded.into())
        }
        other => Ok(other),
    }
}

fn locate<T: DeserializeOwned>(
    error: &serde_path_to_error::Error<toml::de::Error>,
    text: &str,
) -> InputError {
    let path = error.path().to_string();
    let cause = error.inner().message().trim();
    if path == "." {
        return InputError::new(cause);
    }
    // Only the unfolded text has lines, and they apply if it fails for the same cause.
    let unfolded = toml::from_str::<T>(text).err();
    let same_fault = unfolded.filter(|other| other.message().trim() == cause);
    match same_fault.and_then(|fault| line_of(&fault, text)) {
        Some(line) => InputError::at(format!("{line}, {path}"), cause),
        None => InputError::at(path, cause),
    }
}

fn line_of(error: &toml::de::Error, text: &str) -> Option<String> {
    let before = text.bytes().take(error.span()?.start);
    let line_ends = before.filter(|&byte| byte == b'\n').count();
    Some(format!("line {}", line_ends + 1))
}

/// A value as the text of a setting. Tables have none.
pub fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Array(items) => {
            let texts: Vec<String> = items.iter().map(text).collect::<Option<_>>()?;
            Some(texts.join(","))
        }
        Value::Table(_) => None,
        Value::Float(number) => Some(number.to_string()),
        other => Some(other.to_string()),
    }
}
