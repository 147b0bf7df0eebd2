//! Cumulative curves: performance profiles, cactus plots and distributions.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::Request;
use crate::report::chart::{Axis, Chart, Mark, Point, Scale, Series};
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
fn cumulative(request: &Request, tallies: Vec<Tally>, title: &str, note: &str, [x, y]: [Axis; 2]) -> Chart {
    let all = || tallies.iter().flat_map(|tally| tally.values.iter().copied());
    let (start, end) = (all().fold(f64::INFINITY, f64::min), all().fold(0.0, f64::max));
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
    Chart { title: title.into(), note: note.into(), x, y, series, data }
}

/// The profile of Dolan and Moré (2002). A run succeeds if it ends with the best known value or a proof.
pub fn profile(request: &Request) -> Chart {
    let success = |run: &Run| {
        Some(
            run.charged_seconds()
                .filter(|_| !run.is_fault() && (run.is_proved() || run.gap() == Some(0.0)))?
                .max(1e-9),
        )
    };
    let mut fastest: FxHashMap<usize, f64> = FxHashMap::default();
    for (run, seconds) in request.runs.iter().filter_map(|run| Some((run, success(run)?))) {
        fastest.entry(run.instance_index).and_modify(|best| *best = best.min(seconds)).or_insert(seconds);
    }
    let tally = |(solver, runs): (usize, Vec<&Run>)| {
        let ratios = runs.iter().filter_map(|run| Some(success(run)? / fastest.get(&run.instance_index)?));
        Tally { solver, values: ratios.collect(), weight: 100.0 / runs.len() as f64 }
    };
    let axes = [
        Axis::new("Time over the fastest solver's time (ratio)", Scale::Log),
        Axis::new("Instances (%)", Scale::FromZero),
    ];
    let note = "A run counts if it ends with the best known value.";
    cumulative(
        request,
        request.by_solver().into_iter().map(tally).collect(),
        "Performance profile",
        note,
        axes,
    )
}

pub fn cactus(request: &Request) -> Chart {
    let tally = |(solver, runs): (usize, Vec<&Run>)| {
        let times: Vec<f64> = runs
            .iter()
            .filter(|run| run.is_proved())
            .filter_map(|run| Some(run.charged_seconds()?.max(1e-9)))
            .collect();
        let instances: rustc_hash::FxHashSet<usize> = runs.iter().map(|run| run.instance_index).collect();
        (!times.is_empty()).then(|| Tally {
            solver,
            values: times,
            weight: instances.len() as f64 / runs.len() as f64,
        })
    };
    let axes = [Axis::new("Solve time (s)", Scale::Log), Axis::new("Instances proved", Scale::FromZero)];
    let note = "Solvers that prove nothing are not drawn.";
    cumulative(
        request,
        request.by_solver().into_iter().filter_map(tally).collect(),
        "Cactus plot",
        note,
        axes,
    )
}

/// Of the samples that simulations keep under this name, or else of the column.
pub fn distribution(request: &Request) -> Result<Chart> {
    let column = request.column(&request.spec.x, "")?;
    let samples = |run: &&Run| match run.record().and_then(|record| record.measures.samples.get(&column.name))
    {
        Some(samples) => samples.clone(),
        None => column.shown(run).into_iter().collect(),
    };
    let tally = |(solver, runs): (usize, Vec<&Run>)| {
        let values: Vec<f64> = runs.iter().flat_map(samples).collect();
        // A failed run keeps the curve from reaching the top.
        let unsolved = runs.iter().filter(|run| !run.is_solved() && column.shown(run).is_none()).count();
        Tally { solver, weight: 100.0 / (values.len() + unsolved).max(1) as f64, values }
    };
    let axes = [
        Axis::new(column.heading(), request.scale(Log::X, column)),
        Axis::new("Cumulative share (%)", Scale::FromZero),
    ];
    let title = format!("Distribution of {}", column.label().to_lowercase());
    Ok(cumulative(request, request.by_solver().into_iter().map(tally).collect(), &title, "", axes))
}
