//! The rows of a count sheet, and the choice of site, date and period among them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::header::{Header, is_heading};
use crate::InputError;
use crate::import::clock::{self, Clock, DAY, DateOrder, HOUR, WrittenDate, split_moment};
use crate::import::sheet::{Row, folded};
use crate::import::{Account, Request, listed};
use crate::problem::Time;

const SUMMARY_WORDS: [&str; 11] = [
    "total", "sum", "peak", "phf", "percent", "average", "approach", "appr", "factor", "volume",
    "hourly",
];

#[derive(Clone)]
pub struct Bin<'a> {
    pub row: &'a Row,
    /// Index into the headers.
    pub header: usize,
    site: &'a str,
    date: Option<WrittenDate>,
    has_meridiem: bool,
    /// From the first day's midnight. Until the length of the bins is known, one of them may be
    /// missing.
    start: Option<Time>,
    end: Option<Time>,
}

impl Bin<'_> {
    fn time(&self) -> Time {
        self.start.or(self.end).unwrap_or_default()
    }

    pub fn period(&self) -> std::ops::Range<Time> {
        self.time()..self.end.unwrap_or_default()
    }

    fn shift(&mut self, by: Time) {
        [&mut self.start, &mut self.end]
            .into_iter()
            .flatten()
            .for_each(|time| *time += by);
    }
}

/// A sheet may repeat its headings, and name its site and date in title rows.
pub fn read<'a>(
    rows: &'a [Row],
    account: &mut Account,
) -> Result<(Vec<Header>, Vec<Bin<'a>>), InputError> {
    let (mut headers, mut bins): (Vec<Header>, Vec<Bin>) = (Vec::new(), Vec::new());
    let (mut site, mut date) = ("", None);
    for (index, row) in rows.iter().enumerate() {
        if is_heading(row) {
            headers.push(Header::read(rows, index)?);
            continue;
        }
        let header = headers.last();
        let times = header.and_then(|header| times(row, header));
        let Some((header, (own_date, start, end))) = header.zip(times) else {
            let has_counts = header.is_some_and(|header| {
                header
                    .counts
                    .iter()
                    .filter(|count| row.cell(count.0).starts_with(|c: char| c.is_ascii_digit()))
                    .count()
                    > 1
            });
            let is_summary = row.cells.iter().any(|cell| {
                cell.contains('%') || SUMMARY_WORDS.iter().any(|word| folded(cell).contains(word))
            });
            if let Some(column) = header
                .and_then(|header| header.start.or(header.end))
                .filter(|_| has_counts && !is_summary)
            {
                return Err(row.error(
                    column,
                    format!(
                        "`{}` is not a time of day; a row of sums needs the word Total",
                        row.cell(column)
                    ),
                ));
            }
            account.leave_out(usize::from(has_counts), "rows of totals", || {
                format!("line {}", row.line)
            });
            site = titled(
                row,
                &[
                    "site",
                    "siteid",
                    "sitecode",
                    "intersection",
                    "intid",
                    "location",
                ],
            )
            .unwrap_or(site);
            date = titled(row, &["date", "startdate", "countdate"])
                .and_then(|cell| split_moment(cell).0)
                .or(date);
            continue;
        };
        // A blank cell continues the one above, as in a merged range.
        site = header
            .site
            .map(|column| row.cell(column))
            .filter(|cell| !cell.is_empty())
            .unwrap_or(site);
        if let Some(column) = header.site.filter(|_| site.is_empty()) {
            return Err(row.error(column, "the row names no site"));
        }
        if let Some(column) = header.date.filter(|&column| !row.cell(column).is_empty()) {
            date = Some(split_moment(row.cell(column)).0.ok_or_else(|| {
                row.error(column, format!("`{}` is not a date", row.cell(column)))
            })?);
        }
        let has_meridiem = start.or(end).is_some_and(|clock| clock.has_meridiem);
        bins.push(Bin {
            row,
            header: headers.len() - 1,
            site,
            date: own_date.or(date),
            has_meridiem,
            start: start.map(|clock| clock.time),
            end: end.map(|clock| clock.time),
        });
    }
    match (headers.is_empty(), bins.is_empty()) {
        (true, _) => Err(InputError::new(
            "no row has headings for movements, such as NBL and NBT, or Left and Thru under Northbound",
        )),
        (_, true) => Err(InputError::new(
            "no row under the headings has a time of day",
        )),
        _ => Ok((headers, bins)),
    }
}

/// The value in a title row such as `Date:,2025-03-04` or `Site: 12`.
fn titled<'a>(row: &'a Row, names: &[&str]) -> Option<&'a str> {
    row.cells.iter().enumerate().find_map(|(column, cell)| {
        let (name, rest) = cell.split_once(':').unwrap_or((cell, ""));
        let value = Some(rest.trim())
            .filter(|rest| !rest.is_empty())
            .unwrap_or(row.cell(column + 1));
        (names.contains(&folded(name).as_str()) && !value.is_empty()).then_some(value)
    })
}

fn times(
    row: &Row,
    header: &Header,
) -> Option<(Option<WrittenDate>, Option<Clock>, Option<Clock>)> {
    let parse = |text: &str| Clock::parse(text, true);
    let (date, text) = split_moment(row.cell(header.start.or(header.end)?));
    if let Some((start, end)) = text.split_once(['-', '–']).or(text.split_once(" to ")) {
        let (mut start, end) = (parse(start)?, parse(end)?);
        // In `1:00-1:15 PM` the suffix is meant for both.
        let half_day = Time::from_millis(DAY.millis() / 2);
        if end.has_meridiem && !start.has_meridiem {
            let length = (end.time - start.time)
                .millis()
                .rem_euclid(half_day.millis());
            start = Clock {
                time: Time::from_millis((end.time.millis() - length).rem_euclid(DAY.millis())),
                has_meridiem: true,
            };
        }
        return Some((date, Some(start), Some(end)));
    }
    let time = parse(text)?;
    Some(if header.start.is_some() {
        (
            date,
            Some(time),
            header
                .end
                .and_then(|column| parse(split_moment(row.cell(column)).1)),
        )
    } else {
        (date, None, Some(time))
    })
}

/// The chosen bins in order of time, each with its start and end.
pub fn select<'a>(
    mut bins: Vec<Bin<'a>>,
    request: &Request,
    account: &mut Account,
) -> Result<Vec<Bin<'a>>, InputError> {
    let lines: Vec<usize> = bins.iter().map(|bin| bin.row.line).collect();
    let order = DateOrder::learn(
        bins.iter().filter_map(|bin| bin.date),
        request.settings.text("date-order"),
    )?;
    choose_site(&mut bins, request.settings.text("site"))?;
    choose_date(&mut bins, order, request)?;
    unwrap_clock(&mut bins, request)?;
    bins.sort_by_key(Bin::time);
    if let Some(pair) = bins
        .windows(2)
        .find(|pair| pair[0].time() == pair[1].time())
    {
        let cause = format!(
            "{} is also the time of line {}; keep one row for each bin, site and date",
            clock::show(pair[1].time()),
            pair[0].row.line
        );
        return Err(InputError::at(format!("line {}", pair[1].row.line), cause));
    }
    complete_periods(&mut bins, request)?;
    choose_period(&mut bins, request)?;
    let chosen: rustc_hash::FxHashSet<usize> = bins.iter().map(|bin| bin.row.line).collect();
    let first_other = || {
        lines
            .iter()
            .find(|line| !chosen.contains(line))
            .map(|line| format!("line {line}"))
            .unwrap_or_default()
    };
    account.leave_out(
        lines.len() - bins.len(),
        "rows of other sites, dates or times",
        first_other,
    );
    for pair in bins
        .windows(2)
        .filter(|pair| pair[0].period().end < pair[1].period().start)
    {
        account.leave_out(1, "gaps between bins, which have no vehicles", || {
            format!("from {}", clock::show(pair[0].period().end))
        });
    }
    Ok(bins)
}

fn choose_site(bins: &mut Vec<Bin>, wanted: Option<&str>) -> Result<(), InputError> {
    let same = |a: &str, b: &str| {
        a.to_lowercase() == b.to_lowercase()
            || a.replace(',', ".")
                .parse::<f64>()
                .is_ok_and(|number| b.parse() == Ok(number))
    };
    let sites: IndexSet<&str> = bins.iter().map(|bin| bin.site).collect();
    match wanted {
        None if sites.len() > 1 => Err(InputError::new(format!(
            "the file has several sites; choose one with --site: {}",
            listed(sites)
        ))),
        None => Ok(()),
        Some(wanted) if !sites.iter().any(|site| same(site, wanted)) => {
            let known = if sites.contains("") {
                "it names no sites".into()
            } else {
                format!("it has {}", listed(sites))
            };
            Err(InputError::new(format!(
                "the file has no site `{wanted}`; {known}"
            )))
        }
        Some(wanted) => {
            let is_exact = sites.contains(wanted);
            bins.retain(|bin| {
                if is_exact {
                    bin.site == wanted
                } else {
                    same(bin.site, wanted)
                }
            });
            Ok(())
        }
    }
}

fn choose_date(bins: &mut Vec<Bin>, order: DateOrder, request: &Request) -> Result<(), InputError> {
    let written: IndexSet<WrittenDate> = bins.iter().filter_map(|bin| bin.date).collect();
    let wanted = request.settings.text("date");
    if wanted.is_none() && written.len() <= 1 {
        return Ok(());
    }
    let dates = written
        .iter()
        .map(|&date| Ok((date, order.read(date)?)))
        .collect::<Result<FxHashMap<_, _>, InputError>>()?;
    let known: std::collections::BTreeSet<_> = dates.values().copied().collect();
    let choices = || {
        if known.is_empty() {
            "none".into()
        } else {
            listed(known.iter().map(ToString::to_string))
        }
    };
    if let Some(text) = wanted {
        let wanted = order.read(WrittenDate::parse(text).ok_or_else(|| {
            InputError::at(
                "--date",
                format!("`{text}` is not a date such as 2025-11-18"),
            )
        })?)?;
        bins.retain(|bin| bin.date.is_some_and(|date| dates[&date] == wanted));
        return if bins.is_empty() {
            Err(InputError::new(format!(
                "the file has no counts on {wanted}; its dates are {}",
                choices()
            )))
        } else {
            Ok(())
        };
    }
    if known.len() > 1
        && ["from", "to"]
            .iter()
            .any(|name| request.settings.text(name).is_some())
    {
        return Err(InputError::new(format!(
            "the file has several dates; choose one with --date: {}",
            choices()
        )));
    }
    for bin in bins {
        bin.shift(Time::from_millis(
            bin.date.zip(known.first()).map_or(0, |(date, &first)| {
                (dates[&date] - first).num_milliseconds()
            }),
        ));
    }
    Ok(())
}

/// Rows without a date of their own may run past midnight, or past noon on a 12-hour clock.
fn unwrap_clock(bins: &mut [Bin], request: &Request) -> Result<(), InputError> {
    let hour = |bin: &Bin| bin.time().millis() / HOUR.millis() % 24;
    let could_be_12_hour = bins
        .iter()
        .all(|bin| !bin.has_meridiem && (1..=12).contains(&hour(bin)));
    let is_one_day = bins.iter().all(|bin| bin.date == bins[0].date);
    let falls = bins
        .windows(2)
        .filter(|pair| pair[1].time() < pair[0].time())
        .count();
    let (mut offset, mut previous): (Time, Option<(Time, i64)>) = (Time::ZERO, None);
    for bin in bins.iter_mut().filter(|_| is_one_day && falls <= 1) {
        if let Some((_, last_hour)) = previous.filter(|&(time, _)| bin.time() < time) {
            match (could_be_12_hour, request.settings.text("clock")) {
                (true, Some("12")) => offset += Time::from_millis(DAY.millis() / 2),
                (true, None) => {
                    return Err(InputError::at(
                        format!("line {}", bin.row.line),
                        "the time falls back, as on a 12-hour clock without AM and PM; settle it with --clock 12 or --clock 24",
                    ));
                }
                _ if last_hour >= 22 && hour(bin) <= 1 => offset += DAY,
                _ => {}
            }
        }
        previous = Some((bin.time(), hour(bin)));
        bin.shift(offset);
    }
    Ok(())
}

fn complete_periods(bins: &mut [Bin], request: &Request) -> Result<(), InputError> {
    let mut steps: FxHashMap<Time, usize> = FxHashMap::default();
    bins.windows(2)
        .for_each(|pair| *steps.entry(pair[1].time() - pair[0].time()).or_default() += 1);
    let commonest = steps
        .into_iter()
        .max_by_key(|&(step, count)| (count, -step.millis()))
        .map(|(step, _)| step);
    let usual = request
        .settings
        .number("bin")
        .map(|minutes| Time::nearest(60.0 * minutes))
        .or(commonest);
    let times: Vec<Time> = bins.iter().map(Bin::time).collect();
    for (index, bin) in bins.iter_mut().enumerate() {
        let usual = usual.ok_or_else(|| {
            InputError::new("one row does not show how long a bin is; give it with --bin MINUTES")
        });
        let (start, end) = match (bin.start, bin.end) {
            (Some(start), Some(end)) => (
                start,
                start
                    + Time::from_millis(
                        ((end - start).millis() - 1).rem_euclid(DAY.millis() / 2) + 1,
                    ),
            ),
            (Some(start), None) => (start, start + usual?),
            _ => (
                (times[index] - usual?).max(
                    index
                        .checked_sub(1)
                        .map_or(Time::ZERO - DAY, |before| times[before]),
                ),
                times[index],
            ),
        };
        (bin.start, bin.end) = (
            Some(start),
            Some(times.get(index + 1).map_or(end, |&next| end.min(next))),
        );
    }
    Ok(())
}

/// A bin is taken whole or not at all.
fn choose_period(bins: &mut Vec<Bin>, request: &Request) -> Result<(), InputError> {
    let option = |name: &str| {
        let parse = |text| {
            Clock::parse(text, true)
                .map(|clock| clock.time)
                .ok_or_else(|| {
                    InputError::at(
                        format!("--{name}"),
                        format!("`{text}` is not a time such as 17:00"),
                    )
                })
        };
        request.settings.text(name).map(parse).transpose()
    };
    let covered = bins[0].period().start..bins[bins.len() - 1].period().end;
    let from = option("from")?.unwrap_or(covered.start);
    let to = option("to")?.unwrap_or(covered.end);
    let to = if to <= from && (to == Time::ZERO || covered.end > DAY) {
        to + DAY
    } else {
        to
    };
    if let Some((cut, bin)) = [from, to].into_iter().find_map(|cut| {
        Some((
            cut,
            bins.iter()
                .find(|bin| bin.period().start < cut && cut < bin.period().end)?,
        ))
    }) {
        let [cut, start, end] = [cut, bin.period().start, bin.period().end].map(clock::show);
        return Err(InputError::new(format!(
            "{cut} lies inside the bin from {start} to {end}; set --from and --to to the ends of bins"
        )));
    }
    bins.retain(|bin| bin.period().start >= from && bin.period().end <= to);
    let [from, to, start, end] = [from, to, covered.start, covered.end].map(clock::show);
    if bins.is_empty() {
        Err(InputError::new(format!(
            "no bin lies between {from} and {to}; the counts run from {start} to {end}"
        )))
    } else {
        Ok(())
    }
}
