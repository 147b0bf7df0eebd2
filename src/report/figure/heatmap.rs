//! Grids of shaded, numbered cells.

use anyhow::{Result, bail};
use indexmap::IndexSet;

use super::Request;
use super::positions::{Positions, label_without};
use crate::report::chart::{Axis, Chart, Mark, Scale, Series, Style};
use crate::report::columns::contest;
use crate::report::frame::first_seen;
use crate::report::run::Run;
use crate::report::table::{Cell, PARTIAL, Table, significant};

/// One hue from light to dark, which also reads in greyscale.
const LIGHTEST: [f64; 3] = [247.0, 251.0, 255.0];
const DARKEST: [f64; 3] = [8.0, 60.0, 120.0];

/// Cells are (column, row, value, text).
fn shade(cells: Vec<(usize, usize, f64, String)>) -> Series {
    let values = || cells.iter().map(|cell| cell.2);
    let least = values().fold(f64::INFINITY, f64::min);
    let most = values().fold(f64::NEG_INFINITY, f64::max);
    let block = |(column, row, value, text): (usize, usize, f64, String)| {
        let share = if most > least {
            (value - least) / (most - least)
        } else {
            0.0
        };
        let fill = std::array::from_fn(|part| {
            (LIGHTEST[part] + share * (DARKEST[part] - LIGHTEST[part])) as u8
        });
        Mark::Block {
            corners: [-0.5, 0.5].map(|offset| (column as f64 + offset, row as f64 + offset)),
            fill,
            text,
        }
    };
    Series::unlabelled(
        Style {
            colour: [255; 3],
            ..Style::numbered(0)
        },
        cells.into_iter().map(block).collect(),
    )
}

pub fn means_over(request: &Request) -> Result<Chart> {
    let spec = request.spec;
    let x = request.column(&spec.x, "")?;
    let y = request.column(&spec.y, "")?;
    let value = request.column(&spec.value, "")?;
    let columns = Positions::of(x, &request.frame.runs);
    let rows = Positions::of(y, &request.frame.runs);
    let place = |run: &Run| columns.of_run(run).zip(rows.of_run(run));
    let placed = request.frame.clone().filter(|run| place(run).is_some());
    let cells = placed.group_by(&[first_seen(&[x.key(), y.key()])?])?;
    let runs = cells.list.iter().flat_map(|cell| &cell.runs);
    let solvers: IndexSet<String> = runs.map(|run| label_without(run, &[x, y])).collect();
    if solvers.len() > 1 && x.name != "solver" && y.name != "solver" {
        bail!(
            "a heat map shows one solver; choose it with `where = {{ solver = \"{}\" }}`",
            solvers[0]
        );
    }
    let cells = cells.compared_within(contest(&[x, y])?);
    let [means] = cells.means([value.averaged()])?;

    let (column_names, mut row_names) = (columns.names(), rows.names());
    let mut data = Table::with_headings([x.heading(), y.heading(), value.heading()]);
    let mut shaded = Vec::new();
    for (cell, mean) in cells.list.iter().zip(means) {
        let Some((column, row)) = place(cell.first()) else {
            continue;
        };
        data.rows.push(vec![
            Cell::text(&column_names[column]),
            Cell::text(&row_names[row]),
            Cell::mean(mean),
        ]);
        shaded.extend(mean.mean.map(|number| {
            (
                column,
                row_names.len() - 1 - row,
                number,
                significant(number) + if mean.is_partial() { PARTIAL } else { "" },
            )
        }));
    }
    row_names.reverse();
    let partial = shaded
        .iter()
        .any(|cell| cell.3.contains(PARTIAL))
        .then(|| format!(" {PARTIAL} Some runs failed or are missing."));
    Ok(Chart {
        title: value.heading(),
        note: format!(
            "{}: means for {}; darker is higher.{}",
            value.heading(),
            Vec::from_iter(solvers).join(", "),
            partial.unwrap_or_default()
        ),
        x: Axis::new(x.heading(), Scale::Categories(column_names)),
        y: Axis::new(y.heading(), Scale::Categories(row_names)),
        series: vec![shade(shaded)],
        data,
    })
}

/// How often a controller's automaton goes from each location to each other.
pub fn transitions(request: &Request) -> Chart {
    let matrices: Vec<_> = request
        .frame
        .runs
        .iter()
        .filter_map(|run| run.record()?.measures.transitions.as_ref())
        .collect();
    let names = matrices
        .first()
        .map(|matrix| matrix.locations.clone())
        .unwrap_or_default();
    let count = |from: usize, to: usize| {
        matrices
            .iter()
            .filter_map(|matrix| matrix.counts.get(from)?.get(to))
            .sum::<u64>() as f64
    };
    let pairs: Vec<(usize, usize)> = (0..names.len())
        .flat_map(|from| (0..names.len()).map(move |to| (from, to)))
        .collect();
    let total = pairs
        .iter()
        .map(|&(from, to)| count(from, to))
        .sum::<f64>()
        .max(1.0);
    let mut data = Table::with_headings(["from", "to", "count", "share (%)"]);
    let cell = |&(from, to): &(usize, usize)| {
        let share = 100.0 * count(from, to) / total;
        data.rows.push(vec![
            Cell::text(&names[from]),
            Cell::text(&names[to]),
            Cell::number(count(from, to)),
            Cell::number(share),
        ]);
        (
            to,
            from,
            share,
            match share {
                0.0 => String::new(),
                ..0.1 => "<0.1".into(),
                _ => format!("{share:.1}"),
            },
        )
    };
    let series = vec![shade(pairs.iter().map(cell).collect())];
    Chart {
        title: "Transitions".into(),
        note: format!("Percent of all {total} transitions; darker is more."),
        x: Axis::new("To", Scale::Categories(names.clone())),
        y: Axis::new("From", Scale::Categories(names)),
        series,
        data,
    }
}
