//! The one place where users' files become text, and the error that says what is wrong with one.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::Deserialize;

/// Bad input: which file, where in it, and why.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    file: Option<PathBuf>,
    place: String,
    cause: String,
}

impl InputError {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self::at("", cause)
    }

    pub(crate) fn at(place: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self { file: None, place: place.to_string(), cause: cause.to_string() }
    }

    /// Says in which larger place the place lies.
    #[cfg(feature = "cli")]
    pub(crate) fn within(self, outer: impl fmt::Display) -> Self {
        match (&self.file, self.place.is_empty()) {
            (Some(_), _) => self,
            (None, true) => Self::at(outer, self.cause),
            (None, false) => Self::at(format!("{outer}, {}", self.place), self.cause),
        }
    }

    /// Names the file, unless a more specific one is already named.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if !self.place.is_empty() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)
    }
}

/// Reads a UTF-8 or UTF-16 file of at most `limit` bytes.
pub(crate) fn read_text(path: &Path, limit: ByteSize) -> Result<String, InputError> {
    decode(&read_bytes(path, limit)?).map_err(|error| error.in_file(path))
}

pub(crate) fn read_bytes(path: &Path, limit: ByteSize) -> Result<Vec<u8>, InputError> {
    let read = || {
        let unreadable = |error| InputError::new(format!("cannot read the file: {error}"));
        let too_large = || InputError::new(format!("the file is larger than the limit of {limit}"));
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > limit.0 {
            return Err(too_large());
        }
        // Pipes have no length, so the read itself is capped too.
        let mut bytes = Vec::new();
        file.take(limit.0 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > limit.0 { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| error.in_file(path))
}

/// For files from other programs, where text that is not Unicode is in the Windows code page.
#[cfg(feature = "cli")]
pub(crate) fn decode_foreign(bytes: &[u8]) -> Result<String, InputError> {
    decode(bytes).or_else(|error| {
        if bytes.contains(&0) {
            Err(error)
        } else {
            decode(encoding_rs::WINDOWS_1252.decode(bytes).0.as_bytes())
        }
    })
}

fn decode(bytes: &[u8]) -> Result<String, InputError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged {
        let line = text.split('\u{FFFD}').next().unwrap_or_default().matches('\n').count() + 1;
        let cause = format!("the text is not valid {}; save the file as UTF-8", encoding.name());
        return Err(InputError::at(format!("line {line}"), cause));
    }
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

/// Parses JSON. An error names the field, line and column.
pub(crate) fn parse_json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, InputError> {
    if text.trim().is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    // Tracking the path is slow, so only a failed parse is repeated with it.
    serde_json::from_str(text).map_err(|error| {
        let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
        InputError::at(path.trim_matches(['.', '?']), error)
    })
}

/// Parses TOML whose keys may be in any letter case, with hyphens or underscores. Keys of tables that
/// are themselves in `named` are users' names, and stay as they are.
#[cfg(feature = "cli")]
pub(crate) fn parse_toml<T: serde::de::DeserializeOwned>(
    text: &str,
    named: &[&str],
) -> Result<T, InputError> {
    fn fold(value: toml::Value, named: &[&str], keeps_keys: bool) -> Result<toml::Value, InputError> {
        Ok(match value {
            toml::Value::Array(items) => {
                items.into_iter().map(|item| fold(item, named, false)).collect::<Result<Vec<_>, _>>()?.into()
            }
            toml::Value::Table(table) => {
                let mut folded = toml::Table::new();
                for (key, value) in table {
                    let key = if keeps_keys { key } else { keyword(&key).replace('-', "_") };
                    if folded
                        .insert(
                            key.clone(),
                            fold(value, named, !keeps_keys && named.contains(&key.as_str()))?,
                        )
                        .is_some()
                    {
                        return Err(InputError::at(key, "given twice"));
                    }
                }
                folded.into()
            }
            other => other,
        })
    }
    let located = |error: toml::de::Error| {
        let line =
            error.span().map(|span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
        (line.map(|line| format!("line {line}")), error.message().trim().to_owned())
    };
    let table = toml::from_str::<toml::Table>(text)
        .map_err(located)
        .map_err(|(line, cause)| InputError::at(line.unwrap_or_default(), cause))?;
    serde_path_to_error::deserialize(fold(table.into(), named, false)?).map_err(
        |error: serde_path_to_error::Error<toml::de::Error>| {
            let (path, cause) = (error.path().to_string(), error.inner().message().trim());
            // Only the unfolded text has lines, and they apply if it fails for the same cause.
            let line = toml::from_str::<T>(text)
                .err()
                .map(located)
                .filter(|(_, other)| other == cause && path != ".")
                .and_then(|(line, _)| line);
            let place: Vec<&str> =
                line.as_deref().into_iter().chain(Some(path.as_str()).filter(|&path| path != ".")).collect();
            InputError::at(place.join(", "), cause)
        },
    )
}

/// A TOML value as the text of a setting. Tables have none.
#[cfg(feature = "cli")]
pub(crate) fn toml_text(value: &toml::Value) -> Option<String> {
    match value {
        toml::Value::String(text) => Some(text.clone()),
        toml::Value::Array(items) => Some(items.iter().map(toml_text).collect::<Option<Vec<_>>>()?.join(",")),
        toml::Value::Table(_) => None,
        toml::Value::Float(number) => Some(number.to_string()),
        other => Some(other.to_string()),
    }
}

/// The files in a list separated by commas, unless the whole text names one.
#[cfg(feature = "cli")]
pub(crate) fn paths(list: &str, folder: &Path) -> Vec<PathBuf> {
    let whole = folder.join(list);
    if whole.exists() {
        vec![whole]
    } else {
        list.split(',').map(str::trim).filter(|name| !name.is_empty()).map(|name| folder.join(name)).collect()
    }
}

/// Says that `name` is not among `known`, and what the user may have meant.
pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 16;
    let known: Vec<&str> = known.into_iter().collect();
    let distance = |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let near = known.iter().filter(|other| other.len().abs_diff(name.len()) <= 2 && name.len() < 100);
    match near.min_by_key(|other| distance(other)) {
        Some(other) if distance(other) <= name.len() / 3 => {
            format!("unknown {what} `{name}`; did you mean `{other}`?")
        }
        _ if known.is_empty() => format!("unknown {what} `{name}`; there are none"),
        _ if known.len() > MOST_LISTED => format!("unknown {what} `{name}`"),
        _ => format!("unknown {what} `{name}`; expected one of {}", known.join(", ")),
    }
}

/// Folds the spellings of a keyword (`Total_Delay`, ` total-delay`) into one.
pub(crate) fn keyword(text: &str) -> String {
    text.trim().to_lowercase().replace('_', "-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_and_unmarked_utf16_read_like_utf8() {
        let text = "{\"é\": 1}\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [little, big, "\u{FEFF}{\"é\": 1}\r\n".into()] {
            assert_eq!(decode(&bytes).unwrap(), text);
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        let message = decode(b"a\nb\xE9").unwrap_err().to_string();
        assert_eq!(message, "line 2: the text is not valid UTF-8; save the file as UTF-8");
    }
}
