//! Finds what the columns of a count sheet hold.

use crate::InputError;
use crate::import::clock::{Clock, split_moment};
use crate::import::compass::{self, Direction, Manoeuvre};
use crate::import::sheet::{Row, folded};

/// How far above the turns their approaches may be named.
const MOST_ROWS_ABOVE: usize = 3;

#[derive(Clone)]
pub struct Header {
    pub counts: Vec<(usize, Direction, Manoeuvre)>,
    pub start: Option<usize>,
    pub end: Option<usize>,
    pub date: Option<usize>,
    pub site: Option<usize>,
    /// The other headings.
    pub unused: Vec<String>,
}

/// Whether a row names turns, with their approaches or without.
pub fn is_heading(row: &Row) -> bool {
    let turns = row.cells.iter().filter_map(|cell| {
        compass::movement(cell)
            .map(|(_, manoeuvre)| manoeuvre)
            .or_else(|| Manoeuvre::parse(cell))
    });
    turns.filter(|manoeuvre| manoeuvre.turn().is_some()).count() >= 2
}

impl Header {
    /// `rows[index]` is a heading row.
    pub fn read(rows: &[Row], index: usize) -> Result<Self, InputError> {
        let row = &rows[index];
        let above = &rows[index.saturating_sub(MOST_ROWS_ABOVE)..index];
        let combined = row.cells.iter().enumerate().filter_map(|(column, cell)| {
            compass::movement(cell).map(|(direction, manoeuvre)| (column, direction, manoeuvre))
        });
        let mut counts: Vec<_> = combined.collect();
        if counts
            .iter()
            .filter(|(_, _, manoeuvre)| manoeuvre.turn().is_some())
            .count()
            < 2
        {
            counts = under_approaches(row, above)?;
        }
        if let Some(&(column, ..)) = counts.iter().enumerate().find_map(|(position, own)| {
            own.2.turn().and(
                counts[..position]
                    .iter()
                    .find(|other| (other.1, other.2) == (own.1, own.2))
                    .and(Some(own)),
            )
        }) {
            return Err(row.error(column, "this movement has two columns"));
        }

        let named = |names: &[&str]| {
            let in_row = |row: &Row| {
                names
                    .iter()
                    .find_map(|name| row.cells.iter().position(|cell| folded(cell) == *name))
            };
            in_row(row).or_else(|| {
                in_row(above.last().filter(|row| {
                    row.cells
                        .iter()
                        .filter_map(|cell| Direction::find(cell))
                        .count()
                        > 1
                })?)
            })
        };
        let is_counted = |column: usize| counts.iter().any(|count| count.0 == column);
        let mut header = Self {
            start: named(&[
                "starttime",
                "start",
                "time",
                "begin",
                "begintime",
                "timebegin",
                "from",
                "intervalstart",
                "periodstart",
                "interval",
                "period",
                "timeperiod",
                "datetime",
                "timestamp",
            ]),
            end: named(&[
                "endtime",
                "end",
                "to",
                "timeend",
                "timeending",
                "periodending",
                "intervalend",
                "periodend",
            ]),
            date: named(&["date", "countdate", "day"]),
            site: named(&[
                "intid",
                "site",
                "siteid",
                "intersection",
                "intersectionid",
                "location",
                "locationid",
                "station",
                "junction",
            ]),
            unused: Vec::new(),
            counts: counts.clone(),
        };
        let is_used = |column: usize| {
            is_counted(column)
                || [header.start, header.end, header.date, header.site].contains(&Some(column))
        };
        let is_unused = |&(column, cell): &(usize, &String)| {
            !cell.is_empty() && !is_used(column) && !folded(cell).contains("total")
        };
        let unused: Vec<(usize, &String)> =
            row.cells.iter().enumerate().filter(is_unused).collect();
        if header.start.is_none() && header.end.is_none() {
            header.find_time(
                rows.get(index + 1)
                    .ok_or_else(|| row.error(0, "no counts follow the headings"))?,
            )?;
        }
        header.unused = unused
            .into_iter()
            .filter(|&(column, _)| Some(column) != header.start)
            .map(|(_, cell)| cell.clone())
            .collect();
        Ok(header)
    }

    /// Finds the time in the first row of counts. Headings that leave no column for it are moved
    /// right.
    fn find_time(&mut self, first: &Row) -> Result<(), InputError> {
        let first_count = self.counts.first().map_or(0, |count| count.0);
        let is_time = |column: &usize, is_lenient| {
            Clock::parse(
                split_moment(first.cell(*column))
                    .1
                    .split(['-', '–'])
                    .next()
                    .unwrap_or_default(),
                is_lenient,
            )
            .is_some()
        };
        // Under the heading of a turn, only four digits are more likely a time than a count.
        let could_be_time = |column: &usize| {
            Some(*column) != self.site && (*column < first_count || first.cell(*column).len() == 4)
        };
        let lenient = || {
            (0..first_count.max(1)).rfind(|column| could_be_time(column) && is_time(column, true))
        };
        let column = (0..first.cells.len())
            .find(|column| is_time(column, false))
            .or_else(lenient);
        let column = column
            .ok_or_else(|| first.error(0, "the row has no time of day; name its column `Time`"))?;
        let shift = if self.counts.iter().any(|count| count.0 == column) {
            column + 1 - first_count
        } else {
            0
        };
        self.counts.iter_mut().for_each(|count| count.0 += shift);
        self.start = Some(column);
        self.date = self
            .date
            .or_else(|| (0..column).find(|&column| split_moment(first.cell(column)).0.is_some()));
        Ok(())
    }
}

/// Approaches may stand over the first of their turns, anywhere over them, or packed to the left.
fn under_approaches(
    row: &Row,
    above: &[Row],
) -> Result<Vec<(usize, Direction, Manoeuvre)>, InputError> {
    let directions = |row: &Row| {
        row.cells
            .iter()
            .enumerate()
            .filter_map(|(column, cell)| Some((column, Direction::find(cell)?)))
            .collect::<Vec<_>>()
    };
    let mut approaches = above
        .iter()
        .map(directions)
        .max_by_key(Vec::len)
        .unwrap_or_default();
    approaches.dedup_by_key(|(_, direction)| *direction);
    let turns: Vec<(usize, Manoeuvre)> = row
        .cells
        .iter()
        .enumerate()
        .filter_map(|(column, cell)| Some((column, Manoeuvre::parse(cell)?)))
        .collect();

    let over = |&(column, manoeuvre): &(usize, Manoeuvre)| {
        Some((
            column,
            approaches.iter().rfind(|(start, _)| *start <= column)?.1,
            manoeuvre,
        ))
    };
    let aligned: Option<Vec<_>> = turns.iter().map(over).collect();
    if let Some(counts) = aligned
        && is_plausible(&counts, &approaches)
    {
        return Ok(counts);
    }

    let mut groups: Vec<Vec<(usize, Manoeuvre)>> = Vec::new();
    for (column, manoeuvre) in turns {
        match groups.last_mut() {
            Some(group)
                if manoeuvre.turn().is_none()
                    || group
                        .iter()
                        .all(|&(_, other)| other != manoeuvre && other != Manoeuvre::Total) =>
            {
                group.push((column, manoeuvre))
            }
            _ => groups.push(vec![(column, manoeuvre)]),
        }
    }
    if groups.len() != approaches.len() {
        let cause = format!(
            "these turns form {} groups, but the rows above name {} approaches, such as Northbound",
            groups.len(),
            approaches.len()
        );
        return Err(InputError::at(format!("line {}", row.line), cause));
    }
    let mut counts = Vec::new();
    for (group, (_, direction)) in groups.into_iter().zip(approaches) {
        for (column, manoeuvre) in group {
            counts.push((column, direction, manoeuvre));
        }
    }
    Ok(counts)
}

/// Whether each approach has a turn, and none has one twice.
fn is_plausible(
    counts: &[(usize, Direction, Manoeuvre)],
    approaches: &[(usize, Direction)],
) -> bool {
    let mut turns = Vec::new();
    for &(_, direction, manoeuvre) in counts {
        if turns.contains(&(direction, manoeuvre)) {
            return false;
        }
        if manoeuvre.turn().is_some() {
            turns.push((direction, manoeuvre));
        }
    }
    let is_served = |&(_, approach): &(usize, Direction)| {
        turns.iter().any(|&(direction, _)| direction == approach)
    };
    approaches.iter().all(is_served)
}
