//! What a command may name in braces: the instance's file, the seed, the time limit and options.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde_json::Value;
use tempfile::NamedTempFile;

use super::{External, options};
use crate::solver::Limits;

pub const OF_RUN: [&str; 3] = ["instance", "seed", "time_limit"];

pub struct Arguments {
    pub texts: Vec<String>,
    /// It is removed when this is dropped.
    _instance: Option<NamedTempFile>,
}

/// Other braces stay as they are, and so does a shell's `${seed}`.
fn replace(argument: &str, mut value: impl FnMut(&str) -> Option<String>) -> String {
    let (mut filled, mut rest) = (String::new(), argument);
    while let Some((before, after)) = rest.split_once('{') {
        filled += before;
        let named = after.split_once('}').filter(|_| !before.ends_with('$'));
        let found = named.and_then(|(name, after)| Some((value(name)?, after)));
        let (text, after) = found.unwrap_or(("{".into(), after));
        filled += &text;
        rest = after;
    }
    filled + rest
}

fn names(argument: &str, wanted: &str) -> bool {
    replace(argument, |name| (name == wanted).then(String::new)) != argument
}

pub fn first_in(external: &External) -> Option<&str> {
    let mut known = OF_RUN
        .into_iter()
        .chain(external.options.keys().map(String::as_str));
    known.find(|name| {
        external
            .command
            .iter()
            .skip(1)
            .any(|argument| names(argument, name))
    })
}

pub fn fill(
    arguments: &[String],
    instance: &str,
    limits: Limits,
    options: &IndexMap<String, Value>,
) -> io::Result<Arguments> {
    let mut file = None;
    if arguments.iter().any(|argument| names(argument, "instance")) {
        let new = tempfile::Builder::new()
            .prefix("instance-")
            .suffix(".json")
            .tempfile()?;
        file.insert(new).write_all(instance.as_bytes())?;
    }
    let value = |name: &str| match name {
        "instance" => Some(file.as_ref()?.path().to_string_lossy().into()),
        "seed" => Some(limits.seed.to_string()),
        "time_limit" => Some(limits.time.as_secs_f64().to_string()),
        _ => options.get(name).map(options::text),
    };
    Ok(Arguments {
        texts: arguments
            .iter()
            .map(|argument| replace(argument, value))
            .collect(),
        _instance: file,
    })
}
