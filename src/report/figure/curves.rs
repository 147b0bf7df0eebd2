//! Cumulative curves: performance profiles, cactus plots and distributions.

use anyhow::Result;
use polars::prelude::{Expr, col, lit};

use super::Request;
use crate::report::chart::{Axis, Chart, Mark, Point, Scale, Series};
use crate::report::frame::{Fact, INSTANCE, at_least, number, only_if};
use crate::report::groups::Group;
use crate::report::run::Run;
use crate::report::table::{Cell, Table};
use crate::study::presentation::Log;

/// A solver's values, and what each adds to the height of its curve.
struct Tally {
    solver: usize,
    values: Vec<f64>,
    weight: f64,
}

/// Step curves that rise at each value, and all reach to the last value of any.
fn cumulative(
    request: &Request,
    tallies: Vec<Tally>,
    title: &str,
    note: &str,
    [x, y]: [Axis; 2],
) -> Chart {
    let all = || {
        tallies
            .iter()
            .flat_map(|tally| tally.values.iter().copied())
    };
    let start = all().fold(f64::INFINITY, f64::min);
    let end = all().fold(0.0, f64::max);
    let end = if end > start { end } else { 2.0 * end };
    let mut data = Table::with_headings(["solver", &x.label, &y.label]);
    let curve = |mut tally: Tally| {
        tally.values.sort_by(f64::total_cmp);
        let (mut points, mut count): (Vec<Point>, usize) = (vec![(start, 0.0)], 0);
        for equal in tally.values.chunk_by(|a, b| a == b) {
            points.push((equal[0], count as f64 * tally.weight));
            count += equal.len();
            points.push((equal[0], count as f64 * tally.weight));
            data.rows.push(vec![
                Cell::text(request.label(tally.solver)),
                Cell::number(equal[0]),
                Cell::number(count as f64 * tally.weight),
            ]);
        }
        points.push((end, count as f64 * tally.weight));
        request.series(tally.solver, vec![Mark::Curve(points)])
    };
    let series: Vec<Series> = tallies.into_iter().map(curve).collect();
    Chart {
        title: title.into(),
        note: note.into(),
        x,
        y,
        series,
        data,
    }
}

/// The profile of Dolan and Moré (2002). A run succeeds if it ends with the best known value or a
/// proof.
pub fn profile(request: &Request) -> Result<Chart> {
    let is_best = Fact::Proved.expr().or(number("gap").eq(lit(0.0)));
    let seconds = seconds_if(is_best.and(Fact::Fault.expr().not()));
    let fastest = seconds.clone().min().over([INSTANCE])?;
    let solvers = request.frame.by_solver()?;
    let ratios = solvers.values(seconds / fastest)?;
    let tally = |(group, values): (&Group, Vec<f64>)| Tally {
        solver: group.first().solver_index,
        values,
        weight: 100.0 / group.runs.len() as f64,
    };
    let tallies = solvers.list.iter().zip(ratios).map(tally).collect();
    let axes = [
        Axis::new("Time over the fastest solver's time (ratio)", Scale::Log),
        Axis::new("Instances (%)", Scale::FromZero),
    ];
    let note = "A run counts if it ends with the best known value.";
    Ok(cumulative(
        request,
        tallies,
        "Performance profile",
        note,
        axes,
    ))
}

pub fn cactus(request: &Request) -> Result<Chart> {
    let solvers = request.frame.by_solver()?;
    let times = solvers.values(seconds_if(Fact::Proved.expr()))?;
    let [instances] = solvers.reduce(col(INSTANCE), |instance| [instance.n_unique()])?;
    let mut tallies = Vec::new();
    for ((group, values), instances) in solvers.list.iter().zip(times).zip(instances) {
        if !values.is_empty() {
            tallies.push(Tally {
                solver: group.first().solver_index,
                values,
                weight: instances.unwrap_or(0.0) / group.runs.len() as f64,
            });
        }
    }
    let axes = [
        Axis::new("Solve time (s)", Scale::Log),
        Axis::new("Instances proved", Scale::FromZero),
    ];
    let note = "Solvers that prove nothing are not drawn.";
    Ok(cumulative(request, tallies, "Cactus plot", note, axes))
}

/// Above zero, for a logarithmic axis.
fn seconds_if(condition: Expr) -> Expr {
    only_if(condition, at_least(number("charged_seconds"), 1e-9))
}

/// Of the samples that simulations keep under this name, or else of the column.
pub fn distribution(request: &Request) -> Result<Chart> {
    let column = request.column(&request.spec.x, "")?;
    let samples = |run: &&Run| match run
        .record()
        .and_then(|record| record.measures.samples.get(&column.name))
    {
        Some(samples) => samples.clone(),
        None => column.shown(run).into_iter().collect(),
    };
    let solvers = request.frame.by_solver()?;
    // A failed run keeps the curve from reaching the top.
    let [unsolved] =
        solvers.counts([column.shown_expr().is_null().and(Fact::Solved.expr().not())])?;
    let tally = |(group, unsolved): (&Group, usize)| {
        let values: Vec<f64> = group.runs.iter().flat_map(samples).collect();
        Tally {
            solver: group.first().solver_index,
            weight: 100.0 / (values.len() + unsolved).max(1) as f64,
            values,
        }
    };
    let tallies = solvers.list.iter().zip(unsolved).map(tally).collect();
    let axes = [
        Axis::new(column.heading(), request.scale(Log::X, column)),
        Axis::new("Cumulative share (%)", Scale::FromZero),
    ];
    let title = format!("Distribution of {}", column.label.to_lowercase());
    Ok(cumulative(request, tallies, &title, "", axes))
}
