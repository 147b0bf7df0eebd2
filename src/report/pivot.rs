//! The tables that a study asks for: means by any columns.

use anyhow::Result;
use indexmap::IndexSet;

use super::columns::Column;
use super::frame::means;
use super::results::{Results, by_solver, grouped, time_limit_note};
use super::run::Run;
use super::table::{Cell, Table, mark_best};
use crate::study::plan::Subject;
use crate::study::presentation::TableSpec;

pub fn table(results: &Results, spec: &TableSpec) -> Result<Table> {
    let mut runs = results.columns.select(&results.runs, &spec.filter)?;
    runs.retain(|run| run.is_supported);
    let mut keys =
        spec.rows.texts().iter().map(|name| results.columns.get(name)).collect::<Result<Vec<_>, _>>()?;
    let values = spec
        .values
        .texts()
        .iter()
        .map(|name| results.columns.averaged(name))
        .collect::<Result<Vec<_>, _>>()?;
    let solvers = by_solver(&runs);
    let has_solver_rows = keys.iter().any(|key| key.name == "solver" || key.option.is_some());
    let has_solver_columns = values.len() == 1 && !has_solver_rows;
    // Two solvers never share a mean.
    let row_of = |run: &Run, keys: &[&Column]| {
        keys.iter()
            .map(|key| key.value(run).map_or("–".into(), |value| value.to_string()))
            .collect::<Vec<String>>()
    };
    let mixes_solvers = grouped(runs.iter().copied(), |run| row_of(run, &keys))
        .values()
        .any(|runs| by_solver(runs).len() > 1);
    if !has_solver_columns && mixes_solvers {
        keys.push(results.columns.get("solver")?);
    }
    let rows = grouped(runs.iter().copied(), |run| row_of(run, &keys));

    let mut table = Table::with_headings(keys.iter().map(|key| key.heading()));
    table.rows = rows.keys().map(|labels| labels.iter().map(Cell::text).collect()).collect();
    let mut add_column = |heading: String, value: &Column, solver: Option<usize>| -> Result<()> {
        let own = |runs: &Vec<&'_ Run>| {
            runs.iter()
                .enumerate()
                .filter(|(_, run)| solver.is_none_or(|solver| run.solver_index == solver))
                .map(|(index, _)| index)
                .collect::<Vec<_>>()
        };
        let groups: Vec<Vec<&Run>> =
            rows.values().map(|runs| own(runs).into_iter().map(|index| runs[index]).collect()).collect();
        let means = means(&groups.iter().map(Vec::as_slice).collect::<Vec<_>>(), |run| value.shown(run))?;
        table.headings.push(heading);
        table.rows.iter_mut().zip(means).for_each(|(row, mean)| row.push(Cell::mean(mean)));
        Ok(())
    };
    if has_solver_columns {
        solvers.keys().try_for_each(|&solver| {
            add_column(results.solvers[solver].label.clone(), values[0], Some(solver))
        })?;
        for row in &mut table.rows {
            values[0].better.iter().for_each(|&better| mark_best(&mut row[keys.len()..], better));
        }
    } else {
        values.iter().try_for_each(|value| add_column(value.heading(), value, None))?;
        mark_within_instances(&mut table, &keys, &values);
    }

    let is_solved = runs.iter().any(|run| run.instance.subject != Subject::Simulation);
    let limits = if is_solved {
        time_limit_note(runs.iter().copied()) + " Time-outs count at the limit. "
    } else {
        String::new()
    };
    let subject = if has_solver_columns { values[0].heading() + ": means" } else { "Means".into() };
    let note = format!("{limits}{subject} over instances, with 95% intervals.");
    Ok(Table {
        name: spec.name.clone(),
        title: spec.title.clone().unwrap_or_else(|| spec.name.clone()),
        note,
        ..table
    })
}

/// Compares the rows that differ only in their solver.
fn mark_within_instances(table: &mut Table, keys: &[&Column], values: &[&Column]) {
    let of_instances = |row: &[Cell]| {
        let cells = keys.iter().zip(row).filter(|(key, _)| key.name != "solver" && key.option.is_none());
        cells.map(|(_, cell)| cell.text.clone()).collect::<Vec<_>>()
    };
    for group in table.rows.iter().map(|row| of_instances(row)).collect::<IndexSet<_>>() {
        for (index, better) in
            values.iter().enumerate().filter_map(|(index, value)| Some((index, value.better?)))
        {
            mark_best(
                table
                    .rows
                    .iter_mut()
                    .filter(|row| of_instances(row) == group)
                    .map(|row| &mut row[keys.len() + index]),
                better,
            );
        }
    }
}
