//! The tables that a study asks for: means by any columns.

use anyhow::Result;
use polars::prelude::{Expr, col};

use super::columns::{Column, contest};
use super::frame::{Frame, SOLVER, first_seen};
use super::groups::Group;
use super::results::{Results, time_limit_note};
use super::statistics::Mean;
use super::table::{Cell, Table, mark_best};
use crate::study::plan::Subject;
use crate::study::presentation::TableSpec;

pub fn table(results: &Results, spec: &TableSpec) -> Result<Table> {
    let frame = results.select(&spec.filter)?;
    let mut keys = Vec::new();
    for name in spec.rows.texts() {
        keys.push(results.columns.get(&name)?);
    }
    let mut values = Vec::new();
    for name in spec.values.texts() {
        values.push(results.columns.averaged(&name)?);
    }

    let (table, subject) = match values[..] {
        [value] if !keys.iter().any(|key| key.is_of_solver()) => (
            by_solver(&frame, &keys, value)?,
            value.heading() + ": means",
        ),
        _ => {
            // Two solvers never share a mean.
            if mixes_solvers(&frame, &keys)? {
                keys.push(results.columns.get("solver")?);
            }
            (by_value(&frame, &keys, &values)?, "Means".into())
        }
    };
    let is_timed = frame
        .runs
        .iter()
        .any(|run| run.instance.subject != Subject::Simulation);
    let limits = if is_timed {
        time_limit_note(frame.runs) + " Time-outs count at the limit. "
    } else {
        String::new()
    };
    let note = format!("{limits}{subject} over instances, with 95% intervals.");
    let title = spec.title.as_ref().unwrap_or(&spec.name);
    Ok(Table { note, ..table }.named(&spec.name, title))
}

fn row_key(columns: &[&Column]) -> Result<Expr> {
    first_seen(&Vec::from_iter(columns.iter().map(|column| column.key())))
}

fn labels(group: &Group, keys: &[&Column]) -> Vec<Cell> {
    let values = keys.iter().map(|key| key.value(group.first()));
    values
        .map(|value| value.map_or(Cell::text("–"), Cell::text))
        .collect()
}

fn mixes_solvers(frame: &Frame, keys: &[&Column]) -> Result<bool> {
    let rows = frame.group_by(&[row_key(keys)?])?;
    let [solvers] = rows.reduce(col(SOLVER), |solver| [solver.n_unique()])?;
    Ok(solvers.into_iter().any(|count| count > Some(1.0)))
}

/// A column for each solver.
fn by_solver(frame: &Frame, keys: &[&Column], value: &Column) -> Result<Table> {
    let solvers = frame.by_solver()?.list;
    let cells = frame.group_by(&[row_key(keys)?, col(SOLVER)])?;
    let cells = cells.compared_within(contest(keys)?);
    let [means] = cells.means([value.averaged()])?;
    let cells: Vec<(&Group, Mean)> = cells.list.iter().zip(means).collect();

    let mut table = Table::with_headings(keys.iter().map(|key| key.heading()));
    table.headings.extend(
        solvers
            .iter()
            .map(|solver| solver.first().solver.label.clone()),
    );
    for own in cells.chunk_by(|(a, _), (b, _)| a.keys[0] == b.keys[0]) {
        let mut row = labels(own[0].0, keys);
        for solver in &solvers {
            let cell = own.iter().find(|(cell, _)| cell.keys[1] == solver.keys[0]);
            row.push(Cell::mean(
                cell.map_or_else(Mean::default, |&(_, mean)| mean),
            ));
        }
        if let Some(better) = value.better {
            mark_best(&mut row[keys.len()..], better);
        }
        table.rows.push(row);
    }
    Ok(table)
}

/// A column for each value. Rows that differ only in their solver compete for bold.
fn by_value(frame: &Frame, keys: &[&Column], values: &[&Column]) -> Result<Table> {
    let rows = frame.group_by(&[row_key(keys)?, contest(keys)?])?;
    let rows = rows.compared_within(contest(keys)?);
    let means = rows.all_means(&Vec::from_iter(values.iter().map(|value| value.averaged())))?;

    let mut table = Table::with_headings(keys.iter().chain(values).map(|column| column.heading()));
    for (index, group) in rows.list.iter().enumerate() {
        let mut row = labels(group, keys);
        row.extend(means.iter().map(|means| Cell::mean(means[index])));
        table.rows.push(row);
    }
    let contests = rows.list.iter().map(|group| group.keys[1]);
    let mut entrants: Vec<_> = contests.zip(&mut table.rows).collect();
    entrants.sort_by_key(|&(contest, _)| contest);
    for rivals in entrants.chunk_by_mut(|(a, _), (b, _)| a == b) {
        for (value, column) in values.iter().zip(keys.len()..) {
            if let Some(better) = value.better {
                mark_best(rivals.iter_mut().map(|(_, row)| &mut row[column]), better);
            }
        }
    }
    Ok(table)
}
