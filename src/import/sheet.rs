//! A table as people save it: CSV in any encoding and with any separator, or a workbook.

use std::io::Cursor;
use std::path::Path;

use bytesize::ByteSize;
use calamine::{DataRef, Reader, Xlsx};

use super::listed;
use crate::InputError;
use crate::files::input;

const LARGEST_FILE: ByteSize = ByteSize::mib(128);
const MOST_CELLS: usize = 20_000_000;
const MOST_COLUMNS: usize = 1000;
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];

/// A row that is not blank.
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn error(&self, column: usize, cause: impl std::fmt::Display) -> InputError {
        InputError::at(format!("line {}, column {}", self.line, column + 1), cause)
    }
}

/// Letters and digits only, in lower case: the form in which headings and keywords are compared.
pub fn folded(text: &str) -> String {
    text.chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// `is_wanted` tells the sheet with the data from a workbook's others.
pub fn read(
    path: &Path,
    sheet: Option<&str>,
    is_wanted: impl Fn(&[Row]) -> bool,
) -> Result<Vec<Row>, InputError> {
    let bytes = input::read_bytes(path, LARGEST_FILE)?;
    match bytes[..] {
        [b'P', b'K', 3, 4, ..] => workbook(bytes, sheet, is_wanted),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(InputError::new(
            "this is an old or encrypted Excel file; save it as xlsx or CSV",
        )),
        _ => delimited(&input::decode_foreign(&bytes)?),
    }
}

fn delimited(text: &str) -> Result<Vec<Row>, InputError> {
    const SAMPLE: usize = 60;
    // A decimal comma can outnumber the real separator in a row, but it is not in the headings as
    // well.
    let score = |&separator: &u8| {
        let rows = records(text, separator).take(SAMPLE).filter_map(Result::ok);
        rows.filter(|record| {
            record.len() > 1 && !(record.len() == 2 && record[0].eq_ignore_ascii_case("sep="))
        })
        .count()
    };
    let best = SEPARATORS.iter().map(score).max().unwrap_or(0);
    let separator = SEPARATORS
        .into_iter()
        .find(|separator| score(separator) * 10 >= best * 6)
        .unwrap_or(b',');
    let (mut rows, mut cells) = (Vec::new(), 0);
    for record in records(text, separator) {
        let record = record.map_err(InputError::new)?;
        let line = record
            .position()
            .map_or(0, |position| position.line() as usize);
        // The reader's position lies before any blank lines that it skipped.
        let skipped = record.position().map_or(0, |position| {
            text.bytes()
                .skip(position.byte() as usize)
                .take_while(|&byte| byte == b'\n')
                .count()
        });
        cells += record.len();
        within_limits(cells, record.len(), line)?;
        let row = Row {
            line: line + skipped,
            cells: record.iter().map(cleaned).collect(),
        };
        rows.extend(row.cells.iter().any(|cell| !cell.is_empty()).then_some(row));
    }
    Ok(rows)
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::Result<csv::StringRecord>> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
        .into_records()
}

/// Without the quoting that keeps Excel from reading `0715` as a number.
fn cleaned(cell: &str) -> String {
    let cell = cell.trim();
    let cell = cell
        .strip_prefix('=')
        .filter(|rest| rest.starts_with('"'))
        .unwrap_or(cell);
    cell.trim_matches('"')
        .trim_start_matches('\'')
        .trim()
        .into()
}

fn within_limits(cells: usize, columns: usize, line: usize) -> Result<(), InputError> {
    match cells > MOST_CELLS || columns > MOST_COLUMNS {
        true => Err(InputError::at(
            format!("line {line}"),
            format!("a table is limited to {MOST_CELLS} cells and {MOST_COLUMNS} columns"),
        )),
        false => Ok(()),
    }
}

fn workbook(
    bytes: Vec<u8>,
    sheet: Option<&str>,
    is_wanted: impl Fn(&[Row]) -> bool,
) -> Result<Vec<Row>, InputError> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    if let Some(sheet) = sheet {
        let name = names.iter().find(|name| name.eq_ignore_ascii_case(sheet));
        return worksheet(
            &mut book,
            name.ok_or_else(|| {
                InputError::new(input::unknown(
                    "sheet",
                    sheet,
                    names.iter().map(String::as_str),
                ))
            })?,
        );
    }
    let mut wanted = Vec::new();
    for name in &names {
        let rows = worksheet(&mut book, name)?;
        wanted.extend((names.len() == 1 || is_wanted(&rows)).then_some((name, rows)));
    }
    match wanted.len() {
        0 | 1 => Ok(wanted.pop().map(|(_, rows)| rows).unwrap_or_default()),
        _ => Err(InputError::new(format!(
            "several sheets have data; choose one with --sheet: {}",
            listed(wanted.iter().map(|(name, _)| name))
        ))),
    }
}

fn damaged(error: calamine::XlsxError) -> InputError {
    InputError::new(format!("cannot read the workbook: {error}"))
}

fn worksheet(book: &mut Xlsx<Cursor<Vec<u8>>>, name: &str) -> Result<Vec<Row>, InputError> {
    let mut reader = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
        reader => reader.map_err(damaged)?,
    };
    let (mut rows, mut cells): (Vec<Row>, usize) = (Vec::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (text, (line, column)) = (cleaned(&text_of(cell.get_value())), cell.get_position());
        let (line, column) = (line as usize + 1, column as usize);
        if text.is_empty() {
            continue;
        }
        within_limits(cells, column + 1, line)?;
        rows.extend(rows.last().is_none_or(|row| row.line != line).then(|| Row {
            line,
            cells: Vec::new(),
        }));
        if let Some(row) = rows.last_mut() {
            cells += (column + 1).saturating_sub(row.cells.len());
            row.cells
                .resize(row.cells.len().max(column + 1), String::new());
            row.cells[column] = text;
        }
    }
    Ok(rows)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // With a fourth decimal, `1.234` cannot be taken for a thousand.
        DataRef::Float(number) if number.fract() != 0.0 => format!("{number:.9}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(moment) if moment.as_f64() < 2.0 => {
            let millis = (moment.as_f64() * 86_400_000.0).round() as i64;
            format!(
                "{}:{:02}:{:02}.{:03}",
                millis / 3_600_000,
                millis / 60_000 % 60,
                millis / 1000 % 60,
                millis % 1000
            )
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let seconds = ((f64::from(hour) * 60.0 + f64::from(minute)) * 60.0 + f64::from(second))
                * 1000.0
                + f64::from(milli);
            let time = chrono::NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
                .and_then(|date| date.and_hms_opt(0, 0, 0));
            time.map(|midnight| {
                (midnight + chrono::Duration::milliseconds(seconds as i64))
                    .format("%Y-%m-%d %H:%M:%S%.3f")
                    .to_string()
            })
            .unwrap_or_default()
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// Reads numbers with a decimal point or comma.
#[derive(Clone, Copy)]
pub struct Numerals {
    /// `None` if the table does not show it.
    decimal_mark: Option<char>,
}

impl Numerals {
    /// Learns the decimal mark from a number that only one mark explains.
    pub fn learn<'a>(mut cells: impl Iterator<Item = &'a str>, option: Option<&str>) -> Self {
        let telling = |cell: &str| {
            let mark = cell
                .chars()
                .rfind(|letter| ".,".contains(*letter))
                .filter(|_| cell.chars().all(|c| c.is_ascii_digit() || ".,".contains(c)))?;
            (cell.matches(mark).count() == 1 && !is_grouped(cell, mark)).then_some(mark)
        };
        Self {
            decimal_mark: option
                .map(|mark| if mark == "comma" { ',' } else { '.' })
                .or_else(|| cells.find_map(telling)),
        }
    }

    /// `None` if it is no number. `assumed` is the mark to go by if the table shows none.
    pub fn parse(self, cell: &str, assumed: Option<char>) -> Option<Result<f64, String>> {
        let cell: String = cell
            .chars()
            .filter(|letter| !letter.is_whitespace())
            .collect();
        let number = |text: String| {
            text.parse::<f64>()
                .ok()
                .filter(|number| number.is_finite())
                .map(Ok)
        };
        let grouping = ['.', ','].into_iter().find(|&mark| is_grouped(&cell, mark));
        match (
            grouping,
            self.decimal_mark
                .or(assumed.filter(|&mark| Some(mark) == grouping)),
        ) {
            (Some(mark), None) if cell.matches(['.', ',']).count() == 1 => Some(Err(format!(
                "in `{cell}`, `{mark}` could mark decimals or thousands; settle it with --decimal point or --decimal comma"
            ))),
            (Some(mark), decimal) if decimal != Some(mark) => {
                number(cell.replace(mark, "").replace(',', "."))
            }
            _ => number(cell.replace(',', ".")),
        }
    }
}

/// Whether the mark could be separating thousands.
fn is_grouped(cell: &str, mark: char) -> bool {
    let whole = cell
        .split(if mark == '.' { ',' } else { '.' })
        .next()
        .unwrap_or_default();
    let groups: Vec<&str> = whole.split(mark).collect();
    let is_digits = groups
        .iter()
        .all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    is_digits
        && groups.len() > 1
        && (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
}
