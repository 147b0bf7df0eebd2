//! A box plot for each solver.

use anyhow::Result;

use super::Request;
use crate::report::chart::{Axis, Chart, Mark, Scale, Series};
use crate::report::statistics::quantile;
use crate::report::table::{Cell, Table};
use crate::study::presentation::Log;

const HALF_HEIGHT: f64 = 0.3;

pub fn draw(request: &Request) -> Result<Chart> {
    let column = request.column(&request.spec.y, "gap")?;
    let mut data = Table::with_headings([
        "solver",
        "runs",
        "without result",
        "least",
        "lower quartile",
        "median",
        "upper quartile",
        "most",
    ]);
    let (mut names, mut series) = (Vec::new(), Vec::new());
    for (row, (solver, runs)) in request.by_solver().into_iter().enumerate() {
        let mut values: Vec<f64> = runs.iter().filter_map(|run| column.shown(run)).collect();
        values.sort_by(f64::total_cmp);
        let (label, lacking) = (
            request.label(solver),
            runs.iter().filter(|run| column.shown(run).is_none() && !run.is_solved()).count(),
        );
        names.push(if lacking > 0 { format!("{label} ({lacking} unsolved)") } else { label.into() });
        if values.is_empty() {
            continue;
        }
        let numbers @ [_, lower, median, upper, _] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&values, share));
        data.rows.push(
            [Cell::text(label), Cell::count(runs.len()), Cell::count(lacking)]
                .into_iter()
                .chain(numbers.map(Cell::number))
                .collect(),
        );
        let reach = 1.5 * (upper - lower);
        let (inside, outside): (Vec<f64>, Vec<f64>) =
            values.iter().partition(|value| (lower - reach..=upper + reach).contains(value));
        let (y, style) = (row as f64, request.results.styles[solver]);
        let marks = vec![
            Mark::Line(inside.first().into_iter().chain(inside.last()).map(|&value| (value, y)).collect()),
            Mark::Block {
                corners: [(lower, y - HALF_HEIGHT), (upper, y + HALF_HEIGHT)],
                fill: style.tint(),
                text: String::new(),
            },
            Mark::Line(vec![(median, y - HALF_HEIGHT), (median, y + HALF_HEIGHT)]),
            Mark::Markers(outside.into_iter().map(|value| (value, y)).collect()),
        ];
        series.push(Series::unlabelled(style, marks));
    }
    Ok(Chart {
        title: format!("{} by solver", column.label()),
        note: "Quartiles and median; whiskers reach 1.5 box lengths, and markers are the runs beyond.".into(),
        x: Axis::new(column.heading(), request.scale(Log::Y, column)),
        y: Axis::new("", Scale::Categories(names)),
        series,
        data,
    })
}
