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
        if bytes.len() as u64 > limit.0 { Err(too_large()) } else { decode(&bytes) }
    };
    read().map_err(|error| error.in_file(path))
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
