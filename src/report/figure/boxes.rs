//! A box plot for each solver.

use anyhow::Result;
use polars::prelude::{QuantileMethod, lit};

use super::Request;
use crate::report::chart::{Axis, Chart, Mark, Scale, Series};
use crate::report::frame::Fact;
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
    let solvers = request.frame.by_solver()?;
    let shares = [0.0, 0.25, 0.5, 0.75, 1.0];
    let quantiles = solvers.reduce(column.shown_expr(), |value| {
        shares.map(|share| value.clone().quantile(lit(share), QuantileMethod::Linear))
    })?;
    let [unsolved] =
        solvers.counts([column.shown_expr().is_null().and(Fact::Solved.expr().not())])?;
    let all_values = solvers.values(column.shown_expr())?;

    let (mut names, mut series) = (Vec::new(), Vec::new());
    for (row, (group, mut values)) in solvers.list.iter().zip(all_values).enumerate() {
        let solver = group.first().solver_index;
        let (label, lacking) = (request.label(solver), unsolved[row]);
        let legend = request.legend(solver);
        names.push(if lacking > 0 {
            format!("{legend} ({lacking} unsolved)")
        } else {
            legend
        });
        let numbers = quantiles.each_ref().map(|quantile| quantile[row]);
        let [_, Some(lower), Some(median), Some(upper), _] = numbers else {
            continue;
        };
        let mut cells = vec![
            Cell::text(label),
            Cell::count(group.runs.len()),
            Cell::count(lacking),
        ];
        cells.extend(numbers.map(Cell::number));
        data.rows.push(cells);

        values.sort_by(f64::total_cmp);
        let reach = 1.5 * (upper - lower);
        let (inside, outside): (Vec<f64>, Vec<f64>) = values
            .iter()
            .partition(|value| (lower - reach..=upper + reach).contains(value));
        let (y, style) = (row as f64, request.results.styles[solver]);
        let marks = vec![
            Mark::Line(
                inside
                    .first()
                    .into_iter()
                    .chain(inside.last())
                    .map(|&value| (value, y))
                    .collect(),
            ),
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
        title: format!("{} by solver", column.label),
        note:
            "Quartiles and median; whiskers reach 1.5 box lengths, and markers are the runs beyond."
                .into(),
        x: Axis::new(column.heading(), request.scale(Log::Y, column)),
        y: Axis::new("", Scale::Categories(names)),
        series,
        data,
    })
}
